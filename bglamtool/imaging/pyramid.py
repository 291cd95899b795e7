"""Low-pass pyramids of images in which only some pixels count."""

from collections.abc import Sequence

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.core.errors import check_integer
from bglamtool.core.limits import MAX_SCALES
from bglamtool.core.notices import warn
from bglamtool.imaging.windows import window_sums

# The coarsest scale has about 16x16 pixels, so a 5x5 window sees a third of the example's side.
_LEAST_COARSE_SIDE, _LEAST_COARSE_PIXELS = 8, 180


def halve(values: Array) -> Array:
    """Half the rows and columns, rounded up, by the filter (1, 3, 3, 1) / 8 with repeated edges."""
    for _ in range(2):
        padded = np.concatenate([values[:1], values, values[-1:], values[-1:]])
        stop = len(values) + len(values) % 2
        halved = padded[1 : stop + 1 : 2] + padded[2 : stop + 2 : 2]
        halved *= 3
        halved += padded[0:stop:2]
        halved += padded[3 : stop + 3 : 2]
        halved /= 8
        values = halved.swapaxes(0, 1)
    return np.ascontiguousarray(values)


def halve_weighted(values: Array, weights: Array) -> Array:
    """Halves (row, column, channel) `values` without reading those of weight 0."""
    if weights.all():
        return halve(values)
    known = (weights > 0).astype(np.float32)[..., None]
    return halve(values * known) / np.maximum(halve(known), 1e-6)


def halve_weights(weights: Array) -> Array:
    """A coarse pixel takes the least weight of its four children."""
    even = np.pad(weights, [(0, side % 2) for side in weights.shape], "edge")
    rows = np.minimum(even[::2], even[1::2])
    return np.minimum(rows[:, ::2], rows[:, 1::2])


def halved_sides(sides: Sequence[int], times: int) -> tuple[int, ...]:
    """Each of `sides` halved so many `times`, rounding up."""
    return tuple(-(-side >> times) for side in sides)


def halved_shape(shape: tuple[int, ...], times: int) -> tuple[int, int]:
    rows, columns = halved_sides(shape[:2], times)
    return rows, columns


def pyramid_depth(used: Array, scales: int | None) -> int:
    """There are fewer than `scales` where too few of the `used` pixels would be left."""
    most = MAX_SCALES if scales is None else check_integer("scales", scales, 1, MAX_SCALES)
    least_side, least_pixels = (3, 9) if scales else (_LEAST_COARSE_SIDE, _LEAST_COARSE_PIXELS)
    for depth in range(1, most):
        used = halve_weights(used)
        if min(used.shape) < least_side or np.count_nonzero(used) < least_pixels:
            if scales:
                warn(f"scales is {scales}, but the example has room for only {depth}")
            return depth
    return most


def double(values: Array, shape: tuple[int, ...]) -> Array:
    """Linear interpolation of a halved image back to `shape`."""
    for axis in range(2):
        padded = np.concatenate([values[:1], values, values[-1:]]) / 4
        doubled = np.repeat(3 * padded[1:-1], 2, axis=0)
        doubled[::2] += padded[:-2]
        doubled[1::2] += padded[2:]
        values = doubled[: shape[axis]].swapaxes(0, 1)
    return values


def spread(values: Array, known: Array, halvings: int) -> Array:
    """`values` where `known`, carried smoothly about 2**halvings pixels further, and 0 beyond."""
    cover = known.astype(np.float32)[..., None]
    return _spread(values * cover, cover, halvings)


def _spread(sums: Array, cover: Array, halvings: int) -> Array:
    trust = np.minimum(4 * cover, 1)
    own = sums * (trust / np.maximum(cover, 1e-6))
    if not halvings:
        return own
    return own + (1 - trust) * double(_spread(halve(sums), halve(cover), halvings - 1), sums.shape)


def resample(values: Array, shape: tuple[int, int]) -> Array:
    """(row, column, channel) floats stretched to `shape`, smoothed where they shrink much."""
    while values.shape[0] >= 2 * shape[0] and values.shape[1] >= 2 * shape[1]:
        values = halve(values)
    for side in shape:
        places = np.clip((np.arange(side) + 0.5) * len(values) / side - 0.5, 0, len(values) - 1)
        lower = places.astype(int)
        share = (places - lower).astype(np.float32)[:, None, None]
        upper = np.minimum(lower + 1, len(values) - 1)
        values = (values[lower] * (1 - share) + values[upper] * share).swapaxes(0, 1)
    return np.ascontiguousarray(values)


def binomial_sums(plane: Array) -> Array:
    """The filter (1, 2, 1) along both axes, with repeated edges: 16 times a smoothed `plane`."""
    return window_sums(window_sums(np.pad(plane, 1, "edge"), 2), 2)
