import numpy as np
import pytest

from bglamtool import InputError, read_image
from bglamtool.classification.retrieval import Match, find_similar


def test_the_query_comes_first_and_then_its_texture(samples):
    brick, grass, gravel = (read_image(samples / f"{n}.png") for n in ("brick", "grass", "gravel"))
    matches = find_similar(gravel[:64], iter([brick, gravel[64:], grass, gravel[:64]]), top=3)
    assert matches[0] == Match(3, 0)
    assert [match.index for match in matches] == [3, 1, 2]


def test_rotation_can_be_ignored(samples):
    brick = read_image(samples / "brick.png")
    plain, invariant = (
        find_similar(brick, [np.rot90(brick)], rotation_invariant=option)[0].distance
        for option in (False, True)
    )
    assert invariant < plain / 3


def test_refuses_to_find_none():
    with pytest.raises(InputError, match="top is 0"):
        find_similar(np.zeros((16, 16)), [], top=0)
