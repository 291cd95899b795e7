"""Which values the features take for black and white, so that images of one set are comparable."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from bglamtool.aura.levels import check_range
from bglamtool.core.arrays import Array
from bglamtool.imaging.tones import Extent, ValueRange, extent_of

BYTES = Extent(np.dtype(np.uint8), 0, 255)
# An image lies far outside a range if it overshoots by this share of it.
_MOST_OVERSHOOT = 0.25
# It is too faint if it covers under this share of the range, and of the faintest training image.
_FAINT, _FAINTER = 1 / 8, 1 / 4
# Below this share of a set's range, an image is left with 8 levels of 256.
LEAST_SHARE = 1 / 32


class SharedRange(NamedTuple):
    low: float
    high: float
    least_spread: float
    """The least difference between the maximum and the minimum of one of the set's images."""


class Ranges(NamedTuple):
    """By default, each image has its own."""

    by_type: Mapping[str, SharedRange] = {}
    given: ValueRange | None = None
    """For every image, whatever its type."""
    is_binding: bool = True
    """Whether an image that its type's range does not suit must take it all the same."""
    counts_strays: bool = False
    """The rule of version 1 classifiers: each image's own range, hot pixels and all."""

    def with_given(self, span: ValueRange | None) -> "Ranges":
        return self if span is None else self._replace(given=check_range(span))

    def choose(self, values: Array, declared: ValueRange | None = None) -> tuple[ValueRange, str]:
        """The range for an image's visible values, and what is doubtful about it, if anything."""
        if self.given is not None:
            return self.given, ""
        if self.counts_strays:
            return Extent(values.dtype, float(values.min()), float(values.max())).range(), ""
        own, name = extent_of(values, declared=declared), type_name(values.dtype)
        if name not in self.by_type:
            low, high = own.range()
            doubt = (
                f"is {name}, but the training images were {' and '.join(self.by_type)}, "
                f"so {low:g} to {high:g} is taken for black to white"
            )
            return (low, high), doubt if self.by_type and self.is_binding else ""
        low, high, least = self.by_type[name]
        if values.dtype.kind == "b":
            return own.range(), ""
        if name == "uint8":
            return (low, high), ""
        width, spread = high - low, own.high - own.low
        if not self.is_binding:
            return (low, high) if spread >= LEAST_SHARE * width else own.range(), ""
        is_outside = max(low - own.low, own.high - high) > _MOST_OVERSHOOT * width
        if not is_outside and not 0 < spread < min(_FAINT * width, _FAINTER * least):
            return (low, high), ""
        return (low, high), (
            f"has values from {own.low:g} to {own.high:g}, "
            f"{'far outside' if is_outside else 'a small part of'} "
            f"the training images' range of {low:g} to {high:g}"
        )


def type_name(dtype: np.dtype[Any]) -> str:
    """Floats of any width are one type, and one bit goes with eight."""
    return {"f": "float", "b": "uint8"}.get(dtype.kind, dtype.name)


def shared_by(extents: Iterable[Extent], given: ValueRange | None = None) -> Ranges:
    """One range for each type among the images that have these `extents`."""
    joined: dict[str, tuple[Extent, float]] = {}
    for extent in extents:
        name = type_name(extent.dtype)
        extent = BYTES if name == "uint8" else extent
        spread = min(extent.high - extent.low, float(np.finfo(float).max))
        others, least = joined.get(name, (extent, spread))
        joined[name] = others.joined(extent), min(least, spread)
    span = None if given is None else check_range(given)
    return Ranges(
        {
            name: SharedRange(*(span or extent.range()), least)
            for name, (extent, least) in sorted(joined.items())
        }
    )
