"""Keeps every part of the examples in use: a part's price rises while it is taken too often."""

import numpy as np

from bglamtool.arrays import Array

_PARTS_ACROSS = 6
# How far a round moves a price, in units of the example's variance.
_STEP = 0.1


class Balance:
    def __init__(self, weights: Array, strength: float) -> None:
        """For the `weights` of the finest level, which is cut into squares."""
        self._side = max(4, round(np.count_nonzero(weights) ** 0.5 / _PARTS_ACROSS))
        self._step = _STEP * strength
        self._across = weights.shape[1] // self._side + 2
        self._prices = np.zeros((weights.shape[0] // self._side + 2) * self._across)

    def enter(self, number: int, place_weights: Array, margin: int) -> None:
        """Moves to a level. A place's centre lies `margin` pixels from it."""
        down, right = ((np.arange(n) + margin << number) // self._side for n in place_weights.shape)
        self._parts = (down[:, None] * self._across + right).astype(np.int32)
        shares = np.bincount(self._parts.ravel(), place_weights.ravel(), len(self._prices))
        self._shares = shares / shares.sum()

    def observe(self, places: Array, counted: Array) -> None:
        parts = self._parts.take(places[..., 0] * self._parts.shape[1] + places[..., 1]).ravel()
        taken = np.bincount(parts, counted.ravel(), len(self._prices)) / max(1, counted.sum())
        excess = (taken - self._shares) / np.maximum(self._shares, self._shares.max() / 4)
        self._prices += self._step * excess.clip(-1, 2)

    @property
    def prices(self) -> Array:
        """For each place; none is negative."""
        return (self._prices - self._prices.min()).astype(np.float32).take(self._parts)
