"""The range of values that an image's levels divide."""

import numpy as np

from bglamtool.core.arrays import Array

ValueRange = tuple[float, float]

_LEAST_SHARE_OF_NOMINAL_RANGE = 1 / 8


def shares_of(values: Array, span: ValueRange) -> Array:
    """`values` as float64, with `span` running from 0 to 1, however wide it is."""
    low, high = span
    half = 1.0 if high - low < np.inf else 0.5
    with np.errstate(over="ignore"):
        return (values.astype(np.float64) * half - low * half) / (high * half - low * half)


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
    if high > low:
        return low, high
    above = low + max(1.0, abs(low))
    return (low, above) if above < np.inf else (0.0, low)


def shared_ranges(first: Array, second: Array) -> tuple[ValueRange, ValueRange]:
    """A range for each of two arrays: the same one, unless their types differ."""
    if first.dtype == second.dtype or first.dtype.kind == second.dtype.kind == "f":
        shared = value_range(first, second)
        return shared, shared
    return value_range(first), value_range(second)
