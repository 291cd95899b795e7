import os
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from bglamtool.io.images import read_image
from bglamtool.io.mesh_files import read_mesh
from bglamtool.io.volumes import write_volume
from bglamtool.reporting.solid.carving import render

VOLUME = np.random.default_rng(0).integers(0, 256, (4, 6, 8), np.uint8)


@pytest.fixture(autouse=True)
def _files(bglamtool):
    write_volume("v", VOLUME)
    Path("m.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3")


def test_the_options_reach_the_library(bglamtool):
    options = "--mesh m.obj --size 40x30 --view -20,10 --span 9 --background transparent --json"
    outcome = bglamtool("render", "v", "-o", "o.png", *options.split())
    assert outcome.records == [{"volume": "v", "output": "o.png"}]
    expected = render(
        VOLUME, read_mesh("m.obj"), size=(30, 40), view=(-20, 10), span=9, background="transparent"
    )
    np.testing.assert_array_equal(read_image("o.png"), expected)


def test_slices_and_an_animation_need_no_object(bglamtool):
    options = ["--slices", "s.png", "--animation", "a.gif", "--direction", "1,0,0"]
    assert bglamtool("render", "v", *options).status == 0
    assert read_image("s.png").shape[2] == 3
    with Image.open("a.gif") as animation:
        assert animation.n_frames == VOLUME.shape[2]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("v", "nothing to write"),
        ("missing.npy -o o.png", "missing.npy"),
        ("v -o v/bglam_0000.png", "among the slices"),
        ("v -o o.png --slices o.png", "two outputs"),
        ("v -o o.png --shape torus --mesh m.obj", "one of them"),
        ("v --slices s.png --shape torus", "add -o"),
        ("v -o o.png --direction x", "--animation"),
        ("v -o o.png --view 30", "--view"),
        ("v -o o.jpg --background transparent", "alpha"),
        ("v -o o.png --animation a.mp4", "a.mp4"),
        ("v --animation a.gif --direction 0,0,0", "--direction"),
    ],
)
def test_refusals(bglamtool, line, words):
    bglamtool("render", *line.split()).assert_refused(words)
    assert sorted(os.listdir()) == ["m.obj", "v"]
