"""Figure 4-4 of the thesis for one channel at one scale: start, sweep, and know when to stop."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bglamtool._kernels.classic import UNITS_PER_PAIR, UNKNOWN, Sampler
from bglamtool.arrays import Array
from bglamtool.aura.counting import count_bglams
from bglamtool.synthesis.seeds import derive, uniform

# Ties let pixels change forever, so a run also ends when its latest sweeps have gained too little.
MOST_SWEEPS = 100
_PATIENCE = 2
# Small outputs sweep for longer: it is cheap, and they lay out all that follows.
_LEAST_GAIN, _LEAST_GAIN_WHEN_SMALL, _SMALL_OUTPUT = 0.04, 0.002, 32 * 32
# Table entries that one kernel call reads: some hundredths of a second, so that Ctrl-C is heard.
_ENTRIES_A_CALL = 2**28


@dataclass(frozen=True)
class Target:
    """One channel of the example at one scale, in terms of the levels that occur there."""

    levels: Array
    """The channel's levels that occur, rising. Labels are indices of these."""
    labels: Array
    mask: Array | None

    def matrices(self, offsets: Array) -> Array:
        return count_bglams(self.labels, offsets, len(self.levels), mask=self.mask, threads=1)


def target_of(plane: Array, mask: Array | None) -> Target:
    levels = np.flatnonzero(np.bincount(plane.ravel() if mask is None else plane[mask]))
    label_of = np.zeros(plane.max() + 1, np.uint16)
    label_of[levels] = np.arange(len(levels))
    return Target(levels.astype(np.uint16), label_of[plane], mask)


class Run:
    """Starts from white noise, or from the `coarser` output's levels at the even sites."""

    def __init__(
        self,
        target: Target,
        offsets: Array,
        shape: tuple[int, int],
        coarser: Array | None,
        key: int,
        threshold: float,
    ) -> None:
        self._target, self._offsets, self._key, self._threshold = target, offsets, key, threshold
        self._labels = np.full(shape, UNKNOWN, np.uint16)
        self._coarser = coarser
        self.distances: list[float] = []
        """Equation 3.13 at the start, and after each sweep so far."""

    @property
    def output(self) -> Array:
        return self._target.levels[self._labels]

    def steps(self) -> Iterator[bool]:
        """Does the work in short steps. True marks the end of a sweep, or of the start."""
        levels, pixels = len(self._target.levels), self._labels.size
        # Even with few levels, a neighbour costs as much as a row of some hundreds of entries.
        length = max(1, _ENTRIES_A_CALL // (2 * len(self._offsets) * (levels + 256)))
        parts = [(start, min(start + length, pixels)) for start in range(0, pixels, length)]
        if self._coarser is None:
            for start, stop in parts:
                noise = uniform(derive(self._key, 0, start), stop - start)
                self._labels.reshape(-1)[start:stop] = noise * levels
                yield False
        else:
            self._labels[::2, ::2] = np.searchsorted(self._target.levels, self._coarser)
        sampler = Sampler(self._labels, self._offsets, levels)
        for k in range(len(self._offsets)):
            # One at a time, the counts stay in the cache.
            sampler.add_target(k, self._target.matrices(self._offsets[k : k + 1])[0])
            yield False
        for part in parts:
            sampler.count(*part)
            yield False
        if self._coarser is not None:
            for part in parts:
                sampler.fill(derive(self._key, 1), *part)
                yield False
        changed = pixels
        while True:
            self.distances.append(float(sampler.distances.mean()) / (UNITS_PER_PAIR * pixels))
            yield True
            if not changed or self.distances[-1] <= self._threshold or self._has_stalled():
                return
            changed = 0
            for part in parts:
                changed += sampler.sweep(derive(self._key, 2, len(self.distances)), *part)
                yield False

    def _has_stalled(self) -> bool:
        sweeps = len(self.distances) - 1
        if sweeps < _PATIENCE:
            return False
        least = _LEAST_GAIN if self._labels.size > _SMALL_OUTPUT else _LEAST_GAIN_WHEN_SMALL
        gain = 1 - self.distances[-1] / self.distances[-1 - _PATIENCE]
        return gain < least or sweeps >= MOST_SWEEPS
