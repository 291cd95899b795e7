"""The gray level partition: which level each pixel has."""

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.core.errors import InputError, check_integer
from bglamtool.core.limits import MAX_LEVELS
from bglamtool.imaging.tones import ValueRange, shares_of, value_range


def check_levels(levels: int) -> int:
    return check_integer("levels", levels, 2, MAX_LEVELS)


def check_range(span: ValueRange) -> ValueRange:
    low, high = map(float, span)
    if not -np.inf < low < high < np.inf:
        raise InputError(f"the value range is {low} to {high}; use a finite one that runs upwards")
    return low, high


def quantize(gray: Array, levels: int, span: ValueRange | None = None) -> Array:
    """The level of each value: `span` is cut into `levels` equal parts.

    Without a `span`, an 8-bit value v has level `v * levels // 256`; see `value_range` for others.

    >>> quantize(np.array([0, 31, 32, 255], np.uint8), 8).tolist()
    [0, 0, 1, 7]
    """
    levels = check_levels(levels)
    low, high = check_range(value_range(gray) if span is None else span)
    dtype = np.uint8 if levels <= 256 else np.uint16
    if gray.dtype == np.uint8 and (low, high) == (0, 256) and levels <= 256:
        if 256 % levels == 0:
            return gray // np.uint8(256 // levels)
        return ((gray * np.uint16(levels)) >> 8).astype(dtype)
    with np.errstate(over="ignore"):
        if (high - low) * levels < np.inf:
            # Dividing last is exact at the edges of levels.
            scaled = (gray.astype(np.float64) - low) * levels / (high - low)
        else:
            scaled = shares_of(gray, (low, high)) * levels
    return np.clip(scaled, 0, levels - 1).astype(dtype)
