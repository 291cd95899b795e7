from itertools import product

import numpy as np
import pytest
from hypothesis import given, strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage
from skimage.feature import graycomatrix

from bglamtool.aura.matrices import analyze
from bglamtool.aura.offsets import window_offsets
from bglamtool.core.errors import InputError

NOISE = np.random.default_rng(0).integers(0, 256, (20, 23), np.uint8)
images = arrays(np.uint8, array_shapes(min_dims=2, max_dims=2, min_side=5, max_side=9))
neighbourhoods = st.lists(st.sampled_from(window_offsets(5).tolist()), min_size=1)


@given(images, neighbourhoods)
def test_a_glam_is_the_sum_of_its_bglams(image, offsets):
    element = np.zeros((5, 5), int)
    element[tuple(np.add(offsets, 2).T)] = 1
    sets = [(image // 64 == level).astype(int) for level in range(4)]
    neighbours = [ndimage.correlate(members, element, mode="constant") for members in sets]
    by_definition = [[(a * of_b).sum() for of_b in neighbours] for a in sets]
    assert_array_equal(analyze(image, levels=4).glam(offsets), by_definition)


@given(images, neighbourhoods)
def test_wrapped_rows_and_columns_sum_to_the_histogram(image, offsets):
    glam = analyze(image, boundary="wrap").glam(offsets)
    histogram = np.bincount(image.ravel() // 32, minlength=8)
    for axis in (0, 1):
        assert_array_equal(glam.sum(axis), len(set(map(tuple, offsets))) * histogram)


def test_a_glcm_is_the_sum_of_two_bglams():
    theirs = graycomatrix(NOISE // 32, [2], [np.pi / 2], 8, symmetric=True)
    assert_array_equal(analyze(NOISE).glcm((2, 0)), theirs[..., 0, 0])


def test_an_sglam_adds_only_the_missing_opposites():
    whole, half = analyze(NOISE), analyze(NOISE, offsets=window_offsets(5)[:15])
    assert_array_equal(half.sglam(), whole.glam())
    assert_array_equal(whole.sglam(), whole.glam().T)
    assert_array_equal(half.sglam([(0, 1)]), whole.glcm((0, 1)))
    assert_array_equal(half.bglam((2, 1)), whole.bglam((2, 1)))


def test_all_bglams_tell_every_small_image_apart_and_sglams_do_not():
    every = [
        analyze(np.reshape(bits, (3, 3)), levels=2, offsets=window_offsets(5), value_range=(0, 2))
        for bits in product((0, 1), repeat=9)
    ]
    assert len({matrices.counts.tobytes() for matrices in every}) == 512
    assert len({matrices.sglam().tobytes() for matrices in every}) < 512


@given(images)
def test_an_image_is_rebuilt_from_all_its_bglams(image):
    rows, columns = image.shape
    offsets = list(product(range(rows), range(columns)))
    counts = analyze(image, levels=16, offsets=offsets).counts
    # Row sums are the histograms of the image's upper left corners: a summed-area table.
    corners = counts.sum(axis=2).reshape(rows, columns, 16)[::-1, ::-1]
    rebuilt = np.diff(np.diff(corners, axis=0, prepend=0), axis=1, prepend=0).argmax(axis=2)
    assert_array_equal(rebuilt, image // 16)


def test_normalized_matrices_sum_to_one_unless_empty():
    matrices = analyze(NOISE, offsets=[(0, 1), (5, 5), (99, 0)])
    assert_allclose(matrices.normalized.sum(axis=(1, 2)), [1, 1, 0])


def test_gray_stored_as_colour_or_deeper_gives_the_same_counts():
    for image in (np.dstack([NOISE] * 3), NOISE * np.uint16(256), NOISE / 256):
        assert_array_equal(analyze(image).counts, analyze(NOISE).counts)


def test_masked_and_transparent_pixels_affect_neither_counts_nor_range():
    image, shown = NOISE + 1000.0, np.zeros(NOISE.shape, bool)
    shown[3:15, 4:] = True
    image[~shown] = -9999
    crop = analyze(image[3:15, 4:])
    for matrices in (analyze(image, mask=shown), analyze(np.dstack([image, shown]))):
        assert_array_equal(matrices.counts, crop.counts)
        assert matrices.value_range == crop.value_range


def test_an_offset_that_was_not_counted_is_refused():
    with pytest.raises(InputError, match=r"\(0, 3\) was not counted"):
        analyze(NOISE).bglam((0, 3))


def test_an_image_smaller_than_the_window_is_refused():
    with pytest.raises(InputError, match="23x4, smaller than the 5x5 window"):
        analyze(NOISE[:4])


def test_offsets_without_any_pair_are_refused():
    with pytest.raises(InputError, match="no two usable pixels"):
        analyze(NOISE, offsets=[(20, 0)])
