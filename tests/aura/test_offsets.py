import numpy as np
import pytest

from bglamtool.aura.offsets import as_offsets, distinct_offsets, window_offsets
from bglamtool.core.errors import InputError


@pytest.mark.parametrize("window", [3, 5, 63])
def test_a_window_holds_all_but_its_centre_and_mirrors_itself(window):
    offsets = window_offsets(window)
    assert len(set(map(tuple, offsets)) - {(0, 0)}) == len(offsets) == window**2 - 1
    assert offsets[0].tolist() == [-(window // 2)] * 2
    assert np.array_equal(offsets[::-1], -offsets)


def test_distinct_offsets_drops_repeats():
    assert distinct_offsets([(1, 0), (0, 1), (1, 0)], 2).tolist() == [[0, 1], [1, 0]]


@pytest.mark.parametrize(("window", "message"), [(4, "odd"), (1, "3 to 63"), (65, "3 to 63")])
def test_bad_windows_are_refused(window, message):
    with pytest.raises(InputError, match=message):
        window_offsets(window)


@pytest.mark.parametrize(
    ("offsets", "message"),
    [
        ((0, 1), "shape"),
        (np.zeros((0, 2), int), "shape"),
        ([(0, 1), (1,)], "differ in length"),
        ([(0.5, 1)], "whole numbers"),
        ([(-(2**63), 0)], "longer than any image"),
        (np.array([(2**64 - 1, 0)], np.uint64), "longer than any image"),
    ],
)
def test_bad_offsets_are_refused(offsets, message):
    with pytest.raises(InputError, match=message):
        as_offsets(offsets, 2)
