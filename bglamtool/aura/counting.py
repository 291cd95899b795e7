"""Counts dense BGLAMs with the compiled kernel."""

from __future__ import annotations

from math import prod

import numpy as np
from numpy.typing import ArrayLike

from bglamtool._kernels import counting as kernel
from bglamtool.aura.offsets import as_offsets
from bglamtool.core.arrays import Array, as_mask
from bglamtool.core.errors import InputError, check_choice, check_integer
from bglamtool.core.limits import MAX_LEVELS, MAX_MATRIX_ENTRIES
from bglamtool.core.memory import check_memory
from bglamtool.core.threads import map_ranges, thread_count

BOUNDARIES = ("discard", "wrap")

# A joint histogram pays while it stays in the first-level cache, and is smaller than the image.
_MOST_JOINT_BINS = 8192
_LEAST_PIXELS_A_THREAD = 2**17


def count_bglams(
    labels: ArrayLike,
    offsets: ArrayLike,
    levels: int,
    *,
    boundary: str = "discard",
    mask: ArrayLike | None = None,
    threads: int | None = None,
) -> Array:
    """Counts one BGLAM for each offset, in an image or a volume that is already cut into levels.

    Args:
        labels: An image or a volume of integers from 0 to `levels - 1`.
        offsets: A list of (rows down, columns right). In a volume, planes come first.
        levels: How many levels there are, which is the side of each matrix.
        boundary: "discard" leaves out pairs that cross the border; "wrap" joins opposite borders.
        mask: An array of the shape of `labels`. A pair counts only if it is set at both pixels.
        threads: How many threads to use; by default all cores. The result is the same.

    Returns:
        An array in which `counts[k, i, j]` is the number of pixels of level i whose neighbour at
        `offsets[k]` has level j.

    >>> labels = [[0, 0, 1, 1], [0, 0, 1, 1], [0, 2, 2, 2], [2, 2, 2, 1]]
    >>> count_bglams(labels, [(0, 1)], 3)[0].tolist()
    [[2, 2, 1], [0, 2, 0], [0, 1, 4]]
    """
    levels = check_integer("levels", levels, 1, MAX_LEVELS)
    wrap = check_choice("boundary", boundary, BOUNDARIES) == "wrap"
    grid = _checked_labels(labels, levels)
    steps = as_offsets(offsets, grid.ndim)
    check_matrices_fit(len(steps), levels)
    # One more level stands for every pixel that is outside or masked, and is dropped at the end.
    grid = grid.astype(np.uint8 if levels < 256 else np.uint16, copy=False)
    if mask is not None:
        grid = np.where(as_mask(mask, grid.shape), grid, grid.dtype.type(levels))
    sides = np.array(grid.shape)
    steps = (steps + sides // 2) % sides - sides // 2 if wrap else np.clip(steps, -sides, sides)
    # The matrix of -d is the transpose of that of d, so only one of each pair is counted.
    asked = [tuple(step) for step in steps.tolist()]
    forward = [max(step, tuple(-part for part in step)) for step in asked]
    distinct = sorted(set(forward))
    counted = _count(grid, np.array(distinct), levels, wrap, thread_count(threads))
    matrices = dict(zip(distinct, counted, strict=True))
    return np.array(
        [matrices[f] if f == a else matrices[f].T for a, f in zip(asked, forward, strict=True)]
    )


def check_matrices_fit(count: int, levels: int) -> None:
    if count * levels**2 > MAX_MATRIX_ENTRIES:
        raise InputError(
            f"{count} matrices of {levels} levels are too large to hold; "
            "use fewer levels or a smaller window"
        )
    check_memory(8 * count * levels**2, f"a window of {count} matrices of {levels} levels")


def _checked_labels(labels: ArrayLike, levels: int) -> Array:
    grid = np.asarray(labels)
    if grid.ndim not in (2, 3) or grid.size == 0 or grid.dtype.kind not in "bui":
        raise InputError(
            f"labels are {grid.dtype} of shape {grid.shape}; use whole numbers in 2 or 3 dimensions"
        )
    if grid.max() >= levels or (grid.dtype.kind == "i" and grid.min() < 0):
        raise InputError(
            f"labels run from {grid.min()} to {grid.max()}; {levels} levels hold 0 to {levels - 1}"
        )
    return grid


def _count(grid: Array, steps: Array, levels: int, wrap: bool, threads: int) -> Array:
    margins = np.abs(steps).max(axis=0).tolist()
    inner = tuple(slice(m, m + side) for m, side in zip(margins, grid.shape, strict=True))
    sides = np.add(grid.shape, np.multiply(margins, 2)).tolist()
    check_memory(grid.itemsize * prod(sides), "counting at these offsets")
    if wrap:
        padded = np.ascontiguousarray(np.pad(grid, [(m, m) for m in margins], "wrap"))
    else:
        padded = np.full(sides, levels, grid.dtype)
        padded[inner] = grid
    strides = np.cumprod((1, *padded.shape[:0:-1]), dtype=np.int64)[::-1]
    jumps = steps @ strides
    rows = np.indices(grid.shape[:-1]).reshape(grid.ndim - 1, -1).T
    row_starts = rows @ strides[:-1] + strides @ margins
    base, width = levels + 1, grid.shape[-1]
    together = 1
    while together < kernel.MOST_TOGETHER and base ** (together + 2) <= min(
        _MOST_JOINT_BINS, grid.size // 4
    ):
        together += 1

    def count_rows(start: int, stop: int) -> Array:
        counts = np.zeros((len(jumps), base, base), np.int64)
        kernel.count_pairs(padded.ravel(), row_starts[start:stop], width, jumps, together, counts)
        return counts

    least_pixels = max(_LEAST_PIXELS_A_THREAD, base**2)
    parts = map_ranges(count_rows, len(row_starts), threads, least_pixels // width)
    return sum(parts[1:], parts[0])[:, :levels, :levels]
