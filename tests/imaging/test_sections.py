import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.ndimage import map_coordinates

from bglamtool.core.errors import InputError
from bglamtool.imaging.labels import label_values
from bglamtool.imaging.sections import sample, section, section_axes

VOLUME = np.random.default_rng(0).integers(0, 256, (5, 6, 7, 3), np.uint8)
vectors = st.tuples(*[st.floats(-30, 30)] * 3)


@given(vectors)
def test_samples_are_those_of_scipy(point):
    expected = map_coordinates(VOLUME[..., 1] * 1.0, np.c_[list(point)], order=1, mode="grid-wrap")
    np.testing.assert_allclose(sample(VOLUME, np.array([point]))[:, 1], expected, atol=1e-3)


@given(vectors.filter(any))
def test_a_section_is_not_stretched(normal):
    axes = section_axes(normal)
    np.testing.assert_allclose(axes @ axes.T, np.eye(3), atol=1e-12)


@pytest.mark.parametrize("axis", range(3))
def test_across_an_axis_it_is_a_slice_that_repeats(axis):
    expected = np.tile(VOLUME.take(2, axis), (2, 2, 1))
    cut = section(VOLUME, np.eye(3)[axis], 2, expected.shape[:2])
    np.testing.assert_array_equal(cut, expected, strict=True)


def test_a_cut_along_layers_is_even():
    layers = np.sin(np.indices((32, 32, 32)).sum(axis=0) * np.pi / 16)
    np.testing.assert_allclose(section(layers, (1, 1, 1), 8 / 3**0.5, 40), 1, atol=0.02)


def test_labels_are_not_blended():
    labels = VOLUME[..., 0] % 3 * 100
    assert np.unique(section(labels, (1, 2, 3), 0.4, 20)).tolist() == [0, 100, 200]


def test_rare_values_count_as_labels():
    volume = np.zeros((30, 30, 30, 1), np.uint8)
    volume[0, 0, 1:4, 0] = 9, 5, 7
    assert label_values(volume).ravel().tolist() == [0, 5, 7, 9]
    volume[0, 1, :17, 0] = range(17)
    assert label_values(volume) is None


@pytest.mark.parametrize("normal", [(0, 0, 0), (1, 2), (np.nan, 0, 1), "up"])
def test_a_bad_direction_is_refused(normal):
    with pytest.raises(InputError, match="direction"):
        section(VOLUME, normal, 0, 4)
