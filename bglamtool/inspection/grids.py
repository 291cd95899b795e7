"""Blurs and resizes grids of cells: arrays of (rows, columns, ...)."""

import numpy as np

from bglamtool.core.arrays import Array


def blurred(cells: Array, times: int) -> Array:
    """After so many 3x3 binomial means, with the border repeated."""
    for _ in range(2 * times):
        sums = np.concatenate([cells[:1], cells]) + np.concatenate([cells, cells[-1:]])
        cells = (sums[:-1] + sums[1:]).swapaxes(0, 1)
        cells *= 0.25
    return cells


def halved(cells: Array) -> Array:
    """The mean of each 2x2 cells."""
    for _ in range(2):
        whole = np.concatenate([cells, cells[-1:]]) if len(cells) % 2 else cells
        cells = ((whole[::2] + whole[1::2]) / 2).swapaxes(0, 1)
    return cells


def filled(cells: Array, valid: Array) -> Array:
    """With the nearest valid cell in the place of each other one, so that a blur is not misled."""
    if valid.all():
        return cells
    from scipy.ndimage import distance_transform_edt

    return cells[tuple(distance_transform_edt(~valid, return_distances=False, return_indices=True))]


def enlarged(cells: Array, factor: float, shape: tuple[int, ...]) -> Array:
    """`cells`, each `factor` times as large, interpolated linearly between their centres."""
    for axis in (1, 0):
        last = cells.shape[axis] - 1
        at = ((np.arange(shape[axis]) + 0.5) / factor - 0.5).clip(0, last)
        before = at.astype(np.intp)
        share = np.expand_dims((at - before).astype(np.float32), 1 - axis)
        step = np.diff(cells, axis=axis, append=cells.take([last], axis)).take(before, axis)
        step *= share
        step += cells.take(before, axis)
        cells = step
    return cells
