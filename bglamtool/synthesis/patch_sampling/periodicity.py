"""Keeps the patches of a regular texture in step with a lattice that tiles.

Each patch left to follow its neighbours, the last row and column would meet the first out of phase.
"""

from typing import NamedTuple

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.imaging import lattice
from bglamtool.imaging.pyramid import halve_weighted, halve_weights

_MOST_PIXELS = 256**2


class Rhythm(NamedTuple):
    waves: Array
    """(wave, 2), in cycles a pixel. An irregular texture has none."""
    phasors: Array
    """(row, column, wave): the example's phases, for pixels `step` times as large."""
    step: int

    @classmethod
    def of(cls, features: Array, used: Array) -> "Rhythm":
        values, step = features[..., :1], 1
        while used.size > _MOST_PIXELS:
            values, used, step = halve_weighted(values, used), halve_weights(used), 2 * step
        gray = values[..., 0]
        waves = lattice.find_waves(gray, used) if used.any() else lattice.NO_WAVES
        if not len(waves):
            return cls(waves, np.zeros((*used.shape, 0), np.complex64), step)
        drift = lattice.measure_drift(gray[None], used, waves)
        phasors = lattice.phases(waves, drift, used.shape, 1).view(np.complex64)
        return cls(waves / step, phasors, step)

    @property
    def period(self) -> float:
        """The longer one, in pixels, or 0."""
        return max((1 / float(np.hypot(*wave)) for wave in self.waves), default=0)

    def at(self, rows: Array, columns: Array) -> Array:
        """(..., wave): the phasors at these pixels of the example."""
        below = rows // self.step, columns // self.step
        within = np.stack([rows % self.step, columns % self.step], axis=-1)
        return self.phasors[below] * np.exp(2j * np.pi * (within @ self.waves.T))

    def advance(self, position: tuple[int, int], shape: tuple[int, int]) -> Array:
        """(wave): the phasors at `position` of an output of `shape`, relative to its corner."""
        return np.exp(2j * np.pi * (lattice.tiling_waves(self.waves, shape) @ position))
