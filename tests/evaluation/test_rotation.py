import numpy as np
import pytest
from scipy.ndimage import convolve

from bglamtool.evaluation.planes import Planes
from bglamtool.evaluation.rotation import TURNS, best_turn
from bglamtool.evaluation.signature import signature_of


def measured(stack):
    gray = np.ascontiguousarray(stack, np.float32)
    return signature_of(Planes(gray, gray[..., None], (0, 1)))


@pytest.mark.parametrize("turn", TURNS)
def test_a_turned_signature_is_that_of_the_turned_texture(turn):
    dots = np.random.default_rng(0).random((1, 65, 65)) < 0.04
    flag = [[4, 3, 2, 1], [3, 1, 0, 0], [1, 0, 0, 0]]
    stack = convolve(dots / 8, [flag])
    before, after = measured(stack), measured(turn.of_stack(stack))
    turned = turn.of_signature(before)
    assert turned.matrices[0] == pytest.approx(after.matrices[0], abs=1e-6)
    assert turned.strengths[:3] == pytest.approx(after.strengths[:3], rel=1e-4)
    assert best_turn(before, after) == turn
