"""The signature of a turned or mirrored texture, without measuring it again."""

from itertools import product
from typing import NamedTuple

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.evaluation.bands import LEVELS, OFFSETS
from bglamtool.evaluation.gaps import matrix_distances
from bglamtool.evaluation.signature import Signature

_OFFSETS = [tuple(offset) for offset in OFFSETS.tolist()]
_TELLING_SCALES = 3


class Turn(NamedTuple):
    """Swaps rows and columns or not, and then walks each forwards (1) or backwards (-1)."""

    swap: bool
    down: int
    right: int

    def of_stack(self, stack: Array) -> Array:
        return (stack.swapaxes(1, 2) if self.swap else stack)[:, :: self.down, :: self.right]

    def of_signature(self, signature: Signature) -> Signature:
        matrices = np.empty_like(signature.matrices)
        for k, offset in enumerate(_OFFSETS):
            down, right = self._before(*offset)
            if (down, right) in _OFFSETS:
                matrices[:, :, k] = signature.matrices[:, :, _OFFSETS.index((down, right))]
            else:
                opposite = signature.matrices[:, :, _OFFSETS.index((-down, -right))]
                matrices[:, :, k] = opposite.swapaxes(-2, -1)
        # A slope's level is 3 * across + down, each from 0 (falling) to 2 (rising).
        slopes = [self._before(level % 3 - 1, level // 3 - 1) for level in range(LEVELS)]
        levels = [3 * (across + 1) + down + 1 for down, across in slopes]
        matrices[:, 1] = matrices[:, 1][..., levels, :][..., levels]
        straight = (2, 1) if self.swap else (1, 2)
        diagonal = (3, 4) if self.down == self.right else (4, 3)
        strengths = signature.strengths[:, [0, *straight, *diagonal]]
        return Signature(matrices, strengths, signature.pixels, signature.tones)

    def _before(self, down: int, right: int) -> tuple[int, int]:
        """The vector that this turn takes to (down, right)."""
        down, right = down * self.down, right * self.right
        return (right, down) if self.swap else (down, right)


TURNS = [Turn(*choice) for choice in product((False, True), (1, -1), (1, -1))]
"""All 8. The first changes nothing."""


def best_turn(signature: Signature, goal: Signature) -> Turn:
    """The turn after which the finer matrices of `signature` are nearest to those of `goal`."""

    def distance(turn: Turn) -> float:
        turned = turn.of_signature(signature).matrices
        return float(
            matrix_distances(turned[:_TELLING_SCALES], goal.matrices[:_TELLING_SCALES]).sum()
        )

    return min(TURNS, key=distance)
