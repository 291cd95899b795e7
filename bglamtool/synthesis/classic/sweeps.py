"""The thesis's sampling of each channel at one scale: start, sweep, and know when to stop.

A sweep visits the pixels, and gives each a level that brings the output's matrices nearer to the
example's (chapter 4 of Qin's thesis).
"""

from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, Literal, TypeVar

import numpy as np

from bglamtool._kernels.classic import UNITS_PER_PAIR, UNKNOWN, PooledSampler, Sampler, SolidSampler
from bglamtool.aura.counting import count_bglams
from bglamtool.core.arrays import Array, size_text
from bglamtool.core.seeds import derive, uniform
from bglamtool.core.threads import map_threads
from bglamtool.synthesis.options import BaseOptions

# Ties let pixels change forever, so a run also ends when its latest sweeps have gained too little.
MOST_SWEEPS = 100
_PATIENCE = 2
# Small outputs sweep for longer: it is cheap, and they lay out all that follows.
_LEAST_GAIN, _LEAST_GAIN_WHEN_SMALL, _SMALL_OUTPUT = 0.04, 0.002, 32 * 32
# Table entries that one kernel call reads: some hundredths of a second, so that Ctrl-C is heard.
_ENTRIES_A_CALL = 2**28
_SHARE_LEFT_BY_A_SWEEP = 0.8

Matrices = Literal["bglam", "glcm", "sglam"]
ImageSampler = Sampler | PooledSampler
Kernel = TypeVar("Kernel", bound=ImageSampler | SolidSampler)


@dataclass(frozen=True)
class Target:
    """One channel of the example at one scale, in terms of the levels that occur there."""

    levels: Array
    """The channel's levels that occur, rising. Labels are indices of these."""
    labels: Array
    mask: Array | None

    def matrices(self, offsets: Array) -> Array:
        return count_bglams(self.labels, offsets, len(self.levels), mask=self.mask, threads=1)


def targets_of(planes: Sequence[Array], masks: Sequence[Array | None]) -> list[Target]:
    """A target for each plane, all on the same levels."""
    occurs = np.zeros(max(int(plane.max()) for plane in planes) + 1, bool)
    for plane, mask in zip(planes, masks, strict=True):
        occurs[plane if mask is None else plane[mask]] = True
    levels = np.flatnonzero(occurs).astype(np.uint16)
    label_of = np.zeros(len(occurs), np.uint16)
    label_of[levels] = np.arange(len(levels))
    return [
        Target(levels, label_of[plane], mask) for plane, mask in zip(planes, masks, strict=True)
    ]


class Run(ABC, Generic[Kernel]):
    """One channel at one scale. It starts from white noise, or from the `coarser` output."""

    def __init__(
        self,
        levels: Array,
        offsets: Array,
        shape: tuple[int, ...],
        coarser: Array | None,
        key: int,
        threshold: float,
    ) -> None:
        self._levels, self._offsets, self._key, self._threshold = levels, offsets, key, threshold
        self._labels = np.full(shape, UNKNOWN, np.uint16)
        self._coarser = coarser
        self.shape = shape
        self.distances: list[float] = []
        """At the start, and after each sweep so far."""

    @property
    def output(self) -> Array:
        return self._levels[self._labels]

    def steps(self) -> Iterator[bool]:
        """Does the work in short steps. True marks the end of a sweep, or of the start."""
        if self._coarser is None:
            for start, stop in self._parts(self._labels.size):
                noise = uniform(derive(self._key, 0, start), stop - start)
                self._labels.reshape(-1)[start:stop] = noise * len(self._levels)
                yield False
        sampler, tour = yield from self._start()
        changed = self._labels.size
        while True:
            self.distances.append(self._distance(sampler))
            yield True
            if not changed or self.distances[-1] <= self._threshold or self._has_stalled():
                return
            changed = 0
            for part in tour:
                changed += sampler.sweep(derive(self._key, 2, len(self.distances)), *part)
                yield False

    @abstractmethod
    def _start(self) -> Generator[bool, None, tuple[Kernel, list[tuple[int, int]]]]:
        """A sampler that is ready to sweep, and the parts of a sweep."""

    @abstractmethod
    def _distance(self, sampler: Kernel) -> float: ...

    @abstractmethod
    def _least_gain(self) -> float:
        """The share of the distance that the latest sweeps must remove for the run to go on."""

    def _parts(self, count: int, pixels_each: int = 1) -> list[tuple[int, int]]:
        # Even with few levels, a neighbour costs as much as a row of some hundreds of entries.
        entries = pixels_each * 2 * len(self._offsets) * (len(self._levels) + 256)
        length = max(1, _ENTRIES_A_CALL // entries)
        return [(start, min(start + length, count)) for start in range(0, count, length)]

    def _has_stalled(self) -> bool:
        sweeps = len(self.distances) - 1
        if sweeps < _PATIENCE:
            return False
        gain = 1 - self.distances[-1] / self.distances[-1 - _PATIENCE]
        return gain < self._least_gain() or sweeps >= MOST_SWEEPS


class ImageRun(Run[ImageSampler]):
    """Figure 4-4, lowering equation 3.13. A coarser output's levels start at the even sites."""

    def __init__(
        self,
        target: Target,
        offsets: Array,
        shape: tuple[int, int],
        coarser: Array | None,
        key: int,
        threshold: float,
        matrices: Matrices = "bglam",
    ) -> None:
        super().__init__(target.levels, offsets, shape, coarser, key, threshold)
        self._target, self._matrices = target, matrices

    def _start(self) -> Generator[bool, None, tuple[ImageSampler, list[tuple[int, int]]]]:
        parts = self._parts(self._labels.size)
        if self._coarser is not None:
            self._labels[::2, ::2] = np.searchsorted(self._levels, self._coarser)
        count = len(self._offsets)
        pools = np.zeros(count, int) if self._matrices == "sglam" else np.arange(count)
        plane = self._labels, self._offsets, len(self._levels)
        sampler = Sampler(*plane) if self._matrices == "bglam" else PooledSampler(*plane, pools)
        for pool in range(pools[-1] + 1):
            # One at a time, the counts stay in the cache.
            first, *others = self._offsets[pools == pool, None]
            (counts,) = self._target.matrices(first)
            for offset in others:
                counts += self._target.matrices(offset)[0]
                yield False
            sampler.add_target(pool, counts)
            yield False
        for part in parts:
            sampler.count(*part)
            yield False
        if self._coarser is not None:
            for part in parts:
                sampler.fill(derive(self._key, 1), *part)
                yield False
        return sampler, parts

    def _distance(self, sampler: ImageSampler) -> float:
        mean = float(sampler.distances.sum()) / len(self._offsets)
        return mean / (UNITS_PER_PAIR * self._labels.size)

    def _least_gain(self) -> float:
        return _LEAST_GAIN if self._labels.size > _SMALL_OUTPUT else _LEAST_GAIN_WHEN_SMALL


def run_together(runs: Sequence[Run[Kernel]], scale: int, options: BaseOptions) -> list[Array]:
    """Runs the channels side by side, and reports whenever all have ended a sweep."""
    shape = runs[0].shape
    stage = f"sample {size_text(shape)}"
    # A scale is most of the work up to its end, in an unknown number of sweeps.
    coarser_share = 0.5 ** len(shape)
    end, left = coarser_share**scale, 1 - coarser_share
    active = [run.steps() for run in runs]
    while active:
        active = _advance_a_sweep(active, options.threads)
        left *= _SHARE_LEFT_BY_A_SWEEP if active else 0
        options.report(end * (1 - left), stage, sum(run.distances[-1] for run in runs) / len(runs))
    return [run.output for run in runs]


def _advance_a_sweep(runs: list[Iterator[bool]], threads: int) -> list[Iterator[bool]]:
    """The runs that have not stopped. Threads come back after every step, to let Ctrl-C in."""
    going = []
    while runs:
        states = list(
            zip(runs, map_threads(lambda run: next(run, None), runs, threads), strict=True)
        )
        going += [run for run, swept in states if swept]
        runs = [run for run, swept in states if swept is False]
    return going
