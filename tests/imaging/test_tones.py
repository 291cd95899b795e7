import numpy as np
import pytest
from PIL import Image

from bglamtool.core.luminance import luminance
from bglamtool.imaging.tones import shared_ranges, value_range


def test_eight_bit_luminance_equals_pillows_and_ignores_alpha():
    image = np.random.default_rng(0).integers(0, 256, (40, 40, 4), np.uint8)
    assert np.array_equal(luminance(image), Image.fromarray(image).convert("L"))


@pytest.mark.parametrize(
    "gray",
    [
        np.array([[False, True]]),
        np.array([[0, 1, 40001, 65535]], np.uint16),
        np.array([[-32768, -1, 32767]], np.int16),
        np.array([[0, 2**32 - 1]], np.uint32),
        np.array([[-0.1, 0.3, 3e38]], np.float32),
    ],
)
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_gray_keeps_its_values_and_type(gray, channels):
    np.testing.assert_array_equal(luminance(np.dstack([gray] * channels)), gray, strict=True)


@pytest.mark.parametrize(
    ("values", "dtype", "expected"),
    [
        ([3, 4], "uint8", (0, 256)),
        ([0, 1], "bool", (0, 1)),
        ([0, 255], "uint16", (0, 256)),
        ([100, 4095], "uint16", (0, 4096)),
        ([100, 40000], "uint16", (0, 65536)),
        ([30000, 31000], "uint16", (30000, 31000)),
        ([0, 100000], "uint32", (0, 100000)),
        ([5, 200], "int16", (5, 200)),
        ([0.25, 0.75], "float32", (0, 1)),
        ([0.5, 0.5625], "float32", (0.5, 0.5625)),
        ([-1, 3], "float64", (-1, 3)),
        ([0.5, 0.5], "float64", (0, 1)),
        ([-7, -7], "float64", (-7, 0)),
    ],
)
def test_value_range(values, dtype, expected):
    assert value_range(np.array(values, dtype)) == expected


def test_ranges_are_shared_only_within_a_type():
    dark, bright = np.array([0, 200], np.uint16), np.array([0, 4000], np.uint16)
    assert shared_ranges(dark, bright) == ((0, 4096), (0, 4096))
    assert shared_ranges(dark.astype(np.uint8), bright) == ((0, 256), (0, 4096))
    assert shared_ranges(dark.astype(np.float32), bright / 1) == ((0, 4000), (0, 4000))
