import numpy as np
from hypothesis import given, strategies as st
from numpy.lib.stride_tricks import sliding_window_view

from bglamtool.imaging.windows import box_sums, whole_windows, window_sums


@given(st.integers(0, 99), st.integers(1, 7), st.integers(1, 9))
def test_whole_windows_agree_with_a_plain_search(seed, rows, columns):
    used = np.random.default_rng(seed).random((7, 9)) > 0.03
    expected = sliding_window_view(used, (rows, columns)).all(axis=(2, 3))
    assert np.array_equal(whole_windows(used, (rows, columns)), expected)
    assert whole_windows(used, (rows, columns)).flags.c_contiguous  # Kernels read it.


def test_no_window_fits_in_a_smaller_image():
    for used in (np.ones((5, 12), bool), np.eye(5, 12, dtype=bool)):
        assert whole_windows(used, (8, 8)).size == 0


def test_both_sums_agree_on_integers():
    values = np.random.default_rng(0).integers(0, 99, (11, 13))
    assert np.array_equal(window_sums(values, 4), box_sums(values, (4, 4)))
