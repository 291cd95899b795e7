"""Takes pixels of any type to floats from 0 to 1, and back."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from bglamtool.arrays import Array, cast_like

MOST_PHASES = 16


@dataclass(frozen=True)
class Encoding:
    dtype: np.dtype[Any]
    low: float
    span: float
    phases: Array | None
    """The colours of a label image, which has few of them. Decoding gives no others."""

    @classmethod
    def fit(cls, pixels: Array) -> "Encoding":
        """For rows of channels."""
        low, high = float(pixels.min()), float(pixels.max())
        return cls(pixels.dtype, low, high - low or 1.0, _few_colours(pixels))

    def encode(self, image: Array) -> Array:
        values = image.astype(self._float)
        values -= self.low
        values /= self.span
        return values.astype(np.float32, copy=False)

    def decode(self, values: Array) -> Array:
        if self.phases is not None:
            return self.phases[_nearest(values, self.encode(self.phases))]
        restored = values.astype(self._float)
        restored *= self.span
        restored += self.low
        return cast_like(restored, self.dtype)

    @property
    def _float(self) -> type[np.floating[Any]]:
        return np.float32 if self.dtype.kind != "f" and self.dtype.itemsize <= 2 else np.float64


def _few_colours(pixels: Array) -> Array | None:
    # A sample settles it at once for a photograph.
    for rest in (pixels[:: len(pixels) // 256 | 1], pixels):
        colours: list[Array] = []
        while len(rest):
            if len(colours) == MOST_PHASES:
                return None
            colours.append(rest[0].copy())
            rest = rest[(rest != rest[0]).any(axis=1)]
    return np.array(colours)


def _nearest(values: Array, colours: Array) -> Array:
    best = np.zeros(values.shape[:-1], np.uint8)
    least = np.full(best.shape, np.inf, np.float32)
    for index, colour in enumerate(colours):
        distance = np.square(values - colour).sum(axis=-1)
        best[distance < least] = index
        np.minimum(least, distance, out=least)
    return best
