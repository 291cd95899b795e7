"""Luminance, and the range of values that an image's levels divide."""

import numpy as np

from bglamtool.arrays import Array, without_alpha

ValueRange = tuple[float, float]

# Rec. 601 in 16-bit fixed point. The weights sum to 65536, so gray stored as RGB keeps its values.
_LUMA = (19595, 38470, 7471)
_LEAST_SHARE_OF_NOMINAL_RANGE = 1 / 8
_MOST_LABEL = 15


def luminance(image: Array) -> Array:
    """The (row, column) gray values of a (row, column, channel) image, in the image's type."""
    colour = without_alpha(image)
    if colour.shape[2] == 1:
        return colour[..., 0]
    exact = colour.dtype.kind in "bu" and colour.dtype.itemsize <= 2
    wide = np.uint32 if exact else np.float64
    total: Array = colour[..., 0] * wide(_LUMA[0])
    total += colour[..., 1] * wide(_LUMA[1])
    total += colour[..., 2] * wide(_LUMA[2])
    if exact:
        return ((total + 32768) >> 16).astype(colour.dtype)
    total /= 65536
    return (total if colour.dtype.kind == "f" else np.rint(total)).astype(colour.dtype)


def value_range(*values: Array) -> ValueRange:
    """The (low, high) that levels divide evenly, for arrays of one type that are to be compared.

    8-bit values span 0 to 256. Wider unsigned ones span the fewest of 8, 10, 12, 14 or 16 bits that
    hold them, and floats span 0 to 1. Values that lie outside that range, or cover less than an
    eighth of it, span their own minimum to maximum, as signed integers do.
    """
    dtype = values[0].dtype
    if dtype == np.uint8:
        return 0.0, 256.0
    if dtype.kind == "b":
        return 0.0, 1.0
    low = min(float(array.min()) for array in values)
    high = max(float(array.max()) for array in values)
    nominal = 1.0
    if dtype.kind == "u":
        nominal = next((2.0**bits for bits in (8, 10, 12, 14) if high < 2**bits), 65536.0)
    fits = dtype.kind != "i" and low >= 0 and high <= nominal
    if fits and (high == low or high - low >= nominal * _LEAST_SHARE_OF_NOMINAL_RANGE):
        return 0.0, nominal
    return low, high if high > low else low + max(1.0, abs(low))


def shared_ranges(first: Array, second: Array) -> tuple[ValueRange, ValueRange]:
    """A range for each of two arrays: the same one, unless their types differ."""
    if first.dtype == second.dtype or first.dtype.kind == second.dtype.kind == "f":
        shared = value_range(first, second)
        return shared, shared
    return value_range(first), value_range(second)


def highest_label(*arrays: Array) -> int:
    """The maximum of arrays that number their phases from 0 to at most 15; for any others, 0."""
    if any(array.dtype.kind not in "bui" or array.min() < 0 for array in arrays):
        return 0
    highest = max(int(array.max()) for array in arrays)
    return highest if highest <= _MOST_LABEL else 0


def spread_labels(array: Array, highest: int) -> Array:
    """Labels up to `highest` as 8-bit values from black to white. With 0, `array` as it is."""
    return (array.astype(np.uint16) * 255 // highest).astype(np.uint8) if highest else array
