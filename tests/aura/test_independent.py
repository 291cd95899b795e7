import numpy as np
import pytest

from bglamtool.aura.independent import independent_matrices


def sparse_matrices(count):
    return np.random.default_rng(0).poisson(0.1, (count, 40, 40))


def test_unrelated_matrices_are_all_kept():
    assert independent_matrices(sparse_matrices(5)).tolist() == [0, 1, 2, 3, 4]


def test_copies_and_sums_are_dropped():
    a, b, c = sparse_matrices(3)
    matrices = np.array([a + b, a, 3 * a, b, b + c, c, a + b + c])
    assert independent_matrices(matrices).tolist() == [1, 3, 5]


@pytest.mark.parametrize("matrix", [[[0]], [[5]], [[1, 1], [1, 1]], [[4, 1], [0, 2]]])
def test_equal_matrices_leave_one(matrix):
    assert independent_matrices(np.array([matrix] * 4)).tolist() == [0]
