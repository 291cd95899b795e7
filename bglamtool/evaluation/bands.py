"""Aura matrices of one scale, on partitions that ignore brightness and contrast.

Planes are float32 (plane, row, column) stacks whose counts are pooled. NaN marks a missing pixel.
"""

import numpy as np

from bglamtool._kernels import bands as kernel
from bglamtool._kernels.counting import count_pairs
from bglamtool.core.arrays import Array

LEVELS = 9
OFFSETS = np.array([(0, 1), (1, 0), (1, 1), (1, -1), (0, 2), (2, 0)])
MATRICES_SHAPE = (2, len(OFFSETS), LEVELS, LEVELS)
STRENGTHS = 5

# In units of the planes' own mean |band| and mean |slope|. No edge is at 0, where flat areas lie.
BAND_EDGES = np.array([-2.2, -1.2, -0.6, -0.2, 0.2, 0.6, 1.2, 2.2])
SLOPE_EDGE = 0.6
# From so many pixels on, counting two or three offsets in one pass pays for its larger histogram.
_LEAST_FOR_JOINT_COUNTS = (3_000, 50_000)


def smooth(planes: Array, step: int, *, halve: bool = False) -> Array:
    """The 3x3 binomial mean of pixels `step` apart, wherever all nine are inside.

    With `halve`, only every other row and column of it.
    """
    stride = 2 if halve else 1
    rows, columns = (len(range(0, side - 2 * step, stride)) for side in planes.shape[1:])
    smoothed = np.empty((len(planes), rows, columns), np.float32)
    if smoothed.size:
        kernel.smooth(np.ascontiguousarray(planes), step, halve, smoothed)
    return smoothed


def measure_band(
    planes: Array, step: int, faintest: float, units: Array | None = None
) -> tuple[Array, Array, float]:
    """The normalized matrices, the strengths, and the number of pixels that they rest on.

    `matrices[0]` partitions the band, a pixel less the mean around it, and `matrices[1]` the slope.
    The strengths are the mean |band|, then the mean |slope| across, down and along both diagonals.
    `faintest` is added to each, so that rounding noise on a flat image is not taken for texture.
    `units` are strengths to lay the partitions' edges by, in place of the planes' own.
    """
    planes = np.ascontiguousarray(planes)
    smoothed = smooth(planes, step)
    sums = np.zeros(1 + STRENGTHS)
    if smoothed.size:
        kernel.add_strengths(planes, smoothed, step, sums)
    pixels = float(sums[0])
    strengths = sums[1:] / max(pixels, 1) + faintest
    if not pixels:
        return np.zeros(MATRICES_SHAPE, np.float32), strengths, pixels

    # A margin below and to the right holds the missing level; a row's also serves the next's left.
    count, rows, columns = smoothed.shape
    height, width = rows + 2 * step, columns + 2 * step
    labels = np.full((2, count, height, width), LEVELS, np.uint8)
    units = strengths if units is None else units
    band_edges = (BAND_EDGES * units[0]).astype(np.float32)
    slope_edge = SLOPE_EDGE * (units[1] + units[2]) / 2
    kernel.label(planes, smoothed, step, band_edges, slope_edge, labels)

    # Planes with a longer step are smooth, so one row in a step says nearly all.
    row_starts = (np.arange(count)[:, None] * height + np.arange(0, rows, step)).ravel() * width
    jumps = OFFSETS @ (width * step, step)
    counts = np.zeros((2, len(OFFSETS), LEVELS + 1, LEVELS + 1), np.int64)
    together = 1 + sum(len(row_starts) * columns > least for least in _LEAST_FOR_JOINT_COUNTS)
    for partition, out in zip(labels, counts, strict=True):
        count_pairs(partition.ravel(), row_starts, columns, jumps, together, out)
    counts = counts[..., :LEVELS, :LEVELS]
    matrices = counts / np.maximum(counts.sum(axis=(2, 3), keepdims=True), 1)
    return matrices.astype(np.float32), strengths, pixels
