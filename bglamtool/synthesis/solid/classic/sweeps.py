"""Figure 5-4 of the thesis for one channel at one scale, and the weights of its distance."""

from collections.abc import Generator, Sequence

import numpy as np

from bglamtool._kernels.classic import BRICK_SIDE, UNITS_PER_PAIR, WHOLE_WEIGHT, SolidSampler
from bglamtool.core.arrays import Array
from bglamtool.synthesis.classic.sweeps import Run, Target

# Late sweeps of a large volume cost as much as early ones, and change little that can be seen.
_LEAST_GAIN, _LEAST_GAIN_WHEN_SMALL, _SMALL_VOLUME = 0.4, 0.04, 32**3


def slice_weights(shape: Sequence[int], constrained: Sequence[bool]) -> list[Array | None]:
    """For each slice, the mean over its voxels of the squared direction cosine (equation 5.3).

    Equation 5.1 sums over voxels, but those of a slice share its distance: so it is a sum over
    slices, with these weights. An axis that is not `constrained` has none, and no part in a cosine.
    """
    squares = [
        (np.arange(side) - (side - 1) / 2) ** 2 * used
        for side, used in zip(shape, constrained, strict=True)
    ]
    sums = [np.zeros(side) for side in shape]
    in_plane = np.add.outer(squares[1], squares[2])
    for z, height in enumerate(squares[0]):
        total = in_plane + height
        inverse = 1 / np.where(total, total, np.inf)
        at_centre = (total == 0) / sum(constrained)
        sums[0][z] = height * inverse.sum() + at_centre.sum()
        sums[1] += squares[1] * inverse.sum(axis=1) + at_centre.sum(axis=1)
        sums[2] += squares[2] * inverse.sum(axis=0) + at_centre.sum(axis=0)
    voxels = shape[0] * in_plane.size
    return [
        total * len(total) / voxels if used else None
        for total, used in zip(sums, constrained, strict=True)
    ]


class SolidRun(Run[SolidSampler]):
    """Lowers equation 5.1. `targets` and `weights` are None for an axis whose slices are free."""

    def __init__(
        self,
        targets: Sequence[Target | None],
        weights: Sequence[Array | None],
        offsets: Array,
        shape: tuple[int, ...],
        coarser: Array | None,
        key: int,
        threshold: float,
    ) -> None:
        self._targets = {axis: target for axis, target in enumerate(targets) if target}
        levels = next(iter(self._targets.values())).levels
        super().__init__(levels, offsets, shape, coarser, key, threshold)
        self._weights = [
            None if shares is None else np.rint(shares * WHOLE_WEIGHT).astype(np.int64)
            for shares in weights
        ]

    def _start(self) -> Generator[bool, None, tuple[SolidSampler, list[tuple[int, int]]]]:
        if self._coarser is not None:
            self._labels[:] = _doubled(self._coarser, self._levels, self.shape)
        sampler = SolidSampler(self._labels, self._offsets, len(self._levels), self._weights)
        for axis, target in self._targets.items():
            matrices = target.matrices(self._offsets)
            for plane in sampler.slices[axis]:
                for k, matrix in enumerate(matrices):
                    plane.add_target(k, matrix)
                for part in self._parts(self._labels.size // self.shape[axis]):
                    plane.count(*part)
                    yield False
        return sampler, self._parts(sampler.bricks, 3 * BRICK_SIDE**3)

    def _distance(self, sampler: SolidSampler) -> float:
        total = sum(
            int(weight) * int(plane.distances.sum())
            for planes, weights in zip(sampler.slices, self._weights, strict=True)
            if weights is not None
            for plane, weight in zip(planes, weights, strict=True)
        )
        return total / (WHOLE_WEIGHT * UNITS_PER_PAIR * len(self._offsets) * self._labels.size)

    def _least_gain(self) -> float:
        return _LEAST_GAIN if self._labels.size > _SMALL_VOLUME else _LEAST_GAIN_WHEN_SMALL


def _doubled(coarser: Array, levels: Array, shape: Sequence[int]) -> Array:
    """Labels with `coarser`'s levels at the even sites, and the means of those in between."""
    eighths = np.searchsorted(levels, np.arange(coarser.max() + 1)).astype(np.uint16)[coarser]
    for axis, side in enumerate(shape):
        known = np.moveaxis(eighths, axis, 0)
        finer = np.empty((side, *known.shape[1:]), np.uint16)
        finer[::2] = 2 * known
        finer[1::2] = (known + np.roll(known, -1, 0))[: side // 2]
        eighths = np.moveaxis(finer, 0, axis)
    eighths += 4
    eighths //= 8
    return eighths
