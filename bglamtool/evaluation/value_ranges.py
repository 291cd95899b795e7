"""Which of an output's values stand for the example's black and white."""

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.evaluation.planes import scaled, spread
from bglamtool.imaging.tones import (
    Extent,
    ValueRange,
    extent_of,
    label_range,
    value_range,
    white_of,
)

_PROBES = 1024


def _has_phases(quantiles: Array, gray: Array) -> bool:
    """Whether the example has so few tones that the values of `gray` could number them."""
    tones = len(set(quantiles.tolist()))
    return 1 < tones <= min(len(quantiles) // 2, float(gray.max()) + 1)


def example_span(colours: Array, gray: Array) -> ValueRange:
    """The span of an example's visible `colours`, whose luminance is `gray`."""
    if numbered := label_range(colours):
        return numbered
    extent, brightest = extent_of(gray), float(gray.max())
    # Where a channel often goes as high, the brightest pixel is not hot, and shows the depth.
    if extent.high < brightest <= min(extent_of(colours).high, 1.25 * extent.high):
        extent = extent._replace(high=brightest)
    return extent.range()


def matching_span(gray: Array, span: ValueRange, white: float, quantiles: Array) -> ValueRange:
    """The span for an output's flat `gray`, given the example's span, white and gray quantiles.

    An output of the example's type shares its span. Another type does not tell whether the values
    were rescaled to it, kept, or stretched, so the reading that fits the example best is taken. The
    same goes for phases, which either image may number or show from black to white.
    """
    factor = white_of(gray.dtype) / white
    is_numbered = white == 256 and span[1] < 256
    numbered = label_range(gray) if not is_numbered and _has_phases(quantiles, gray) else None
    if factor == 1 and not (is_numbered or numbered):
        return span
    probes = np.sort(gray[spread(_PROBES, len(gray))])
    probes = probes[spread(len(quantiles), len(probes))]
    wanted = quantiles[spread(len(probes), len(quantiles))]
    readings = [(span[0] * factor, span[1] * factor), span, numbered or value_range(gray)]
    if not numbered:  # What looks like a hot pixel may be the only sign of the true depth.
        readings.append(Extent(gray.dtype, float(gray.min()), float(gray.max())).range())
    return min(
        (reading for reading in readings if -np.inf < reading[0] < reading[1] < np.inf),
        key=lambda reading: float(np.abs(scaled(probes, reading) - wanted).mean()),
    )
