import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.ndimage import correlate

from bglamtool.aura.counting import count_bglams
from bglamtool.evaluation.bands import BAND_EDGES, OFFSETS, SLOPE_EDGE, measure_band, smooth


def random_planes(seed, shape, missing):
    # Whole numbers keep the filters exact, so that no label hangs on rounding.
    random = np.random.default_rng(seed)
    planes = random.integers(0, 256, shape).astype(np.float32)
    planes[random.random(shape) < missing] = np.nan
    return planes


def plain_smooth(planes, step):
    taps = np.zeros(2 * step + 1)
    taps[::step] = 0.25, 0.5, 0.25
    return correlate(planes, np.outer(taps, taps)[None])[:, step:-step, step:-step]


def plain_measure(planes, step, faintest):
    inner, before, after = slice(step, -step), slice(-2 * step), slice(2 * step, None)
    band = planes[:, inner, inner] - plain_smooth(planes, step)
    across = planes[:, inner, after] - planes[:, inner, before]
    down = planes[:, after, inner] - planes[:, before, inner]
    known = ~np.isnan(band)
    signals = band, across, down, across + down, across - down
    sums = np.array([np.abs(signal[known]).sum(dtype=float) for signal in signals])
    strengths = sums / max(known.sum(), 1) + faintest
    edge = np.float32(SLOPE_EDGE * strengths[1:3].mean())
    across, down = ((slope >= -edge) * 1 + (slope > edge) for slope in (across, down))
    bands = (band[..., None] > np.float32(BAND_EDGES * strengths[0])).sum(axis=-1)
    counts = np.zeros((2, len(OFFSETS), 9, 9))
    for plane, row, column in np.argwhere(known):
        for k, (to_row, to_column) in enumerate(OFFSETS * step + (row, column)):
            inside = to_row < known.shape[1] and 0 <= to_column < known.shape[2]
            if row % step == 0 and inside and known[plane, to_row, to_column]:
                here, there = (plane, row, column), (plane, to_row, to_column)
                counts[0, k, bands[here], bands[there]] += 1
                counts[1, k, 3 * across[here] + down[here], 3 * across[there] + down[there]] += 1
    return counts / np.maximum(counts.sum(axis=(2, 3), keepdims=True), 1), strengths, known.sum()


cases = given(
    seed=st.integers(0, 99),
    shape=st.tuples(st.integers(1, 3), st.integers(1, 16), st.integers(1, 16)),
    missing=st.sampled_from([0, 0.03, 1]),
    step=st.integers(1, 2),
)


@cases
def test_smoothing_equals_scipy(seed, shape, missing, step):
    planes = random_planes(seed, shape, missing)
    expected = plain_smooth(planes, step)
    np.testing.assert_array_equal(smooth(planes, step), expected)
    np.testing.assert_array_equal(smooth(planes, step, halve=True), expected[:, ::2, ::2])


@cases
def test_measures_equal_a_plain_reference(seed, shape, missing, step):
    planes = random_planes(seed, shape, missing)
    expected = plain_measure(planes, step, 0.01)
    for ours, plain in zip(measure_band(planes, step, 0.01), expected, strict=True):
        np.testing.assert_allclose(ours, plain, rtol=1e-6)


@pytest.mark.parametrize("shape", [(1, 20, 300), (1, 200, 300)])
def test_wide_and_large_planes_count_as_the_public_counter_does(shape):
    planes = random_planes(0, shape, 0)
    matrices, strengths, pixels = measure_band(planes, 1, 0)
    band = (planes[:, 1:-1, 1:-1] - plain_smooth(planes, 1))[0]
    labels = (band[..., None] > np.float32(BAND_EDGES * strengths[0])).sum(axis=-1)
    counts = count_bglams(labels, OFFSETS, 9)
    assert (pixels, strengths[0]) == (band.size, pytest.approx(np.abs(band).mean()))
    np.testing.assert_allclose(matrices[0], counts / counts.sum((1, 2), keepdims=True), rtol=1e-6)


def test_brightness_and_contrast_change_only_the_strengths():
    planes = random_planes(0, (1, 30, 30), 0)
    plain, bright = measure_band(planes, 1, 0), measure_band(planes * 2 + 64, 1, 0)
    np.testing.assert_array_equal(bright[0], plain[0])
    np.testing.assert_allclose(bright[1], plain[1] * 2)
