import numpy as np
import pytest
from hypothesis import given, strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from numpy.testing import assert_array_equal
from skimage.feature import graycomatrix

from bglamtool.aura.counting import BOUNDARIES, count_bglams
from bglamtool.aura.offsets import window_offsets
from bglamtool.core.errors import InputError


def plain_counts(labels, offsets, levels, boundary="discard", mask=None):
    counts = np.zeros((len(offsets), levels, levels), np.int64)
    here = np.argwhere(np.ones(labels.shape))
    for matrix, offset in zip(counts, offsets, strict=True):
        there = (here + offset) % labels.shape
        kept = (there == here + offset).all(axis=1) | (boundary == "wrap")
        pixel, neighbour = tuple(here.T), tuple(there.T)
        if mask is not None:
            kept &= mask[pixel] & mask[neighbour]
        np.add.at(matrix, (labels[pixel][kept], labels[neighbour][kept]), 1)
    return counts


@pytest.mark.parametrize("levels", [2, 8, 17, 256])
def test_counts_equal_graycomatrix(levels):
    labels = np.random.default_rng(0).integers(0, levels, (190, 203)).astype(np.uint8)
    offsets = window_offsets(5)
    for (down, right), counts in zip(offsets, count_bglams(labels, offsets, levels), strict=True):
        theirs = graycomatrix(labels, [np.hypot(down, right)], [np.arctan2(down, right)], levels)
        assert_array_equal(counts, theirs[..., 0, 0])


@pytest.mark.parametrize("boundary", BOUNDARIES)
@pytest.mark.parametrize("dimensions", [2, 3])
@given(data=st.data(), levels=st.sampled_from([1, 2, 3, 8, 255, 256, 300]))
def test_counts_equal_a_plain_reference(boundary, dimensions, data, levels):
    shape = data.draw(array_shapes(min_dims=dimensions, max_dims=dimensions, max_side=12))
    labels = data.draw(arrays(np.int64, shape, elements=st.integers(0, levels - 1)))
    mask = data.draw(st.none() | arrays(bool, shape))
    offset = st.tuples(*[st.integers(-3, 3) | st.integers(-30, 30)] * dimensions)
    offsets = data.draw(st.lists(offset, min_size=1, max_size=7))
    assert_array_equal(
        count_bglams(labels, offsets, levels, boundary=boundary, mask=mask),
        plain_counts(labels, offsets, levels, boundary, mask),
    )


@pytest.mark.parametrize("boundary", BOUNDARIES)
@pytest.mark.parametrize("levels", [2, 8, 19, 40])
@pytest.mark.parametrize("count", [4, 5])
def test_long_masked_rows_with_offsets_left_over_from_grouping(boundary, levels, count):
    rng = np.random.default_rng(1)
    labels, mask = rng.integers(0, levels, (16, 2051)), rng.random((16, 2051)) < 0.8
    offsets = window_offsets(5)[:count]
    assert_array_equal(
        count_bglams(labels, offsets, levels, boundary=boundary, mask=mask),
        plain_counts(labels, offsets, levels, boundary, mask),
    )


@pytest.mark.parametrize("boundary", BOUNDARIES)
def test_offsets_far_longer_than_the_image(boundary):
    labels = np.random.default_rng(2).integers(0, 3, (7, 9))
    offsets = [(10**8, 1), (-2, -(10**8)), (7, 9), (6, 8)]
    assert_array_equal(
        count_bglams(labels, offsets, 3, boundary=boundary),
        plain_counts(labels, offsets, 3, boundary),
    )


@pytest.mark.parametrize("boundary", BOUNDARIES)
def test_any_memory_layout(boundary):
    labels = np.random.default_rng(3).integers(0, 4, (20, 30), np.uint8)
    labels.flags.writeable = False
    for view in (labels.T, labels[::-2, ::3], labels > 1):
        assert_array_equal(
            count_bglams(view, [(1, -2)], 4, boundary=boundary),
            plain_counts(view.astype(int), [(1, -2)], 4, boundary),
        )


@pytest.mark.parametrize("threads", [2, 7])
def test_threads_do_not_change_the_counts(threads):
    labels = np.random.default_rng(4).integers(0, 8, (1001, 997), np.uint8)
    one, many = (count_bglams(labels, window_offsets(3), 8, threads=n) for n in (1, threads))
    assert_array_equal(one, many)
    assert one[4].sum() == 1001 * 996


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"labels": [0, 1]}, "2 or 3 dimensions"),
        ({"labels": [[0.0, 1.0]]}, "whole numbers"),
        ({"labels": np.zeros((0, 3), int)}, "shape"),
        ({"labels": [[0, 2]]}, "2 levels hold 0 to 1"),
        ({"labels": [[-1, 1]]}, "from -1"),
        ({"levels": 0}, "levels is 0"),
        ({"levels": 1024, "offsets": window_offsets(13)}, "too large"),
        ({"offsets": [(0, 0, 1)]}, "offsets have shape"),
        ({"boundary": "mirror"}, "discard, wrap"),
        ({"mask": [[1]]}, "the mask is 1x1"),
        ({"threads": 0}, "threads is 0"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(InputError, match=message):
        count_bglams(**{"labels": [[0, 1]], "offsets": [(0, 1)], "levels": 2} | changes)
