"""Sums over every window that fits in an image, and where a window fits in a mask.

`window_sums` doubles the window at each step, and stays in the values' own type, however narrow.
`box_sums` takes differences of running sums, which serves any shape. The two round differently.
"""

from collections.abc import Sequence

import numpy as np

from bglamtool.core.arrays import Array


def window_sums(values: Array, side: int) -> Array:
    """The sum over each `side` x `side` window that fits, for a `side` that is a power of 2."""
    step = 1
    while step < side:
        values = values[:-step] + values[step:]
        values = values[:, :-step] + values[:, step:]
        step *= 2
    return values


def box_sums(values: Array, shape: Sequence[int]) -> Array:
    """The sum over each window of `shape` that fits."""
    for side in shape:
        running = np.zeros((len(values) + 1, values.shape[1]), np.result_type(values, np.int32))
        np.cumsum(values, axis=0, out=running[1:])
        values = (running[side:] - running[:-side]).T
    return values


def whole_windows(used: Array, shape: Sequence[int]) -> Array:
    """For each window of `shape` that fits, whether all its pixels are texture."""
    if used.all():
        return np.ones(np.maximum(np.subtract(used.shape, shape) + 1, 0), bool)
    return np.ascontiguousarray(box_sums(~used, shape) == 0)
