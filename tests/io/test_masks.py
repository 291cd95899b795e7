import numpy as np
import pytest
import tifffile
from numpy.testing import assert_array_equal
from PIL import Image
from scipy.ndimage import gaussian_filter, uniform_filter

from bglamtool.core.errors import InputError, InputWarning
from bglamtool.io.images import read_image, write_image
from bglamtool.io.masks import read_mask

LABELS = np.zeros((64, 64), np.uint8)
LABELS[4:30, 4:30], LABELS[34:60, 4:30], LABELS[40:50, 40:50] = 1, 2, 3
SET = LABELS > 0


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def save_with_palette(path, indices, colours):
    picture = Image.frombytes("P", indices.shape[::-1], indices.astype(np.uint8).tobytes())
    picture.putpalette(np.uint8(colours).tobytes())
    picture.save(path)


@pytest.mark.parametrize(
    "values",
    [
        np.uint8([0, 1, 2, 3]),
        np.uint8([0, 85, 170, 255]),
        np.uint8([0, 1, 2, 255]),
        np.int32([0, 7, 300, 70000]),
        np.float32([0, 1, 2, 3]),
    ],
)
def test_every_label_is_set_and_one_can_be_picked(values):
    write_image("a.tif", values[LABELS])
    assert_array_equal(read_mask("a.tif"), SET)
    assert_array_equal(read_mask("a.tif", invert=True), ~SET)
    assert_array_equal(read_mask("a.tif", label=int(values[2])), LABELS == 2)


def test_many_objects_and_coloured_regions_are_labels():
    numbers = np.random.default_rng(0).permutation(256).reshape(16, 16).astype(np.uint16)
    objects = np.kron(numbers, np.ones((4, 4), np.uint16)) * SET
    write_image("a.png", objects)
    assert_array_equal(read_mask("a.png"), objects > 0)
    write_image("a.png", np.uint8([(0, 0, 0), (128, 0, 0), (0, 0, 255), (0, 255, 0)])[LABELS])
    assert_array_equal(read_mask("a.png"), SET)


def test_a_missing_label_lists_the_others():
    write_image("a.png", LABELS)
    with pytest.raises(InputError, match=r"a\.png: has no label 7;.* 0, 1, 2, 3$"):
        read_mask("a.png", label=7)


def test_labels_without_a_background_get_a_warning():
    write_image("a.png", LABELS + 1)
    with pytest.warns(InputWarning, match="--mask-label"):
        assert read_mask("a.png").all()


@pytest.mark.parametrize("path", ["a.png", "a.tif", "a.bmp"])
def test_the_indices_of_a_palette_are_labels(path):
    save_with_palette(path, LABELS, [(255, 255, 255), (200, 0, 0), (0, 0, 0), (0, 0, 90)])
    assert_array_equal(read_mask(path), SET)
    assert_array_equal(read_mask(path, label=3), LABELS == 3)


@pytest.mark.parametrize("colour", [(255, 255, 255), (255, 0, 0)])
def test_black_is_not_set_whatever_its_index(colour):
    save_with_palette("a.png", ~SET, [colour, (0, 0, 0), (0, 255, 0)])
    assert_array_equal(read_mask("a.png"), SET)


def test_an_imagej_mask_is_set_where_it_stores_255():
    options = {"description": "ImageJ=1.53t\n", "metadata": None, "photometric": "miniswhite"}
    tifffile.imwrite("a.tif", SET * np.uint8(255), **options)
    assert_array_equal(read_mask("a.tif"), SET)


@pytest.mark.parametrize(
    "soft",
    [gaussian_filter(SET * 255.0, sigma) for sigma in (0.3, 0.5, 1, 4)]
    + [uniform_filter(SET * 255.0, side) for side in (2, 3, 5)]
    + [np.kron(gaussian_filter(SET * 255.0, 1.5), np.ones((4, 4)))]
    + [np.tile(np.linspace(0, 255, 2000), (8, 1))],
)
@pytest.mark.parametrize("path", ["a.png", "a.gif"])
def test_a_soft_mask_is_cut_at_half(soft, path):
    values = np.rint(soft).astype(np.uint8)
    Image.fromarray(values).save(path)
    assert_array_equal(read_mask(path), values > values.max() / 2)


@pytest.mark.parametrize("quality", [30, 75, 95, 100])
def test_the_noise_of_a_jpeg_is_no_label(quality):
    Image.fromarray(SET).convert("L").save("a.jpg", quality=quality)
    write_image("a.png", read_image("a.jpg"))
    for path in ("a.jpg", "a.png"):
        assert_array_equal(read_mask(path), SET)


def test_no_data_is_not_set():
    np.save("a.npy", np.where(SET, 1, np.nan))
    assert_array_equal(read_mask("a.npy"), SET)
