"""How much a volume changes from each slice to the next, against what its example allows."""

from collections.abc import Mapping, Sequence
from itertools import product
from math import isqrt, prod
from typing import NamedTuple

import numpy as np

from bglamtool.evaluation.signature import FAINTEST_GRAY, Signature
from bglamtool.evaluation.slices import Solid

Direction = tuple[int, ...]
# Axes, face diagonals and body diagonals: they lead from voxel to voxel, so nothing is resampled.
_DIRECTIONS = [step for step in product((0, 1, -1), repeat=3) if step > (0, 0, 0)]
_MOST_VOXELS = 2**17
# How many times the example's usual and largest change a volume may have.
_USUAL_LIMIT, _LARGEST_LIMIT = 1.5, 1.3
# The standard errors by which chance may raise a slice's change. Its voxels are not independent,
# so they are many; an example gets fewer, which gives the volume the benefit of the doubt.
_VOLUME_CHANCE, _EXAMPLE_CHANCE = 6, 2
_SUCCESS = "it changes from slice to slice no faster than the example does from line to line"


class Change(NamedTuple):
    """Mean absolute differences of luminance between one slice, or line, and the next."""

    usual: float
    largest: float
    """Less what chance may add in a small slice."""


def changes_of(solid: Solid, chance: float = _EXAMPLE_CHANCE) -> dict[Direction, Change]:
    """Along each direction that there is room for. An image is a volume of one plane."""
    changes = {direction: _change(solid, direction, chance) for direction in _DIRECTIONS}
    return {direction: change for direction, change in changes.items() if change is not None}


def changes_from_slopes(signature: Signature) -> dict[Direction, Change]:
    """A generous stand-in where the example's pixels are gone: the slope spans two of them."""
    return {(0, 0, 1): Change(float(signature.strengths[0, 1:3].max()), np.inf)}


def smoothness_of(
    examples: Sequence[Mapping[Direction, Change]], volume: Solid
) -> tuple[float, str]:
    """The score, at most 1 for a smooth volume, and its reason."""
    worst = 0.0, _SUCCESS
    for direction, change in changes_of(volume, _VOLUME_CHANCE).items():
        usual, largest = _allowed(examples, direction)
        along = f"along {direction_name(direction)}"
        pace, jump = change.usual / usual, change.largest / largest
        too_fast = f"from slice to slice {along} it changes {pace:.1f} times as much as the example"
        sudden = f"at one place {along} it changes suddenly from one slice to the next"
        score = max(pace / _USUAL_LIMIT, jump / _LARGEST_LIMIT)
        worst = max(worst, (score, too_fast if pace > _USUAL_LIMIT else sudden))
    return worst if worst[0] > 1 else (worst[0], _SUCCESS)


def direction_name(direction: Direction) -> str:
    """An axis's letter, or else (x, y, z)."""
    if np.count_nonzero(direction) == 1:
        return "zyx"[direction.index(1)]
    return str(direction[::-1])


def _allowed(
    examples: Sequence[Mapping[Direction, Change]], direction: Direction
) -> tuple[float, float]:
    """The most that the examples change over a step as long. Shorter steps are scaled up."""
    usual = largest = 0.0
    for step, change in (item for changes in examples for item in changes.items()):
        if (stretch := (np.count_nonzero(direction) / np.count_nonzero(step)) ** 0.5) >= 1:
            usual = max(usual, stretch * change.usual)
            largest = max(largest, stretch * change.largest, usual * _USUAL_LIMIT / _LARGEST_LIMIT)
    return float(usual + FAINTEST_GRAY), float(largest + FAINTEST_GRAY)


def _change(solid: Solid, direction: Direction, chance: float) -> Change | None:
    shape = solid.gray.shape
    # Taking every voxel along one axis of the direction leaves out no slice.
    dense = direction.index(1)
    stride = isqrt(prod(shape) // _MOST_VOXELS) + 1
    here, ahead = (
        tuple(
            slice(int(step == -sign), side - (step == sign), 1 if axis == dense else stride)
            for axis, (side, step) in enumerate(zip(shape, direction, strict=True))
        )
        for sign in (1, -1)
    )
    steps = np.abs(solid.shares(ahead) - solid.shares(here))
    known = ~np.isnan(steps)
    if not known.any():
        return None
    places = np.ix_(*(np.arange(side)[part] for side, part in zip(shape, here, strict=True)))
    slices = sum((step * place for step, place in zip(direction, places, strict=True)), sum(shape))
    slices, steps = np.asarray(slices)[known], steps[known]
    sizes, sums = np.bincount(slices), np.bincount(slices, steps)
    # The corners of an oblique stack are too small to say anything.
    large = 4 * sizes >= sizes.max()
    means, errors = sums[large] / sizes[large], float(steps.std()) / np.sqrt(sizes[large])
    return Change(float(sums.sum() / len(steps)), float((means - chance * errors).max()))
