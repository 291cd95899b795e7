"""The counts that a solid should have, read from views or from an example volume."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.core.errors import InputError
from bglamtool.synthesis.solid.aura.counts import (
    BLOCK_CODES,
    Stencils,
    count_example_blocks,
    count_matrices,
)
from bglamtool.synthesis.solid.aura.palette import UNUSED, Palette

Offset = tuple[int, ...]

_FITTING_ROUNDS, _ENOUGH_SAMPLES, _MOST_ENTRIES = 30, 2**20, 2**20


class Grid(NamedTuple):
    grid: Array
    """The levels of an image or a volume."""
    axes: tuple[int, ...]
    """The solid's axes that the grid's lie along."""


class Reach(NamedTuple):
    """Where a voxel's neighbours lie."""

    radius: int
    """Every offset of this window counts."""
    lags: tuple[int, ...]
    """And these multiples of the shortest ones."""
    strides: tuple[int, ...]
    """The spacings of the voxels of 3x3 blocks."""
    diagonals: bool


class Targets(NamedTuple):
    stencils: Stencils
    shares: Array
    matrices: Array
    """(offset, level, neighbour), each summing to 1."""
    blocks: Array
    """(set, plane, code), each summing to 1."""
    samples: int
    """How many pixels they were counted on."""


def read_targets(
    examples: Sequence[Grid],
    palette: Palette,
    reach: Reach,
    shape: Sequence[int],
    spacing: int,
    threads: int = 1,
) -> Targets:
    """For a solid of `shape` whose voxels lie `spacing` pixels apart.

    What would meet itself around the solid, or does not fit in the examples, is left out.
    """
    levels = len(palette.shares)
    found: dict[Offset, list[Array]] = defaultdict(list)
    planes, blocks = [], []
    for example, apart in (_thinned(example, spacing) for example in examples):
        offsets = [d for d in _offsets(example.axes, reach) if (2 * np.abs(d) < shape).all()]
        for offset, matrix in _matrices(example, offsets, apart, levels, threads):
            found[offset].append(matrix)
        for steps in _planes(example.axes, reach):
            if (2 * np.abs(steps).sum(axis=0) < shape).all():
                own_steps = apart * steps[:, example.axes]
                counts = count_example_blocks(example.grid, own_steps, palette.sets)
                if counts.any():
                    planes.append(steps)
                    blocks.append(counts / counts[0].sum())
    matrices = np.reshape([sum(parts) for parts in found.values()], (-1, levels, levels))
    stencils = Stencils(
        np.array(list(found), np.int64).reshape(-1, 3),
        np.array(planes, np.int64).reshape(-1, 2, 3),
        palette.sets,
    )
    return Targets(
        stencils,
        palette.shares,
        _with_margins(matrices, palette.shares),
        np.reshape(blocks, (-1, len(palette.sets), BLOCK_CODES)).swapaxes(0, 1),
        min(int(np.count_nonzero(example.grid != UNUSED)) for example in examples),
    )


def check_reach(examples: Sequence[Grid], reach: Reach, levels: int) -> None:
    count = len({offset for example in examples for offset in _offsets(example.axes, reach)})
    if count * levels**2 > _MOST_ENTRIES:
        raise InputError(
            f"window is {2 * reach.radius + 1}, which makes {count} matrices of {levels} levels, "
            "too many for a solid; use a smaller window or fewer levels"
        )


def _thinned(example: Grid, spacing: int) -> tuple[Grid, int]:
    """A large example is counted on every other pixel, while `spacing` allows."""
    grid = example.grid
    while spacing > 1 and np.count_nonzero(grid != UNUSED) >> grid.ndim >= _ENOUGH_SAMPLES:
        grid, spacing = grid[(slice(None, None, 2),) * grid.ndim], spacing // 2
    return Grid(grid, example.axes), spacing


def _offsets(axes: tuple[int, ...], reach: Reach) -> list[Offset]:
    """One of each pair of opposite offsets that an example along `axes` has a say on."""
    near = list(product(range(-reach.radius, reach.radius + 1), repeat=3))
    far = [(z * n, y * n, x * n) for n in reach.lags for z, y, x in product((-1, 0, 1), repeat=3)]

    def is_seen(offset: Offset) -> bool:
        outside = [abs(offset[axis]) for axis in range(3) if axis not in axes]
        if not any(outside):
            return True
        return reach.diagonals and all(offset) and outside[0] in (abs(offset[a]) for a in axes)

    return sorted(offset for offset in {*near, *far} if offset > (0, 0, 0) and is_seen(offset))


def _planes(axes: tuple[int, ...], reach: Reach) -> Iterator[Array]:
    unit = np.eye(3, dtype=np.int64)
    for stride, (a, b) in product(reach.strides, combinations(axes, 2)):
        yield stride * unit[[a, b]]
        if reach.diagonals and len(axes) == 3 and stride == 1:
            yield np.array([unit[3 - a - b], unit[a] + unit[b]])
            yield np.array([unit[3 - a - b], unit[a] - unit[b]])


def _matrices(
    example: Grid, offsets: list[Offset], spacing: int, levels: int, threads: int
) -> Iterator[tuple[Offset, Array]]:
    readings = {offset: _readings(spacing * np.array(offset), example.axes) for offset in offsets}
    readings = {
        offset: reading
        for offset, reading in readings.items()
        if all((np.abs(step) < example.grid.shape).all() for step, _ in reading)
    }
    if not readings:
        return
    steps = np.array([step for reading in readings.values() for step, _ in reading])
    counts = count_matrices(example.grid, steps, levels, threads)
    shares = iter(counts / np.maximum(counts.sum(axis=(1, 2), keepdims=True), 1))
    for offset, reading in readings.items():
        matrix = np.sum([weight * next(shares) for _, weight in reading], axis=0)
        if matrix.any():
            yield offset, matrix


def _readings(offset: Array, axes: tuple[int, ...]) -> list[tuple[Array, float]]:
    """The example's own offsets that stand for the solid's `offset`, with their weights.

    An offset in a diagonal plane is turned into the view, where it ends between two pixels.
    """
    own = offset[list(axes)]
    outside = np.abs(offset).sum() - np.abs(own).sum()
    if not outside:
        return [(own, 1.0)]
    whole, part = divmod(float(outside) * 2**0.5, 1)
    readings = []
    for axis in np.flatnonzero(np.abs(own) == outside):
        for length, weight in ((whole, 1 - part), (whole + 1, part)):
            turned = own.copy()
            turned[axis] = np.sign(own[axis]) * length
            readings.append((turned, weight))
    return readings


def _with_margins(matrices: Array, shares: Array) -> Array:
    """Scales rows and columns until they sum to `shares`, as those of a periodic solid must."""
    fitted = matrices + 1e-9
    for _ in range(_FITTING_ROUNDS):
        fitted *= shares[:, None] / np.maximum(fitted.sum(axis=2, keepdims=True), 1e-30)
        fitted *= shares / np.maximum(fitted.sum(axis=1, keepdims=True), 1e-30)
    return fitted
