from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from bglamtool.classification.features import FeatureSpec, extract_prepared, gabor, prepare

LENGTHS = {"bglam": 1536, "gabor": 48, "sglam": 1536, "pyramid-knn": 68, "glcm": 156, "lbp": 54}
WINDOW = [step for step in product(range(-2, 3), repeat=2) if any(step)]
STRIPES = np.tile(np.array([0, 0, 0, 0, 0, 255, 255, 255], np.uint8), (32, 4))


def features(name, image):
    return extract_prepared(prepare(image), FeatureSpec(name))


def noise(*shape, seed=0):
    return np.random.default_rng(seed).integers(0, 256, shape, np.uint8)


def plain_counts(labels):
    counts = np.zeros((len(WINDOW), 8, 8))
    for (index, (down, right)), (row, column) in product(
        enumerate(WINDOW), np.ndindex(labels.shape)
    ):
        if 0 <= row + down < len(labels) and 0 <= column + right < labels.shape[1]:
            counts[index, labels[row, column], labels[row + down, column + right]] += 1
    return counts


@pytest.mark.parametrize("name", LENGTHS)
@settings(max_examples=5, deadline=None, derandomize=True)
@given(rows=st.integers(16, 40), columns=st.integers(16, 40), channels=st.integers(1, 4))
def test_the_length_is_fixed(name, rows, columns, channels):
    vector = features(name, noise(rows, columns, channels))
    assert vector.shape == (LENGTHS[name],)
    assert np.isfinite(vector).all()


@pytest.mark.parametrize("name", LENGTHS)
@pytest.mark.parametrize("value", [0.0, 0.3, 1.0])
def test_a_constant_image_has_finite_features(name, value):
    vector = features(name, np.full((16, 16), value))
    assert vector.shape == (LENGTHS[name],)
    assert np.isfinite(vector).all()


def test_bglam_is_the_normalized_matrices_in_window_order():
    image = noise(16, 19)
    counts = plain_counts(image // 32)
    expected = counts / counts.sum(axis=(1, 2), keepdims=True)
    np.testing.assert_allclose(features("bglam", image), expected.ravel(), rtol=1e-6)


@pytest.mark.parametrize(("scale", "orientation"), [(1, 0), (1, 4), (2, 1), (3, 3)])
def test_a_wave_excites_its_own_gabor_filter(scale, orientation):
    rows, columns = np.mgrid[:96, :96]
    angle, frequency = np.pi * orientation / 6, 0.5 * 0.1 ** (scale / 3)
    phase = 2 * np.pi * frequency * (columns * np.cos(angle) + rows * np.sin(angle))
    means = features("gabor", 0.5 + 0.25 * np.cos(phase)).reshape(4, 6, 2)[..., 0]
    assert means[scale, orientation] == means.max() == pytest.approx(32, rel=0.2)


def test_neighbouring_gabor_filters_touch_at_half_their_peaks():
    radii = np.linspace(0, 0.25, 2000)
    shared = np.minimum(*(gabor.gain(0 * radii, radii, scale, 0) for scale in (1, 2)))
    between = gabor.gain(radii * np.sin(np.pi / 12), radii * np.cos(np.pi / 12), 1, 0)
    assert (shared.max(), between.max()) == pytest.approx((0.5, 0.5), abs=0.002)


def test_gabor_ignores_brightness():
    dark = noise(20, 20) // 2
    np.testing.assert_allclose(features("gabor", dark), features("gabor", dark + 100), atol=1e-3)


def test_sglam_sums_the_window_on_each_response():
    image = noise(16, 18)
    response = list(gabor.responses(image.astype(np.float32)))[7]
    counts = plain_counts(np.minimum(response / response.max() * 8, 7).astype(int)).sum(axis=0)
    matrices = features("sglam", image).reshape(24, 8, 8)
    np.testing.assert_allclose(matrices[7], counts / counts.sum(), rtol=1e-6)


def test_the_pyramid_blends_stripes_to_their_mean():
    scales = features("pyramid-knn", STRIPES).reshape(4, 17)
    assert scales[0].tolist() == [255 * 3 / 8, 5 / 8, *[0] * 14, 3 / 8]
    assert scales[3, 1] == scales[3, -1] == 0
    np.testing.assert_allclose(scales[:, 1:].sum(axis=1), 1)


def test_glcm_contrast_counts_the_edges_crossed():
    contrast = features("glcm", STRIPES).reshape(13, 3, 4)[1]
    assert contrast[0, 0] == pytest.approx(31**2 * 7 / 31)
    assert contrast[1, 0] == pytest.approx(31**2 * 14 / 30)
    assert not contrast[:, 2].any()


def test_lbp_ignores_a_quarter_turn_and_the_border():
    image = noise(24, 24)
    np.testing.assert_allclose(features("lbp", image), features("lbp", np.rot90(image)), atol=0.005)
    flat = features("lbp", np.full((16, 16), 128, np.uint8))
    assert np.flatnonzero(flat).tolist() == [8, 10 + 16, 28 + 24]
