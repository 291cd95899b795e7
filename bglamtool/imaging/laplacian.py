"""The Laplacian pyramid of an array of any dimension and shape, by the filter (1, 4, 6, 4, 1) / 16.

Each level is what is lost when the array is smoothed, halved and enlarged again. Heeger and Bergen
(1995) match the histograms of these levels.

float32 stays float32; all else becomes float64. Every level keeps the units of the array. Borders
are reflected about their last sample, or with `wrap` they meet their opposites.
"""

from collections.abc import Sequence

import numpy as np

from bglamtool.core.arrays import Array


def build(values: Array, scales: int, *, wrap: bool = False) -> list[Array]:
    """`scales` bands, finest first, then the low-pass residual. Each halves, rounding up."""
    values = values if values.dtype == np.float32 else values.astype(np.float64)
    levels = []
    for _ in range(scales):
        coarser = _reduce(values, wrap)
        levels.append(values - _expand(coarser, values.shape, wrap))
        values = coarser
    return [*levels, values]


def collapse(levels: Sequence[Array], *, wrap: bool = False) -> Array:
    values = levels[-1]
    for band in levels[-2::-1]:
        values = band + _expand(values, band.shape, wrap)
    return values


def _reduce(values: Array, wrap: bool) -> Array:
    for axis, side in enumerate(values.shape):
        half = (side + 1) // 2
        smooth = _smooth(_smooth(values, axis, wrap), axis, wrap)
        values = _read(smooth, axis, np.arange(half) * _stride(side, wrap), wrap)
    return values


def _expand(values: Array, shape: tuple[int, ...], wrap: bool) -> Array:
    # Interpolating is the same as putting zeros between the samples, and half of the filter.
    for axis, side in reversed(list(enumerate(shape))):
        places = np.arange(side) / _stride(side, wrap)
        values = _smooth(_read(values, axis, places, wrap), axis, wrap)
    return values


def _stride(side: int, wrap: bool) -> float:
    """Round an odd circle, coarse samples are spread evenly, so that it has no seam."""
    return side / ((side + 1) // 2) if wrap else 2


def _smooth(values: Array, axis: int, wrap: bool) -> Array:
    """The filter (1, 2, 1) / 4."""
    lines = np.moveaxis(values, axis, 0)
    side = len(lines)
    before, after = (side - 1, 0) if wrap else (1 % side, side - 2)
    sums = 2 * lines
    sums[1:] += lines[:-1]
    sums[:-1] += lines[1:]
    sums[0] += lines[before]
    sums[-1] += lines[after]
    sums /= 4
    return np.moveaxis(sums, 0, axis)


def _read(values: Array, axis: int, places: Array, wrap: bool) -> Array:
    """Linear interpolation at `places` along `axis`."""
    lower = places.astype(int)
    result = values.take(lower, axis)
    if (places != lower).any():
        step = values.take(lower + 1, axis, mode="wrap" if wrap else "clip")
        step -= result
        step *= (places - lower).astype(values.dtype).reshape(-1, *[1] * (values.ndim - 1 - axis))
        result += step
    return result
