"""What the output is asked to be at each place: a painted guide, a lattice, pixels to keep."""

from typing import NamedTuple

import numpy as np

from bglamtool.aura.source import Source, brightness, lattice_level
from bglamtool.core.arrays import Array
from bglamtool.core.seeds import derive, uniform
from bglamtool.imaging.lattice import (
    even_drift,
    lattice_planes,
    measure_drift,
    measure_template,
    phases,
    tiling_waves,
)
from bglamtool.imaging.pyramid import halve_weighted, halve_weights, halved_shape, resample

# The cost of a guide that is off by 1, in units of the example's variance.
_GUIDE_WEIGHT, _MIXING_WEIGHT, _LATTICE_WEIGHT = 3.0, 0.6, 0.3
_LATTICE_KEY = 1000


class Kept(NamedTuple):
    appearance: Array
    mask: Array

    def pyramid(self, depth: int) -> tuple["Kept", ...]:
        levels = [self]
        while len(levels) < depth:
            fine = levels[-1]
            levels.append(
                Kept(halve_weighted(fine.appearance, fine.mask), halve_weights(fine.mask))
            )
        return tuple(levels)


class Steering(NamedTuple):
    shape: tuple[int, int]
    painted: Array | None
    waves: Array
    drift: Array
    kept: tuple[Kept, ...]
    """One for each level, or none."""
    firmness: float = 0
    """The strength of a user's guide; 0 if the painting only shares out the examples of a mix."""

    def shape_at(self, level: int) -> tuple[int, int]:
        return halved_shape(self.shape, level)

    def guides_at(self, level: int, channels: int) -> tuple[Array, Array]:
        """What the example's `channels` guides should be at each pixel, and a weight for each."""
        shape = self.shape_at(level)
        wanted = np.zeros((*shape, 0), np.float32)
        if self.painted is not None and channels:
            wanted = resample(self.painted, shape)
        weights = np.full(channels, _LATTICE_WEIGHT, np.float32)
        weights[: wanted.shape[2]] = _GUIDE_WEIGHT * self.firmness or _MIXING_WEIGHT
        if channels > wanted.shape[2]:
            turns = phases(self.waves, self.drift, self.shape, 2**level)
            wanted = np.concatenate([wanted, turns], axis=2)
        return wanted, weights


def steer(
    shape: tuple[int, int],
    waves: Array,
    seed: int,
    painted: Array | None = None,
    firmness: float = 0,
) -> Steering:
    """The lattice is stretched to tile, and takes its phase from the seed."""
    drift = even_drift(uniform(derive(seed, _LATTICE_KEY), len(waves)))
    return Steering(shape, painted, tiling_waves(waves, shape), drift, (), firmness)


def steer_around(kept: Kept, source: Source, seed: int, tile: bool) -> Steering:
    """The lattice goes on from the pixels that are kept."""
    levels = kept.pyramid(len(source.levels))
    steering = steer(kept.mask.shape, source.waves, seed)._replace(kept=levels)
    waves = steering.waves if tile else source.waves
    number = lattice_level([level.weights.shape for level in source.levels])
    gray, known = brightness(levels[number].appearance), levels[number].mask
    if not (len(waves) and waves.any(axis=1).all() and known.any()):
        return steering
    own = source.levels[number]
    template = measure_template(
        lattice_planes(brightness(own.appearance)), own.weights > 0, source.waves * 2**number
    )
    drift = measure_drift(lattice_planes(gray), known, waves * 2**number, template)
    return steering._replace(waves=waves, drift=drift)
