"""Keeps every part of the examples in use: a part's price rises while it is taken too often."""

import numpy as np

from bglamtool.core.arrays import Array

CONTRAST_CLASSES = 4
_SQUARES_ACROSS = 6
# How far a round moves a price, in units of the example's variance.
_STEP = 0.1


class Balance:
    """Prices of the parts into which the places of patches fall."""

    def __init__(self, parts: Array, place_weights: Array, strength: float) -> None:
        shares = np.bincount(parts.ravel(), place_weights.ravel())
        self._parts, self._shares = parts, shares / shares.sum()
        self._prices, self._step = np.zeros(len(shares)), _STEP * strength

    def observe(self, places: Array, counted: Array) -> None:
        parts = self._parts.take(places[..., 0] * self._parts.shape[1] + places[..., 1]).ravel()
        taken = np.bincount(parts, counted.ravel(), len(self._prices)) / max(1, counted.sum())
        excess = (taken - self._shares) / np.maximum(self._shares, self._shares.max() / 4)
        self._prices += self._step * excess.clip(-1, 2)

    @property
    def prices(self) -> Array:
        """For each place; none is negative."""
        return (self._prices - self._prices.min()).astype(np.float32).take(self._parts)


def square_parts(weights: Array, places: tuple[int, ...], margin: int) -> Array:
    """Cuts an example into squares, for `places` whose centres lie `margin` pixels further on."""
    side = max(4, round(np.count_nonzero(weights) ** 0.5 / _SQUARES_ACROSS))
    down, right = ((np.arange(count) + margin) // side for count in places)
    return (down[:, None] * (weights.shape[1] // side + 2) + right).astype(np.int32)


def contrast_classes(contrasts: Array, allowed: Array) -> Array:
    """Equally common classes, from the flattest patches to the strongest."""
    sample = np.sort(contrasts[allowed][:: allowed.size // 2**14 | 1])
    cuts = sample[np.arange(1, CONTRAST_CLASSES) * len(sample) // CONTRAST_CLASSES]
    return np.searchsorted(cuts, contrasts).astype(np.int32)
