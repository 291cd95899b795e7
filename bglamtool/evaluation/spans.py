"""Which of an output's values stand for the example's black and white."""

from typing import Any

import numpy as np

from bglamtool.arrays import Array
from bglamtool.evaluation.planes import scaled, spread
from bglamtool.imaging.tones import ValueRange, value_range

_PROBES = 1024


def white_of(dtype: np.dtype[Any]) -> float:
    return float(np.iinfo(dtype).max) + 1 if dtype.kind in "iu" else 1.0


def matching_span(gray: Array, span: ValueRange, white: float, quantiles: Array) -> ValueRange:
    """The span for an output's flat `gray`, given the example's span, white and gray quantiles.

    An output of the example's type shares its span. Another type does not tell whether the values
    were rescaled to it, kept, or stretched, so the reading that fits the example best is taken.
    """
    factor = white_of(gray.dtype) / white
    if factor == 1:
        return span
    probes = np.sort(gray[spread(_PROBES, len(gray))])
    probes = probes[spread(len(quantiles), len(probes))]
    wanted = quantiles[spread(len(probes), len(quantiles))]
    readings = [(span[0] * factor, span[1] * factor), span, value_range(gray)]
    return min(
        (reading for reading in readings if 0 < reading[1] - reading[0] < np.inf),
        key=lambda reading: float(np.abs(scaled(probes, reading) - wanted).mean()),
    )
