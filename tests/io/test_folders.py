from pathlib import Path

import pytest

from bglamtool.core.errors import InputError
from bglamtool.io.folders import image_paths


@pytest.fixture
def folder(tmp_path):
    images = ["b10.png", "B2.JPG", "a/z.tif"]
    for name in [*images, "notes.txt", "._b10.png", ".git/x.png", "__MACOSX/x.png"]:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    return tmp_path


def test_visible_images_come_in_natural_order(folder):
    own = [folder / "B2.JPG", folder / "b10.png"]
    assert image_paths([folder], recursive=False) == own
    assert image_paths([folder]) == [*own, folder / "a/z.tif"]


def test_files_that_are_named_stay_as_given(folder):
    assert image_paths(["missing", folder / "notes.txt"]) == [Path("missing"), folder / "notes.txt"]


def test_a_link_back_up_is_not_followed(folder):
    (folder / "a/up").symlink_to(folder)
    assert len(image_paths([folder])) == 3


def test_a_folder_without_images_is_refused(tmp_path):
    with pytest.raises(InputError, match="holds no images"):
        image_paths([tmp_path])
