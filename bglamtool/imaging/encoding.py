"""Takes pixels of any type to floats from 0 to 1, and back."""

from typing import Any, NamedTuple

import numpy as np

from bglamtool.core.arrays import Array, cast_like
from bglamtool.imaging.labels import label_colours


class Encoding(NamedTuple):
    dtype: np.dtype[Any]
    channels: int
    low: float
    high: float
    phases: Array | None
    """The colours of a label image, which has few of them. Decoding gives no others."""

    @classmethod
    def fit(cls, pixels: Array) -> "Encoding":
        """For rows of channels."""
        low, high = float(pixels.min()), float(pixels.max())
        return cls(pixels.dtype, pixels.shape[1], low, high, label_colours(pixels))

    def encode(self, image: Array) -> Array:
        values = image.astype(self._float)
        unit, low, span = self._scale
        # Only masked pixels can lie outside, and they must not overflow.
        with np.errstate(over="ignore"):
            if unit != 1:
                values /= unit
            values -= low
            values /= span
        return values.clip(-1, 2, out=values).astype(np.float32, copy=False)

    def mixable(self, values: Array) -> Array:
        """Encoded values in a form whose means make sense.

        Between two phases of a label image may lie a third, so each gets a channel of its own.
        """
        if self.phases is None:
            return values
        return np.eye(len(self.phases), dtype=np.float32)[
            _nearest(values, self.encode(self.phases))
        ]

    def decode(self, values: Array) -> Array:
        """The pixels for `mixable` values."""
        if self.phases is not None:
            return self.phases[values.argmax(axis=-1)]
        restored = values.astype(self._float)
        unit, low, span = self._scale
        restored *= span
        restored += low
        if unit != 1:
            restored = restored.clip(low, self.high / unit) * unit
        return cast_like(restored, self.dtype)

    @property
    def _scale(self) -> tuple[int, float, float]:
        """A unit in which even the widest floats leave room, and the minimum and span in it."""
        unit = 1 if max(-self.low, self.high) < 1e300 else 16
        return unit, self.low / unit, self.high / unit - self.low / unit or 1.0

    @property
    def _float(self) -> type[np.floating[Any]]:
        return np.float32 if self.dtype.kind != "f" and self.dtype.itemsize <= 2 else np.float64


def _nearest(values: Array, colours: Array) -> Array:
    best = np.zeros(values.shape[:-1], np.uint8)
    least = np.full(best.shape, np.inf, np.float32)
    for index, colour in enumerate(colours):
        distance = np.square(values - colour).sum(axis=-1)
        best[distance < least] = index
        np.minimum(least, distance, out=least)
    return best
