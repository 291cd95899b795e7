import io

import numpy as np
import pytest
from PIL import Image

from bglamtool import InputError, read_image
from bglamtool.classification.duplicates import find_duplicates


def compressed(image):
    file = io.BytesIO()
    Image.fromarray(image).save(file, "JPEG", quality=70)
    return np.asarray(Image.open(file))


def resized(image):
    return np.asarray(Image.fromarray(image).resize((107, 107)))


def brightened(image):
    return np.minimum(image * 1.1 + 15, 255).astype("u1")


def cropped(image):
    return image[9:-4, 3:-11]


def all_four(image):
    return compressed(brightened(resized(cropped(image))))


@pytest.mark.parametrize("change", [np.copy, compressed, resized, brightened, cropped, all_four])
def test_finds_a_changed_copy(samples, change):
    gravel, marble, grass = (
        read_image(samples / f"{n}.png") for n in ("gravel", "marble", "grass")
    )
    images = [change(gravel), marble, grass, gravel, change(marble)]
    assert find_duplicates(images) == [[0, 3], [1, 4]]


@pytest.mark.parametrize("name", ["gravel", "brick", "grass", "weave"])
def test_parts_of_one_texture_are_not_copies(samples, name):
    image = read_image(samples / f"{name}.png")
    assert find_duplicates(image[y:, x:][:64, :64] for y in (0, 64) for x in (0, 64)) == []


def test_many_copies_make_one_group(samples):
    gravel = read_image(samples / "gravel.png")
    assert find_duplicates([gravel] * 6 + [cropped(gravel)] * 6) == [list(range(12))]


def test_plain_images_are_copies_if_of_one_colour():
    assert find_duplicates(np.full((20, 30), tone, "u1") for tone in (7, 200, 7)) == [[0, 2]]
    assert find_duplicates([]) == []


def test_names_an_image_that_is_too_small():
    with pytest.raises(InputError, match="image 1 is 4x4"):
        find_duplicates([np.zeros((16, 16)), np.zeros((4, 4))])
