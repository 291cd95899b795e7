"""The statistics by which two textures are compared."""

from dataclasses import dataclass

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.evaluation.bands import measure_band, smooth
from bglamtool.evaluation.planes import Planes, sample, scaled, spread
from bglamtool.imaging.tones import ValueRange

SCALES = 6
"""The first layers of a signature are luminance at steps of 1, 2, 4, ... pixels."""
LAYERS = SCALES + 2
"""The last two are the red-green and yellow-blue differences, at a step of 2 pixels."""
QUANTILES = 32

FAINTEST_GRAY = 0.1 / 256
FAINTEST_COLOUR = 1 / 256
_MOST_TONE_PIXELS = 2**12
# Each row weighs (luminance, red-green, yellow-blue).
_DIAGONAL = 0.5**0.5
TONE_AXES = np.array(
    [
        (1, 0, 0),
        (0, 1, 0),
        (0, 0, 1),
        (0, _DIAGONAL, _DIAGONAL),
        (0, _DIAGONAL, -_DIAGONAL),
    ],
    np.float32,
)


@dataclass(frozen=True, eq=False)
class Signature:
    matrices: Array
    """(layer, partition, offset, level, level). A matrix sums to 1, or to 0 if it has no pair."""
    strengths: Array
    """(layer, strength): the units of the partitions' edges; see `measure_band`."""
    pixels: Array
    """How many pixels each layer rests on. It is 0 for scales that do not fit into the image."""
    tones: Array
    """(axis, quantile): the middles of equally large classes of pixels along `TONE_AXES`."""


def signature_of(planes: Planes) -> Signature:
    gray, colour = sample(planes.gray, planes.colour)
    layers = [measure_band(gray, 1, FAINTEST_GRAY)]
    # Coarser scales keep two pixels a step: with one, a shifted crop of a weave would alias.
    level = smooth(planes.gray, 1)
    for _ in range(1, SCALES):
        layers.append(measure_band(sample(level)[0], 2, FAINTEST_GRAY))
        level = smooth(level, 2, halve=True)
    opponents = opponents_of(colour, gray, planes.span)
    for plane in opponents:
        layers.append(measure_band(smooth(plane, 1, halve=True), 1, FAINTEST_COLOUR))
    matrices, strengths, pixels = map(np.array, zip(*layers, strict=True))
    return Signature(matrices, strengths, pixels, tones_of([gray, *opponents]))


def opponents_of(colour: Array, gray: Array, span: ValueRange) -> list[Array]:
    blank = gray * 0  # NaN where a pixel is missing.
    if colour.shape[-1] == 1:
        return [blank, blank]
    red, green, blue = (scaled(colour[..., channel], span) for channel in range(3))
    green += blank
    return [(red - green) * 2**-0.5, (red + green - 2 * blue) * 6**-0.5]


def tones_of(
    channels: list[Array], shift: float = 0, most_pixels: int = _MOST_TONE_PIXELS
) -> Array:
    """`shift` moves every quantile by that share of the pixels, less than half a class."""
    known = np.flatnonzero(~np.isnan(channels[0]))
    known = known[spread(most_pixels, len(known))]
    values = np.einsum("ac,cp->ap", TONE_AXES, [channel.ravel()[known] for channel in channels])
    values.sort()
    middles = (2 * np.arange(QUANTILES) + 1) * len(known) // (2 * QUANTILES)
    return values[:, np.clip(middles + int(shift * len(known)), 0, len(known) - 1)].astype(
        np.float64
    )
