import numpy as np
import pytest

from bglamtool.aura.levels import quantize
from bglamtool.core.errors import InputError


def test_eight_bit_rule_at_every_number_of_levels():
    values = np.arange(256)
    for levels in range(2, 1025):
        assert np.array_equal(quantize(values.astype(np.uint8), levels), values * levels // 256)


@pytest.mark.parametrize(
    "values",
    [
        np.arange(4096, dtype=np.uint16),
        np.arange(65536, dtype=np.uint16),
        np.arange(30000, 30800, dtype=np.uint16),
        np.arange(-400, 400, dtype=np.int16),
        np.linspace(0, 1, 800, dtype=np.float32),
        np.linspace(-3e9, 7e9, 800),
        np.linspace(0, 1e-9, 800),
    ],
)
def test_a_ramp_of_any_type_fills_the_levels_evenly(values):
    assert np.bincount(quantize(values, 8)).tolist() == [len(values) // 8] * 8


def test_values_outside_a_given_range_take_the_end_levels():
    assert (
        quantize(np.array([-1e308, 10, 14.9, 15, 20, 1e308]), 2, (10, 20)).tolist()
        == [0] * 3 + [1] * 3
    )


def test_booleans_take_the_end_levels():
    assert quantize(np.array([False, True]), 8).tolist() == [0, 7]


@pytest.mark.parametrize("levels", [1, 1025, 2.5, True])
def test_bad_levels_are_refused(levels):
    with pytest.raises(InputError, match="from 2 to 1024"):
        quantize(np.zeros(3), levels)


@pytest.mark.parametrize("span", [(1, 1), (2, 1), (0, np.inf), (np.nan, 1)])
def test_bad_ranges_are_refused(span):
    with pytest.raises(InputError, match="value range"):
        quantize(np.zeros(3), 8, span)
