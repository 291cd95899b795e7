"""Blurs and resizes grids of cells: arrays of (rows, columns, ...)."""

import numpy as np

from bglamtool.core.arrays import Array


def blurred(cells: Array, times: int, axes: tuple[int, ...] = (0, 1)) -> Array:
    """After so many binomial means of three along each of `axes`, with the border repeated."""
    for axis in axes * times:
        lines = cells.swapaxes(0, axis)
        sums = lines + lines
        sums[1:] += lines[:-1]
        sums[:-1] += lines[1:]
        sums[0] += lines[0]
        sums[-1] += lines[-1]
        sums *= 0.25
        cells = sums.swapaxes(0, axis)
    return cells


def halved(cells: Array, axes: tuple[int, ...]) -> Array:
    """The mean of each two cells along each of `axes`."""
    for axis in axes:
        lines = cells.swapaxes(0, axis)
        means = lines[::2].copy(order="K")
        means[: len(lines) // 2] += lines[1::2]
        means[: len(lines) // 2] *= 0.5
        cells = means.swapaxes(0, axis)
    return cells


def filled(cells: Array, valid: Array) -> Array:
    """With a mean of nearby valid cells in the place of each other one, to mislead no blur."""
    if valid.all():
        return cells
    from scipy.ndimage import distance_transform_edt

    nearest = tuple(distance_transform_edt(~valid, return_distances=False, return_indices=True))
    weights = valid[..., None].astype(np.float32)
    means = blurred(cells * weights, 8)[nearest] / blurred(weights, 8)[nearest]
    return np.where(valid[..., None], cells, means)


def enlarged(cells: Array, factor: int, shape: tuple[int, ...]) -> Array:
    """`cells`, each `factor` times as large, interpolated linearly between their centres."""
    for axis in (axis for axis in (1, 0) if cells.shape[axis] != shape[axis]):
        last = cells.shape[axis] - 1
        at = ((np.arange(shape[axis]) + 0.5) / factor - 0.5).clip(0, last)
        before = at.astype(np.intp)
        share = np.expand_dims((at - before).astype(np.float32), 1 - axis)
        step = np.diff(cells, axis=axis, append=cells.take([last], axis)).take(before, axis)
        step *= share
        step += cells.take(before, axis)
        cells = step
    return cells
