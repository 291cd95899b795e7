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
# Standard errors of a slice's mean. They are many, because its voxels are far from independent.
_CHANCE = 6
SUCCESS = "it changes from slice to slice no faster than the example does from line to line"


class Change(NamedTuple):
    """Mean absolute differences of luminance between one slice, or line, and the next."""

    usual: float
    largest: float
    surely_reached: float
    """The largest, less what chance may add in a small slice."""


def changes_of(solid: Solid) -> dict[Direction, Change]:
    """Along each direction that there is room for. An image is a volume of one plane."""
    changes = {direction: _change(solid, direction) for direction in _DIRECTIONS}
    return {direction: change for direction, change in changes.items() if change is not None}


def changes_from_slopes(signature: Signature) -> dict[Direction, Change]:
    """A generous stand-in where the example's pixels are gone: the slope spans two of them."""
    return {(0, 0, 1): Change(float(signature.strengths[0, 1:3].max()), np.inf, np.inf)}


def smoothness_of(
    examples: Sequence[Mapping[Direction, Change]], volume: Mapping[Direction, Change]
) -> tuple[float, str]:
    """The score, at most 1 for a smooth volume, and its reason."""
    worst = 0.0, SUCCESS
    for direction, change in volume.items():
        usual, largest = _allowed(examples, direction)
        along = f"along {direction_name(direction)}"
        pace, jump = change.usual / usual, change.surely_reached / largest
        too_fast = f"from slice to slice {along} it changes {pace:.1f} times as much as the example"
        sudden = f"at one place {along} it changes suddenly from one slice to the next"
        score = max(pace / _USUAL_LIMIT, jump / _LARGEST_LIMIT)
        worst = max(worst, (score, too_fast if pace > _USUAL_LIMIT else sudden))
    return worst if worst[0] > 1 else (worst[0], SUCCESS)


def direction_name(direction: Direction) -> str:
    """An axis's letter, or else (x, y, z)."""
    if np.count_nonzero(direction) == 1:
        return "zyx"[direction.index(1)]
    return str(direction[::-1])


def _allowed(
    examples: Sequence[Mapping[Direction, Change]], direction: Direction
) -> tuple[float, float]:
    """The most that the examples change over a step as long, in any direction."""
    known = [(_length(step), change) for changes in examples for step, change in changes.items()]
    wanted = _length(direction)
    # A longer step than the examples have changes at most in proportion to its length.
    nearest = max((length for length, _ in known if length <= wanted), default=wanted)
    alike = [change for length, change in known if length == nearest]
    usual = max((change.usual for change in alike), default=0)
    largest = max((change.largest for change in alike), default=0)
    return usual * wanted / nearest + FAINTEST_GRAY, largest * wanted / nearest + FAINTEST_GRAY


def _length(direction: Direction) -> float:
    return float(np.count_nonzero(direction) ** 0.5)


def _change(solid: Solid, direction: Direction) -> Change | None:
    shape = solid.gray.shape
    # Taking every voxel along one axis of the direction leaves out no slice.
    dense = direction.index(1)
    sparse = [side for axis, side in enumerate(shape) if axis != dense]
    stride = isqrt(prod(shape) // _MOST_VOXELS) + 1 if min(sparse) > 1 else 1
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
    sure = means - _CHANCE * errors
    return Change(float(sums.sum() / len(steps)), float(means.max()), float(sure.max()))
