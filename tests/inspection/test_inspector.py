from pathlib import Path

import numpy as np
import pytest

from bglamtool import InputError, Inspector, heat_map
from bglamtool.io.archive import read_archive, write_archive

STORED = Path(__file__).parent.parent / "data" / "inspector-v1.bglam"


def part(seed, shape=(96, 96)):
    return np.random.default_rng(seed).integers(100, 156, shape, np.uint8)


def scratched(image):
    image = image.copy()
    image[50:52, 30:70] = 20
    return image


@pytest.fixture(scope="module")
def inspector():
    return Inspector().fit(part(seed, (96, 80 + 3 * seed)) for seed in range(12))


def test_a_scratch_is_found_in_its_place(inspector):
    assert inspector.find(part(20)).defects() == []
    found = inspector.find(scratched(part(20, (101, 123))))
    (defect,) = found.defects()
    left, top, width, height = defect.box
    assert (left, left + width) == pytest.approx((30, 70), abs=16)
    assert 20 < top <= 50 < 52 <= top + height < 85
    assert (defect.area, defect.score) == (found.mask().sum(), found.score)
    assert found.heat().shape == found.mask().shape == (101, 123)
    assert heat_map(part(20, (101, 123)), found).shape == (101, 123, 3)


def test_depth_exposure_and_gray_as_rgb_change_nothing(inspector):
    image = scratched(part(21))
    for same in (image * np.uint16(16), image / 700, image * 1e200, np.dstack([image] * 3)):
        assert inspector.find(same).score == pytest.approx(inspector.find(image).score, rel=1e-3)


def test_transparent_pixels_are_left_out(inspector):
    image = np.dstack([scratched(part(22)), np.full((96, 96), 255, np.uint8)])
    image[45:57, 25:75, 1] = 0
    assert not inspector.find(image).defective


def test_one_image_is_enough_and_a_tint_is_seen():
    one = Inspector().fit([part(0, (256, 256, 3))])
    image = part(1, (128, 128, 3))
    assert not one.find(image).defective
    image[40:70, 40:70, 0] += 20
    image[40:70, 40:70, 2] -= 20
    assert one.find(image).defective


@pytest.mark.parametrize("value", [0, -3.5, 200])
def test_flat_images_are_good_until_marked(value):
    flat = np.full((80, 80), value, float)
    plain = Inspector().fit([flat])
    assert not plain.find(flat).defective
    flat[30:40, 30:40] += 50
    assert plain.find(flat).defective


def test_threads_and_a_file_change_nothing(tmp_path):
    for threads in (1, 3):
        Inspector(threads=threads).fit([part(0), part(1)]).save(tmp_path / f"{threads}")
    assert (tmp_path / "1").read_bytes() == (tmp_path / "3").read_bytes()
    loaded = Inspector.load(tmp_path / "1")
    before, loaded.false_alarms = loaded.threshold, 0.2
    assert loaded.threshold < before


def test_version_1_gives_the_answers_that_it_gave():
    stored = Inspector.load(STORED)
    y, x = np.mgrid[:96, :96]
    image = scratched((100 + (y * y * 31 + x * x * 17 + x * y * 7) % 56).astype(np.uint8))
    assert (stored.threshold, stored.find(image).score) == pytest.approx(
        (2.2838, 72.2918), rel=1e-3
    )


@pytest.mark.parametrize("name", ["levels", "held_out", "0/cells", "2/whitening"])
def test_a_damaged_file_is_refused(tmp_path, name):
    manifest, arrays = read_archive(STORED, "defect inspector", 1)
    for wrong in (arrays[name][:0], arrays[name] * np.nan):
        write_archive(tmp_path / "m", "defect inspector", 1, manifest, {**arrays, name: wrong})
        with pytest.raises(InputError, match="damaged"):
            Inspector.load(tmp_path / "m")


@pytest.mark.parametrize(
    ("images", "words"),
    [([], "no good"), (part(0), "in a list"), ([part(0, (32, 32))], "64x64"), ([[[1]]], "small")],
)
def test_bad_training_sets_are_refused(images, words):
    with pytest.raises(InputError, match=words):
        Inspector().fit(images)
