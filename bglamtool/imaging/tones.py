"""Which values stand for black and white.

A type does not tell: 16 bits often hold 12, and floats hold anything. So the values decide, apart
from hot and dead pixels. They span the range that their file declares, or the fewest usual bits
that hold them or, if they cover too little of that, their own minimum to maximum. That is the rule
of `Extent`. How little is too little depends on the purpose:

- `value_range` is for cutting values into levels. It ends one above an integer white.
- `label_range` replaces it where bytes number phases.
- `black_and_white` is for converting between types. It stretches less readily.
- `screen_colours` is for pictures, in which labels must be told apart.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from bglamtool.core.arrays import Array, cast_like, has_alpha, without_alpha
from bglamtool.imaging.labels import highest_label, label_values
from bglamtool.imaging.strays import usual_extremes

ValueRange = tuple[float, float]

_LEAST_SHARE_OF_NOMINAL_RANGE = 1 / 8
_WHITES = (2**8 - 1, 2**10 - 1, 2**12 - 1, 2**14 - 1, 2**16 - 1)
# Values that cover less of their range than this would be left with 4 levels of 256.
_LEAST_SHARE = 1 / 64
# For floats above 1 and signed integers, a number of bits is only a guess.
_LEAST_SHARE_OF_A_GUESS = 1 / 8
# Grays that are closer than this are hard to tell apart once they are shaded.
_LEAST_CONTRAST = 32


def shares_of(values: Array, span: ValueRange) -> Array:
    """`values` as float64, with `span` running from 0 to 1, however wide it is."""
    low, high = span
    half = 1.0 if high - low < np.inf else 0.5
    with np.errstate(over="ignore"):
        return (values.astype(np.float64) * half - low * half) / (high * half - low * half)


class Extent(NamedTuple):
    """All that the rule needs to know of some values of one type."""

    dtype: np.dtype[Any]
    low: float
    high: float
    declared: ValueRange | None = None
    """The range that their file names."""

    def joined(self, other: "Extent") -> "Extent":
        declared = self.declared if self.declared == other.declared else None
        return Extent(self.dtype, min(self.low, other.low), max(self.high, other.high), declared)

    def fills(self, span: ValueRange, least_share: float) -> bool:
        """Whether the values lie within `span`, and are all one or cover enough of it."""
        spread = self.high - self.low
        is_inside = span[0] <= self.low and self.high <= span[1]
        return is_inside and (spread == 0 or spread >= least_share * (span[1] - span[0]))

    def range(self) -> ValueRange:
        """See `value_range`."""
        dtype, low, high, declared = self
        if declared is not None and self.fills(declared, _LEAST_SHARE_OF_NOMINAL_RANGE):
            return float(declared[0]), float(declared[1])
        if dtype == np.uint8 or dtype.kind == "b":
            return 0.0, white_of(dtype)
        nominal = min(white_above(high, dtype), _WHITES[-1]) + 1.0 if dtype.kind == "u" else 1.0
        if dtype.kind != "i" and self.fills((0, nominal), _LEAST_SHARE_OF_NOMINAL_RANGE):
            return 0.0, nominal
        if high > low:
            return low, high
        above = low + max(1.0, abs(low))
        return (low, above) if above < np.inf else (0.0, low)


def extent_of(*values: Array, declared: ValueRange | None = None) -> Extent:
    """Of arrays of one type, without the strays of each."""
    dtype = values[0].dtype
    if declared is None and (dtype == np.uint8 or dtype.kind == "b"):
        return Extent(dtype, 0, largest_of(dtype))
    lows, highs = zip(*map(usual_extremes, values), strict=True)
    return Extent(dtype, min(lows), max(highs), declared)


def value_range(*values: Array, declared: ValueRange | None = None) -> ValueRange:
    """The (low, high) that levels divide evenly, for arrays of one type that are to be compared.

    8-bit values span 0 to 256. Wider unsigned ones span the fewest of 8, 10, 12, 14 or 16 bits that
    hold them, and floats span 0 to 1. Values that lie outside that range, or cover less than an
    eighth of it, span their own minimum to maximum, as signed integers do. A `declared` range comes
    first, on the same terms. Hot and dead pixels play no part, so they may lie outside the result.
    """
    return extent_of(*values, declared=declared).range()


def shared_ranges(first: Array, second: Array) -> tuple[ValueRange, ValueRange]:
    """A range for each of two arrays: the same one, unless their types differ."""
    if first.dtype == second.dtype or first.dtype.kind == second.dtype.kind == "f":
        shared = value_range(first, second)
        return shared, shared
    return value_range(first), value_range(second)


def label_range(colours: Array) -> ValueRange | None:
    """For 8-bit values that number phases from 0 or 1, the range that makes the highest white."""
    highest = highest_label(colours) if colours.dtype == np.uint8 else 0
    return (0.0, highest * 256 / 255) if highest and colours.min() < min(highest, 2) else None


def black_and_white(images: Sequence[Array]) -> ValueRange:
    """Of images of one type: 0 and the usual white, or else their minimum and maximum."""
    dtype = images[0].dtype
    if dtype == np.uint8 or dtype.kind == "b":
        return 0, largest_of(dtype)
    _, low, high, _ = extent = extent_of(*map(_visible, images))
    white = white_above(high, dtype)
    least = _LEAST_SHARE if dtype.kind == "u" or white == 1 else _LEAST_SHARE_OF_A_GUESS
    if low == high:
        return min(low, 0), max(high, white)
    return (0, white) if extent.fills((0, white), least) else (low, high)


def _visible(image: Array) -> Array:
    seen = image[..., -1] > 0 if has_alpha(image) else None
    return without_alpha(image)[seen if seen is not None and seen.any() else ...]


def white_above(high: float, dtype: np.dtype[Any]) -> float:
    """The white of the fewest usual bits that hold `high`, or 1 for floats that reach no higher."""
    if dtype.kind in "fb" and high <= 1:
        return 1
    most = float(np.finfo(dtype).max) if dtype.kind == "f" else largest_of(dtype)
    return min(next((white for white in _WHITES if high <= white), most), most)


def largest_of(dtype: np.dtype[Any]) -> int:
    return int(np.iinfo(dtype).max) if dtype.kind in "iu" else 1


def white_of(dtype: np.dtype[Any]) -> float:
    """Where the type's range ends: 256 for bytes, and 1 for floats."""
    return float(largest_of(dtype)) + 1 if dtype.kind in "iu" else 1.0


def screen_colours(volume: Array) -> tuple[Array, bool]:
    """A 4-D volume as 8-bit gray or RGB, and whether it holds labels. Alpha is dropped.

    Gray labels that lie close together, such as 0, 1 and 2, are spread from black to white.
    """
    colour = volume[..., : 1 if volume.shape[3] < 3 else 3]
    labels = label_values(colour)
    low, high = value_range(colour)
    if colour.shape[3] == 1 and labels is not None and len(labels) > 1:
        grays = _as_bytes(labels[:, 0], low, high)
        if np.diff(grays).min() < _LEAST_CONTRAST:
            grays = cast_like(np.linspace(0, 255, len(labels)), grays.dtype)
        return np.stack([grays[np.searchsorted(labels[:, 0], plane)] for plane in colour]), True
    if colour.dtype == np.uint8:
        are_ids = colour.shape[3] == 1 and labels is None and colour.max() < _LEAST_CONTRAST
        if not are_ids:
            return colour, labels is not None
        high = float(colour.max())
    return np.stack([_as_bytes(plane, low, high) for plane in colour]), labels is not None


def _as_bytes(values: Array, low: float, high: float) -> Array:
    # Halved, so that the widest floats do not overflow.
    with np.errstate(over="ignore"):
        share = (values.astype(np.float64) / 2 - low / 2) / max(high / 2 - low / 2, 1e-300)
        return np.clip(share * 256, 0, 255).astype(np.uint8)
