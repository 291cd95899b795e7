import numpy as np
from hypothesis import given, strategies as st

from bglamtool.evaluation.planes import MOST_PIXELS, sample, spread


@given(st.integers(1, 300), st.integers(1, 10_000))
def test_spread_stays_in_order_and_in_range(count, total):
    indices = spread(count, total)
    assert len(indices) == min(count, total)
    assert (np.diff(indices) >= 0).all()
    assert 0 <= indices[0] <= indices[-1] < total


def test_a_sample_is_bounded_and_reaches_every_quarter():
    gray = np.kron(np.float32([[0, 1], [2, 3]]), np.ones((512, 512), np.float32))[None]
    tiles, twins = sample(gray, gray + 1)
    assert tiles.size == MOST_PIXELS
    assert np.bincount(tiles.astype(int).ravel()).min() >= MOST_PIXELS / 8
    np.testing.assert_array_equal(twins, tiles + 1)


def test_a_sample_finds_the_few_known_pixels():
    gray = np.full((1, 1500, 1500), np.nan, np.float32)
    gray[0, :20, :20] = gray[0, -20:, -20:] = 1
    assert np.nansum(sample(gray)[0]) == 800
