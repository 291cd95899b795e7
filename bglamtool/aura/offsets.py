"""Sets of offsets. An offset is (rows down, columns right); in a volume, planes come first."""

import numpy as np
from numpy.typing import ArrayLike

from bglamtool.core.arrays import Array
from bglamtool.core.errors import InputError, check_window
from bglamtool.core.limits import MAX_PIXELS


def window_offsets(window: int) -> Array:
    """Every offset of a square window but its centre, row by row.

    Offset k and offset -1 - k are opposites, so the second half holds one of each pair.

    Args:
        window: The odd side of the square.

    Returns:
        `window**2 - 1` rows of (rows down, columns right).

    >>> window_offsets(3)[4:].tolist()
    [[0, 1], [1, -1], [1, 0], [1, 1]]
    """
    radius = check_window(window) // 2
    steps = range(-radius, radius + 1)
    return np.array([(down, right) for down in steps for right in steps if down or right], np.int64)


def as_offsets(offsets: ArrayLike, dimensions: int) -> Array:
    try:
        array = np.asarray(offsets)
    except ValueError:
        raise InputError(f"offsets differ in length; use (count, {dimensions})") from None
    if array.ndim != 2 or array.shape[1] != dimensions or not len(array):
        raise InputError(f"offsets have shape {array.shape}; use (count, {dimensions})")
    if array.dtype.kind not in "iu":
        raise InputError(f"offsets hold {array.dtype}; use whole numbers of rows and columns")
    if max(int(array.max()), -int(array.min())) > MAX_PIXELS:
        raise InputError(f"an offset is longer than any image; use at most {MAX_PIXELS:,} pixels")
    return array.astype(np.int64)


def distinct_offsets(offsets: ArrayLike, dimensions: int) -> Array:
    """A neighbourhood is a set: an offset that is named twice is in it once."""
    return np.array(sorted(set(map(tuple, as_offsets(offsets, dimensions).tolist()))), np.int64)
