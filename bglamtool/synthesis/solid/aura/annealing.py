"""One scale of the solid sampler: sweeps that lower the chi-square distance to the targets.

A voxel's new level is drawn from the Boltzmann distribution of what each level would add to that
distance. The temperature lets the volume leave local minima.
"""

import numpy as np

from bglamtool._kernels import annealing as kernel
from bglamtool.core.arrays import Array
from bglamtool.core.seeds import derive, uniform
from bglamtool.core.threads import map_threads
from bglamtool.synthesis.solid.aura.counts import as_table, count_volume, kernel_steps
from bglamtool.synthesis.solid.aura.targets import Targets

_MOST_WORKERS, _LEAST_VOXELS_A_WORKER = 8, 2**17
_READS_A_CALL, _LEAST_TURNS = 2**23, 4
# Against 1 for a configuration. Fractions and interfaces are what a scientist checks first.
_HISTOGRAM_WEIGHT, _FACE_WEIGHT = 1000, 20
# No block of an axis plane says anything about an offset that leaves all three.
_OBLIQUE_WEIGHT = 10
# The share of its error that a count's aim moves by after a sweep, and of that move which lasts.
_CORRECTION, _MEMORY = 0.4, 0.8


class Annealer:
    """A volume, and its table of counts kept up to date.

    The energy is the sum of weight * (count - aim)**2 / (target + floor) / 2. Heat pushes counts
    towards those of noise, so each aim lies beyond its target by what past sweeps missed.
    """

    def __init__(self, volume: Array, targets: Targets, threads: int) -> None:
        self._stencils, self._threads = targets.stencils, threads
        self.counts = count_volume(volume, self._stencils, threads)
        self._target = volume.size * as_table(targets.shares, targets.matrices, targets.blocks)
        # What the example never shows may still be as common as half of one of its pixels.
        self._scale = self._target + 1 + volume.size / targets.samples / 2
        self._stiffness = _weights(targets) / self._scale
        self._beyond = np.zeros_like(self._target)
        self._steps = kernel_steps(self._stencils)
        reach, _, self._margin = np.abs(self._steps).max(axis=0).tolist()
        self._padded = np.ascontiguousarray(
            np.pad(volume, [(0, 0), (0, 0), (self._margin, self._margin)], "wrap")
        )
        most = min(_MOST_WORKERS, len(volume) // (2 * reach), volume.size // _LEAST_VOXELS_A_WORKER)
        self._workers = max(most, 1)

    @property
    def volume(self) -> Array:
        return self._padded[..., self._margin : -self._margin]

    @property
    def distance(self) -> float:
        """The mean L1 distance between normalized counts and their targets, from 0 to 2."""
        return float(np.abs(self.counts - self._target).sum() / self._target.sum())

    def sweep(self, temperature: float, freedom: float, key: int) -> None:
        """Visits every voxel once. A share `freedom` may take a level that no face has.

        The planes are cut into slabs, too thick to see across. The even ones and the odd ones take
        turns, so slabs that work at once never see each other, whatever the threads.
        """
        depth, height, _ = self._padded.shape
        order = np.argsort(uniform(derive(key, 0), depth * height), kind="stable")
        slab_count = 2 * self._workers if self._workers > 1 else 1
        slab_of = (order // height + derive(key, 1) % depth) % depth * slab_count // depth
        reads = self.volume.size * len(self._steps)
        turns = min(max(_LEAST_TURNS, reads // (slab_count * _READS_A_CALL)), len(order))
        slabs = [np.array_split(order[slab_of == slab], turns) for slab in range(slab_count)]
        # The least of costs plus such noise is a draw from their Boltzmann distribution.
        quantiles = (np.arange(kernel.NOISE_COUNT) + 0.5) / kernel.NOISE_COUNT
        noise = (temperature * np.log(-np.log(quantiles))).astype(np.float32)
        for turn in range(turns):
            for side in (slabs[::2], slabs[1::2]):
                if side:
                    self._redraw([slab[turn] for slab in side], noise, freedom, derive(key, 2))
        missed = np.clip(self._target - self.counts, -self._scale, self._scale)
        self._beyond = _MEMORY * self._beyond + _CORRECTION * missed

    def _redraw(self, batches: list[Array], noise: Array, freedom: float, key: int) -> None:
        # Each worker takes the others to do as it does, or together they would overshoot.
        slope = (len(batches) * self._stiffness).astype(np.float32)
        excess = self.counts - self._target - self._beyond
        price = (self._stiffness * excess + slope / 2).astype(np.float32)

        def redraw(rows: Array) -> Array:
            changes = np.zeros(len(price), np.int32)
            kernel.redraw_rows(
                self._padded,
                self._margin,
                rows,
                self._steps,
                2 * len(self._stencils.offsets),
                self._stencils.sets,
                price.copy(),
                slope,
                noise,
                freedom,
                key,
                np.empty(len(self._steps), np.intp),
                changes,
            )
            return changes

        for changes in map_threads(redraw, batches, self._threads):
            self.counts += changes


def _weights(targets: Targets) -> Array:
    lengths = np.abs(targets.stencils.offsets)
    is_face, is_oblique = lengths.sum(axis=1) == 1, lengths.all(axis=1)
    of_offset = np.select([is_face, is_oblique], [_FACE_WEIGHT, _OBLIQUE_WEIGHT], 1)
    return as_table(
        np.full_like(targets.shares, _HISTOGRAM_WEIGHT),
        of_offset[:, None, None] * np.ones_like(targets.matrices),
        np.ones_like(targets.blocks),
    )
