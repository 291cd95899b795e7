import numpy as np
import pytest

from bglamtool.core.arrays import as_image, cast_like, check_window_fits, texture_mask
from bglamtool.core.errors import InputError


def test_gray_gets_a_channel_axis_without_a_copy():
    gray = np.zeros((3, 4))
    assert as_image(gray).shape == (3, 4, 1)
    assert np.shares_memory(as_image(gray), gray)


@pytest.mark.parametrize(
    ("image", "message"),
    [
        (np.zeros(5), "shape"),
        (np.zeros((2, 2, 5)), "1 to 4 channels"),
        (np.zeros((0, 2)), "shape"),
        (np.zeros((2, 2), complex), "complex"),
        ([["a"]], "integers or floats"),
        ([[np.nan]], "NaN"),
        ([[np.inf]], "infinity"),
    ],
)
def test_what_is_no_image_is_refused(image, message):
    with pytest.raises(InputError, match=message):
        as_image(image)


def test_texture_is_what_is_masked_in_and_not_fully_transparent():
    image = np.array([[(9, 0), (9, 1), (0, 255), (9, 255)]], np.uint8)
    assert texture_mask(image, [[1, 1, 1, 0]]).tolist() == [[False, True, True, False]]
    assert texture_mask(image[:, 1:], [[1, 1, 1]]) is None


@pytest.mark.parametrize(
    ("mask", "message"), [(np.zeros((2, 3)), "every pixel"), (np.ones((3, 2)), "2x3, but .* 3x2")]
)
def test_unusable_masks_are_refused(mask, message):
    with pytest.raises(InputError, match=message):
        texture_mask(np.ones((2, 3, 1)), mask)


def test_a_window_may_fill_the_image_but_no_more():
    check_window_fits((5, 9), 5)
    with pytest.raises(InputError, match="9x4, smaller than the 5x5"):
        check_window_fits((4, 9), 5)


@pytest.mark.parametrize("dtype", ["uint8", "int16", "int32", "uint64", "int64"])
@pytest.mark.parametrize("source", ["float32", "float64"])
def test_casting_rounds_and_never_wraps_around(dtype, source):
    low, rounded, high = cast_like(np.array([-1e30, 2.6, 1e30], source), np.dtype(dtype)).tolist()
    assert (low, rounded) == (np.iinfo(dtype).min, 3)
    assert high == pytest.approx(np.iinfo(dtype).max)
