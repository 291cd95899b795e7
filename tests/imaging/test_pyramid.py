import numpy as np
from hypothesis import given, strategies as st
from scipy.ndimage import correlate

from bglamtool.imaging.pyramid import halve, halve_weighted, halve_weights, halved_shape


@given(st.integers(1, 12), st.integers(1, 12))
def test_halving_is_the_binomial_filter_at_every_other_pixel(rows, columns):
    image = np.random.default_rng(0).random((rows, columns))
    taps = np.array([1, 3, 3, 1]) / 8
    expected = correlate(image, np.outer(taps, taps), mode="nearest", origin=-1)[::2, ::2]
    assert halve(image).shape == halved_shape(image.shape, 1)
    assert np.allclose(halve(image), expected)


def test_pixels_of_no_weight_do_not_leak():
    image, weights = np.ones((8, 8, 1), np.float32), np.ones((8, 8), np.float32)
    image[3, 3], weights[3, 3] = 1000, 0
    halved, coarse = halve_weighted(image, weights), halve_weights(weights)
    assert np.allclose(halved, 1)
    assert np.argwhere(coarse == 0).tolist() == [[1, 1]]
