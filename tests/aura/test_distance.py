import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis.extra.numpy import array_shapes, arrays

from bglamtool.aura.distance import bglam_distance, distance, sglam_distance
from bglamtool.aura.matrices import analyze
from bglamtool.core.errors import InputError

NEAREST = [(0, -1), (0, 1), (-1, 0), (1, 0)]
STRIPES = np.tile(np.array([0] * 5 + [255] * 3, np.uint8), (128, 16))
NOISE = np.random.default_rng(0).integers(0, 256, (20, 20), np.uint8)
images = arrays(np.uint8, array_shapes(min_dims=2, max_dims=2, min_side=5, max_side=9))


def test_the_stripes_of_figure_3_11():
    upright, lying = (
        analyze(image, levels=2, offsets=NEAREST, boundary="wrap") for image in (STRIPES, STRIPES.T)
    )
    along, across = [[10240, 0], [0, 6144]], [[8192, 2048], [2048, 4096]]
    assert upright.counts.tolist() == [across, across, along, along]
    assert lying.counts.tolist() == [along, along, across, across]
    assert upright.sglam().tolist() == lying.sglam().tolist() == [[36864, 4096], [4096, 20480]]
    assert bglam_distance(upright, lying) == 0.5
    assert sglam_distance(upright, lying) == 0
    assert distance(STRIPES, STRIPES.T, levels=2, offsets=NEAREST, boundary="wrap") == 0.5


@pytest.mark.parametrize("measure", [bglam_distance, sglam_distance])
@settings(max_examples=20)
@given(images, images, images)
def test_it_is_a_metric(measure, first, second, third):
    x, y, z = map(analyze, (first, second, third))
    assert measure(x, x) == 0
    assert 0 <= measure(x, y) == measure(y, x) <= 2 + 1e-12
    assert measure(x, y) <= measure(x, z) + measure(z, y) + 1e-12


@given(arrays(bool, (3, 3)), arrays(bool, (3, 3)))
def test_over_all_offsets_only_equal_images_are_at_zero(first, second):
    offsets = np.argwhere(np.ones((5, 5))) - 2
    assert (distance(first, second, offsets=offsets) == 0) == np.array_equal(first, second)


def test_size_does_not_matter_and_wrapped_borders_hide_a_shift():
    assert distance(NOISE, np.roll(np.tile(NOISE, (2, 3)), 7, 1), boundary="wrap") == 0


def test_images_of_one_type_share_their_levels():
    assert distance(NOISE + 1000.0, NOISE + 2000.0) == pytest.approx(2)


def test_one_picture_at_two_depths_is_at_zero():
    assert distance(NOISE, NOISE * np.uint16(257)) == 0


def test_transparent_pixels_do_not_stretch_the_levels():
    image = NOISE + 1000.0
    framed = np.pad(np.dstack([image, np.ones_like(image)]), ((2, 2), (2, 2), (0, 0)))
    assert distance(image, framed) == 0


@pytest.mark.parametrize("measure", [bglam_distance, sglam_distance])
@pytest.mark.parametrize(
    ("options", "message"), [({"levels": 4}, "8 and 4 levels"), ({"window": 3}, "offsets")]
)
def test_unlike_matrices_are_refused(measure, options, message):
    with pytest.raises(InputError, match=message):
        measure(analyze(NOISE), analyze(NOISE, **options))
