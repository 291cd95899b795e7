"""Seeded random numbers that do not change with NumPy's version; mirrors csrc/core/hashing.pxd."""

import numpy as np

from bglamtool.core.arrays import Array

_WORD = 2**64 - 1
_GOLDEN, _FIRST, _SECOND = 0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB


def derive(key: int, *path: int) -> int:
    """An independent 64-bit key for the step of the work that `path` names."""
    for counter in path:
        key = (key + (counter + 1) * _GOLDEN) & _WORD
        key = ((key ^ key >> 30) * _FIRST) & _WORD
        key = ((key ^ key >> 27) * _SECOND) & _WORD
        key ^= key >> 31
    return key


def uniform(key: int, count: int) -> Array:
    """`count` floats from 0 up to 1."""
    bits = np.arange(1, count + 1, dtype=np.uint64) * np.uint64(_GOLDEN) + np.uint64(key)
    bits = (bits ^ bits >> 30) * np.uint64(_FIRST)
    bits = (bits ^ bits >> 27) * np.uint64(_SECOND)
    return ((bits ^ bits >> 31) >> 11) / 2.0**53
