"""An example as synthesis reads it, at every scale."""

from dataclasses import dataclass

import numpy as np

from bglamtool.arrays import Array
from bglamtool.errors import check_integer
from bglamtool.imaging.pyramid import halve_weighted
from bglamtool.limits import MAX_SCALES

# The coarsest scale has about 16x16 pixels, so a 5x5 window sees a third of the example's side.
_LEAST_COARSE_PIXELS = 180
_LEAST_COARSE_SIDE = 8


@dataclass(frozen=True)
class Source:
    values: Array
    """(row, column, channel) floats from 0 to 1."""
    weights: Array
    """(row, column): how much of the output should come from each pixel; 0 where none may."""


def make_source(values: Array, used: Array | None) -> Source:
    weights = np.ones(values.shape[:2], np.float32) if used is None else used.astype(np.float32)
    return Source(values, weights)


def source_pyramid(source: Source, scales: int | None) -> list[Source]:
    """Finest first. There are fewer than `scales` where too little of the example would be left."""
    most = MAX_SCALES if scales is None else check_integer("scales", scales, 1, MAX_SCALES)
    least_side, least_pixels = (3, 9) if scales else (_LEAST_COARSE_SIDE, _LEAST_COARSE_PIXELS)
    pyramid = [source]
    while len(pyramid) < most:
        values, weights = halve_weighted(pyramid[-1].values, pyramid[-1].weights)
        if min(weights.shape) < least_side or np.count_nonzero(weights) < least_pixels:
            break
        pyramid.append(Source(values, weights))
    return pyramid
