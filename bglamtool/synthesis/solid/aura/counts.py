"""What the solid sampler counts: aura matrices, and the 3x3 configurations of sets of levels."""

from itertools import product
from typing import NamedTuple

import numpy as np

from bglamtool.aura.counting import count_bglams
from bglamtool.core.arrays import Array
from bglamtool.synthesis.solid.aura.palette import UNUSED

BLOCK_CODES = 512
# Work is done in parts, to spare memory and let Ctrl-C through.
_CHUNK, _PAIRS_A_CALL = 2**18, 2**29


class Stencils(NamedTuple):
    offsets: Array
    """(offset, axis), one of each pair of opposites."""
    planes: Array
    """(plane, 2, axis): the steps down and across a 3x3 block."""
    sets: Array
    """(set, level), as in the palette."""


def as_table(histogram: Array, matrices: Array, blocks: Array) -> Array:
    """(level), (offset, level, neighbour) and (set, plane, code) in the order of the kernel."""
    both_ways = np.stack([matrices.swapaxes(1, 2), matrices], axis=1)
    return np.concatenate([histogram, both_ways.ravel(), blocks.ravel()])


def count_matrices(
    grid: Array, offsets: Array, levels: int, threads: int, *, wrap: bool = False
) -> Array:
    """(offset, level, neighbour). Without `wrap`, the pairs that lie on the texture."""
    used = None if grid.max() < UNUSED else grid != UNUSED
    known = grid if used is None else grid * used
    boundary, step = "wrap" if wrap else "discard", max(_PAIRS_A_CALL // grid.size, 1)
    parts = [
        count_bglams(known, part, levels, boundary=boundary, mask=used, threads=threads)
        for part in np.split(offsets, range(step, len(offsets), step))
    ]
    return np.concatenate(parts)


def count_volume(volume: Array, stencils: Stencils, threads: int = 1) -> Array:
    """The table of a volume that wraps around."""
    levels = stencils.sets.shape[1]
    offsets = np.array([(0, 0, 0), *stencils.offsets.tolist()])
    matrices = count_matrices(volume, offsets, levels, threads, wrap=True)
    blocks = np.zeros((len(stencils.sets), len(stencils.planes), BLOCK_CODES), np.int64)
    beyond = 2 * int(stencils.planes[..., 0].sum(axis=1).max(initial=0))
    depth = max(8 * _CHUNK // volume[0].size, beyond, 1)
    for start in range(0, len(volume), depth):
        stop = min(start + depth, len(volume))
        slab = volume.take(range(start, stop + beyond), axis=0, mode="wrap")
        for which, members in enumerate(stencils.sets):
            inside = members[slab]
            for plane, steps in enumerate(stencils.planes):
                blocks[which, plane] += _histogram(_codes(inside, steps)[: stop - start])
    return as_table(matrices[0].diagonal(), matrices[1:], blocks)


def count_example_blocks(grid: Array, steps: Array, sets: Array) -> Array:
    """(set, code): the blocks that lie wholly on the texture of an image or a volume."""
    reach = [sorted((0, 2 * a, 2 * b, 2 * (a + b))) for a, b in steps.T.tolist()]
    inner = tuple(slice(-r[0], max(n - r[-1], 0)) for r, n in zip(reach, grid.shape, strict=True))
    unused = grid == UNUSED
    whole = _codes(unused.view(np.uint8), steps)[inner] == 0 if unused.any() else Ellipsis
    members = np.pad(sets, [(0, 0), (0, UNUSED + 1 - sets.shape[1])])
    return np.array([_histogram(_codes(row[grid], steps)[inner][whole]) for row in members])


def _codes(inside: Array, steps: Array) -> Array:
    """Bit 3 * i + j of a site's code is `inside` at i steps down and j across, wrapped around."""
    axes = tuple(range(inside.ndim))
    down, across = steps
    line = inside + 2 * np.roll(inside, -across, axes) + 4 * np.roll(inside, -2 * across, axes)
    codes = np.roll(line, -2 * down, axes).astype(np.uint16)
    codes *= 64
    codes += 8 * np.roll(line, -down, axes) + line
    return codes


def _histogram(codes: Array) -> Array:
    flat = codes.ravel()
    counts = np.zeros(BLOCK_CODES, np.int64)
    for start in range(0, len(flat), _CHUNK):
        counts += np.bincount(flat[start : start + _CHUNK], minlength=BLOCK_CODES)
    return counts


def kernel_steps(stencils: Stencils) -> Array:
    """The steps to a voxel's faces, to its neighbours both ways, and to each plane's 5x5 frame."""
    faces = np.eye(3, dtype=np.int64)
    both_ways = np.stack([stencils.offsets, -stencils.offsets], axis=1)
    frames = np.array(list(product(range(-2, 3), repeat=2))) @ stencils.planes
    return np.concatenate([faces, -faces, both_ways.reshape(-1, 3), frames.reshape(-1, 3)])
