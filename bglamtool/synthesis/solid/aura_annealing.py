"""One scale of the solid sampler: sweeps that lower the chi-square distance to the targets."""

import numpy as np

from bglamtool._kernels import annealing as kernel
from bglamtool.arrays import Array
from bglamtool.synthesis.seeds import derive, uniform
from bglamtool.synthesis.solid.aura_counts import Stencils, count_volume, kernel_steps
from bglamtool.threads import map_threads

_MOST_WORKERS, _LEAST_VOXELS_A_WORKER = 8, 2**17
_VOXELS_A_CALL, _LEAST_TURNS = 2**15, 4
MIX = 0.0


class Annealer:
    """A volume, and its table of counts kept up to date."""

    def __init__(
        self, volume: Array, stencils: Stencils, target: Array, weights: Array, floor: float, threads: int
    ) -> None:
        """The energy is the sum of weights * (counts - target)**2 / (target + floor) / 2."""
        self.counts = count_volume(volume, stencils, threads)
        self._stencils, self._target, self._threads = stencils, target, threads
        self._weights, self._floor = weights, floor
        self._aim = target.copy()
        self._steps = kernel_steps(stencils)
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

    def sweep(self, temperature: float, freedom: float, key: int, learn=0.0) -> None:
        """Visits every voxel once.

        The planes are cut into slabs, too thick to see across. The even ones and the odd ones take
        turns, so slabs that work at once never see each other, whatever the threads.
        """
        depth, height, _ = self._padded.shape
        order = np.argsort(uniform(derive(key, 0), depth * height), kind="stable")
        slab_count = 2 * self._workers if self._workers > 1 else 1
        slab_of = (order // height + derive(key, 1) % depth) % depth * slab_count // depth
        turns = max(_LEAST_TURNS, self.volume.size // (slab_count * _VOXELS_A_CALL))
        slabs = [np.array_split(order[slab_of == slab], turns) for slab in range(slab_count)]
        # The least of costs plus such noise is a draw from their Boltzmann distribution.
        quantiles = (np.arange(kernel.NOISE_COUNT) + 0.5) / kernel.NOISE_COUNT
        noise = (temperature * np.log(-np.log(quantiles))).astype(np.float32)
        for turn in range(turns):
            for side in (slabs[::2], slabs[1::2]):
                if side:
                    self._redraw([slab[turn] for slab in side], noise, freedom, derive(key, 2))
        self._aim += learn * np.clip(self._target - self.counts, -self._target-self._floor, self._target+self._floor)

    def _redraw(self, batches: list[Array], noise: Array, freedom: float, key: int) -> None:
        stiffness = self._weights / ((1 - MIX) * self._target + MIX * self.counts + self._floor)
        # Each worker takes the others to do as it does, or together they would overshoot.
        slope = (len(batches) * stiffness).astype(np.float32)
        price = (stiffness * (self.counts - self._aim) + slope / 2).astype(np.float32)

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
