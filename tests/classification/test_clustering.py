import numpy as np
import pytest

from bglamtool import InputError, read_image
from bglamtool.classification import clustering
from bglamtool.classification.clustering import cluster


@pytest.fixture(scope="module")
def tiles(samples):
    def cut(name, count=4):
        image = read_image(samples / f"{name}.png")
        return [image[top:, left:][:64, :64] for top in (0, 64) for left in (0, 64)][:count]

    return cut


@pytest.mark.parametrize("count", [1, 2, 3])
def test_finds_the_number_of_groups(tiles, count):
    images = [tile for name in ("gravel", "weave", "pebbles")[:count] for tile in tiles(name)]
    assert cluster(iter(images)).tolist() == np.repeat(range(count), 4).tolist()


def test_a_lone_image_gets_its_own_group_and_the_largest_comes_first(tiles):
    images = tiles("weave", 1) + tiles("marble", 3) + tiles("gravel")
    assert cluster(images, threads=1).tolist() == [2, 1, 1, 1, 0, 0, 0, 0]


@pytest.mark.parametrize("groups", [1, 3, 4])
def test_makes_as_many_groups_as_asked(tiles, groups):
    assert set(cluster(tiles("gravel"), groups=groups)) == set(range(groups))


def test_a_few_exemplars_serve_many_images(tiles, monkeypatch):
    monkeypatch.setattr(clustering, "_MOST_EXEMPLARS", 3)
    assert cluster(tiles("gravel") + tiles("weave")).tolist() == [0] * 4 + [1] * 4


def test_turned_textures_can_be_one_group(tiles):
    images = tiles("brick", 2) + [np.rot90(tile) for tile in tiles("brick", 2)]
    assert cluster(images).max() == 1
    assert cluster(images, rotation_invariant=True).max() == 0


def test_plain_tiny_and_few_images():
    black, white = np.zeros((16, 16), "u1"), np.full((16, 16), 255, "u1")
    assert cluster([black, white, black]).tolist() == [0, 1, 0]
    assert cluster(np.random.default_rng(0).integers(0, 256, (8, 16, 16), "u1")).max() == 0
    assert cluster([black]).tolist() == [0]
    assert cluster([]).tolist() == []


@pytest.mark.parametrize("groups", [0, 5])
def test_refuses_an_impossible_number_of_groups(tiles, groups):
    with pytest.raises(InputError, match=f"groups is {groups}"):
        cluster(tiles("gravel"), groups=groups)
