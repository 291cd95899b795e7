import numpy as np
import pytest
from hypothesis import given, strategies as st
from hypothesis.extra.numpy import arrays

from bglamtool.imaging.decorrelation import fit_colour_space


def test_components_are_uncorrelated_and_sorted_by_variance():
    random = np.random.default_rng(0)
    pixels = random.normal(size=(500, 3)) @ random.normal(size=(3, 3))
    space = fit_colour_space(pixels)
    covariance = np.cov(space.to_components(pixels))
    assert covariance == pytest.approx(np.diag(np.sort(covariance.diagonal())[::-1]), abs=1e-12)
    reference = np.linalg.svd(pixels - pixels.mean(axis=0), full_matrices=False)[2]
    assert np.abs(space.axes @ reference.T) == pytest.approx(np.eye(3), abs=1e-9)


@given(arrays(st.sampled_from(["u1", "i2", "u2", "?"]), st.tuples(*[st.integers(1, 4)] * 3)))
def test_whole_numbers_come_back_exactly(pixels):
    space = fit_colour_space(pixels)
    restored = space.to_pixels(space.to_components(pixels))
    assert restored.dtype == pixels.dtype
    assert np.array_equal(restored, pixels)


@pytest.mark.parametrize("size", [1e-300, 1, 1.7e308])
def test_floats_of_any_size_come_back(size):
    pixels = np.random.default_rng(1).uniform(-1, 1, (50, 3)) * size
    space = fit_colour_space(pixels)
    assert space.to_pixels(space.to_components(pixels)) / size == pytest.approx(pixels / size)


def test_axes_without_variance_are_left_out():
    gray = np.arange(20, dtype=np.uint8)[:, None].repeat(3, 1)
    assert fit_colour_space(gray).axes == pytest.approx(np.full((1, 3), 3**-0.5))
    assert fit_colour_space(np.full((20, 3), 0.1)).axes.shape == (0, 3)


def test_pixels_are_clipped_to_each_channels_range():
    space = fit_colour_space(np.array([[10, 50], [20, 90]], np.uint8))
    assert space.to_pixels(np.array([[-9.0, 9.0]])).tolist() == [[10, 50], [20, 90]]
