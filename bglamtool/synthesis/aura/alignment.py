"""Moves whole pieces of a patchwork by a pixel, where that makes their seams fit better.

A piece is all patches of one shift. Pieces are placed at a coarse scale, so at each finer one they
may be half a coarse pixel off. Half of them move at a time, lest two pass each other.
"""

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.core.seeds import uniform
from bglamtool.synthesis.aura.patchwork import HALF, Patchwork

_TURNS = 3
# Staying counts as this much of its cost.
_INERTIA = 0.97
# Pieces with fewer patches along their rim are left to the search.
_LEAST_RIM = 16
_NUDGES = (np.indices((3, 3)).reshape(2, -1).T + 1) % 3 - 1


def align_pieces(work: Patchwork, key: int) -> None:
    (height, width), line = work.shape, work.packed.shape[1]
    down, right = work.places[..., 0] - work.rows[:, None], work.places[..., 1] - work.columns
    shifts = down % height * width + right % width
    own, other, steps = _seams(shifts, (line * work.stride // 2, work.stride // 2))
    names, pieces = np.unique(shifts.ravel()[own], return_inverse=True)
    if not len(names):
        return
    centres = (work.places[..., 0] * line + work.places[..., 1]).ravel() + HALF * (line + 1)
    ours, theirs = centres[own] + steps, centres[other] - steps
    their_pieces = np.searchsorted(names, shifts.ravel()[other])
    pixels, moves = work.packed.view(np.uint32).ravel(), _NUDGES @ np.array([line, 1])

    def colours(places: Array) -> Array:
        return pixels.take(places, mode="clip").view(np.uint8).reshape(-1, 4).astype(np.float32)

    chosen = np.zeros(len(names), int)
    is_first, is_large = uniform(key, len(names)) < 0.5, np.bincount(pieces) >= _LEAST_RIM
    for turn in range(_TURNS):
        moving = is_large & (is_first ^ (turn % 2 == 1))
        at = np.flatnonzero(moving[pieces])
        wanted, places = colours(theirs[at] + moves[chosen[their_pieces[at]]]), ours[at]
        gaps = (colours(places + move) - wanted for move in moves)
        squares = (np.einsum("pc,pc->p", gap, gap) for gap in gaps)
        costs = np.array([np.bincount(pieces[at], own, len(names)) for own in squares], float)
        costs[0] *= _INERTIA
        chosen[moving] = np.argmin(costs, axis=0)[moving]
    work.move_to(work.places + _NUDGES[chosen][np.searchsorted(names, shifts)])


def _seams(shifts: Array, halfway: tuple[int, int]) -> list[Array]:
    """For each side of each seam: a patch, its neighbour, and the step to halfway between them."""
    grid, sides = np.arange(shifts.size).reshape(shifts.shape), []
    for axis, step in enumerate(halfway):
        apart = shifts != np.roll(shifts, -1, axis)
        own, other = grid[apart], np.roll(grid, -1, axis)[apart]
        sides += [(own, other, np.full(len(own), step)), (other, own, np.full(len(own), -step))]
    return [np.concatenate(parts) for parts in zip(*sides, strict=True)]
