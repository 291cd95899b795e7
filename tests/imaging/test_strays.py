"""One hot or dead pixel changes no result much."""

import numpy as np
import pytest
from scipy import ndimage

import bglamtool
from bglamtool.imaging.strays import usual_extremes, without_strays
from bglamtool.imaging.tones import screen_colours, value_range

FIELD = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(64, 64)), 1.5)
FIELD = (FIELD - FIELD.min()) / np.ptp(FIELD)


@pytest.mark.parametrize(
    ("dtype", "low", "high", "stray"),
    [
        ("uint16", 0, 1000, 65535),
        ("uint16", 0, 1000, 1030),
        ("uint16", 30000, 31000, 0),
        ("int16", -500, 500, -32768),
        ("int16", -500, 500, 2000),
        ("float32", 0.1, 0.9, 3e38),
        ("float64", 700, 900, -9999),
    ],
)
def test_one_pixel_changes_little(dtype, low, high, stray):
    clean = (low + FIELD * (high - low)).astype(dtype)
    hot = clean.copy()
    hot[0, 20] = stray
    assert value_range(hot) == value_range(clean)
    assert bglamtool.distance(clean, hot) < 0.01
    assert bglamtool.evaluate(clean, hot).score < 0.2
    assert bglamtool.evaluate(hot, clean).score < 0.2
    assert bglamtool.find_duplicates([clean, clean.T, hot]) == [[0, 2]]
    assert bglamtool.find_similar(clean, [hot])[0].distance < 0.03
    shown, _ = screen_colours(hot[None, ..., None])
    assert shown[0, 0, 20, 0] == (255 if stray > high else 0)


@pytest.mark.parametrize("kind", ["normal", "exponential", "laplace", "uniform"])
def test_long_tails_are_no_strays(kind):
    for seed in range(20):
        values = getattr(np.random.default_rng(seed), kind)(size=(64, 64)) * 10 + 500
        assert usual_extremes(values) == (values.min(), values.max())
        image = values[..., None]
        assert without_strays(image) is image


@pytest.mark.parametrize("dtype", ["uint16", "int32", "float32"])
def test_a_rare_phase_is_no_stray(dtype):
    labels = (FIELD > 0.5).astype(dtype)[..., None]
    labels[5, 5] = 7
    assert value_range(labels) == (0, 7)
    assert without_strays(labels) is labels


def test_a_speck_stays_and_a_dead_pixel_goes():
    image = (100 + FIELD * 900).astype(np.uint16)[..., None]
    bright = np.unravel_index(FIELD.argmax(), FIELD.shape)
    image[10:12, 10:12], image[bright] = 4000, 0
    mended = without_strays(image)
    assert (mended[10:12, 10:12] == 4000).all()
    assert mended[bright] > 700


def test_a_declared_range_comes_first_if_the_values_fill_it():
    values = (FIELD * 1000).astype(np.uint16)
    assert value_range(values, declared=(0, 4096)) == (0, 4096)
    assert value_range(values, declared=(0, 65536)) == (0, 1024)
