import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.ndimage import correlate, rotate

from bglamtool import count_bglams, read_image
from bglamtool._kernels.textons import count_pairs
from bglamtool.classification.features import FeatureSpec, aura, extract_prepared, prepare

seeds, sides, steps = st.integers(0, 2**32), st.integers(4, 20), st.sampled_from([1, 2])


def features(image, **spec):
    return extract_prepared(prepare(image), FeatureSpec(**spec))


@given(seeds, sides, sides, steps)
def test_a_scale_equals_plain_filters_and_partitions(seed, rows, columns, step):
    gray = np.random.default_rng(seed).uniform(0, 255, (rows, columns)).astype("f")

    def filtered(*taps):
        weights = np.zeros((2 * step + 1,) * 2)
        weights[::step, ::step] = np.outer(*taps)
        return correlate(gray.astype(float), weights, mode="mirror")

    same, slope, bend, blur = (0, 1, 0), (-1, 0, 1), (1, -2, 1), (0.25, 0.5, 0.25)
    band, gx, gy = gray - filtered(blur, blur), filtered(same, slope), filtered(slope, same)
    xx, yy, xy = filtered(same, bend), filtered(bend, same), filtered(slope, slope) / 4
    smooth, labels, strengths = aura.measure_scale(gray, step, None)

    assert np.allclose(smooth, gray - band, atol=1e-3)
    sizes = np.abs([band, gx, gy, gx + gy, gx - gy, xx, yy, xy, band + abs(band)])
    means = [(sizes**power).mean(axis=(1, 2)) ** (1 / power) for power in (0.5, 1, 2)]
    assert np.allclose(strengths, np.transpose(means), rtol=1e-3, atol=1e-3)
    steep, saddle, blob = np.hypot(gx, gy), np.hypot(xx - yy, 2 * xy), xx + yy
    lines = (saddle + blob) / 2**0.5, (saddle - blob) / 2**0.5
    eighths = np.rint(np.arctan2(gy, gx) * 4 / np.pi) % 8
    expected = {
        aura.CONTRAST: np.digitize(band, (-16, -6, -2, 0, 2, 6, 16), right=True),
        aura.TONE: np.digitize(
            (gray - gray.mean()) / gray.std(), (-1.6, -0.9, -0.3, 0.3, 0.9, 1.6)
        ),
        aura.DIRECTION: np.where(steep <= 0.4 * np.sqrt(np.mean(steep**2)), 8, eighths),
        aura.FORM: np.argmax([steep, blob, -blob, *lines, saddle], axis=0),
        aura.BEND: np.rint(np.arctan2(2 * xy, xx - yy) * 2 / np.pi) % 4 + 4 * (blob < 0),
    }
    for partition, plain in expected.items():
        # A value on an edge may round to either side.
        assert np.count_nonzero(labels[partition] != plain) <= 1, partition


@given(seeds, sides, sides, steps, st.sampled_from([(0, 1), (1, 1), (1, 0), (1, -1)]))
def test_the_pair_counts_are_bglams(seed, rows, columns, step, offset):
    labels = np.random.default_rng(seed).integers(0, 5, (1, rows, columns), np.uint8)
    counts = np.zeros(25, np.int32)
    count_pairs(labels, np.array([[0, 0, *offset, 5, 0]], np.int32), step, 1, counts)
    assert np.array_equal(counts, count_bglams(labels[0], [np.multiply(offset, step)], 5).ravel())


@pytest.mark.parametrize("invariant", [False, True])
@given(st.integers(16, 40), st.integers(16, 40), st.sampled_from([(), (3,), (4,)]), st.booleans())
def test_every_image_gives_finite_features_of_one_length(invariant, rows, columns, channels, flat):
    image = np.random.default_rng(0).integers(255 * flat, 256, (rows, columns, *channels), np.uint8)
    vector = features(image, colour=True, rotation_invariant=invariant)
    assert np.isfinite(vector).all()
    assert len(vector) == len(features(np.eye(16), colour=True, rotation_invariant=invariant))


def test_depth_and_gray_stored_as_colour_change_little(samples):
    image = read_image(samples / "gravel.png")
    apart = np.linalg.norm(features(image[:64]) - features(image[64:]))
    assert np.array_equal(features(image), features(np.dstack([image] * 3)))
    assert np.linalg.norm(features(image) - features(image.astype("u2") * 257)) < apart / 4


@pytest.mark.parametrize("angle", [45, 90])
def test_the_invariant_features_hardly_see_a_turn(samples, angle):
    image = read_image(samples / "brick.png")
    first, second = (rotate(image, a, reshape=False)[20:-20, 20:-20] for a in (10, 10 + angle))

    def apart(**spec):
        return np.linalg.norm(features(first, **spec) - features(second, **spec))

    assert apart(rotation_invariant=True) < apart() / 2
