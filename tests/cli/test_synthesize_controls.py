from pathlib import Path

import numpy as np
import pytest

import bglamtool as library
from bglamtool import read_image, write_image


@pytest.fixture
def image(bglamtool, samples):
    image = read_image(samples / "pebbles.png")[:64, :80]
    write_image("a.png", image)
    write_image("b.png", image[::-1, :, 0])
    write_image("deep.png", image.astype(np.uint16) * 257)
    write_image("half.png", np.tri(64, 80, dtype=np.uint8) * 255)
    return image


def test_each_control_gives_what_the_library_does(bglamtool, image):
    half, other = read_image("half.png"), read_image("b.png")
    cases = {
        "b.png --weights 1,2": library.synthesize([image, other], weights=[1, 2]),
        "--mask half.png": library.synthesize(image, mask=half),
        "--guide half.png --example-guide b.png": library.synthesize(
            image, guide=half, example_guide=other
        ),
        "--inpaint half.png": library.inpaint(image, half),
        "b.png --inpaint half.png": library.inpaint(image, half, example=other),
        "--extend --size 100x90": library.extend(image, (90, 100)),
        "--make-tile --border 5": library.make_tileable(image, 5),
    }
    for arguments, expected in cases.items():
        assert bglamtool("synthesize", "a.png", *arguments.split(), "-o", "out.png").status == 0
        assert np.array_equal(read_image("out.png"), expected), arguments


def test_alpha_can_mark_the_hole(bglamtool, image):
    write_image("cut.png", np.dstack([image, read_image("half.png")]))
    assert bglamtool("synthesize", "cut.png", "--inpaint", "alpha", "-o", "out.png").status == 0
    assert (read_image("out.png")[..., 3] == 255).all()


def test_a_map_keeps_its_depth_and_register(bglamtool, image):
    bglamtool("synthesize", "a.png", "-o", "out.png", "--map", "deep.png", "map.png")
    assert np.abs(read_image("map.png") / 257 - read_image("out.png")).max() < 0.51


@pytest.mark.parametrize("method", ["aura", "aura-classic"])
def test_the_preview_is_tiled_and_the_convergence_drawn(bglamtool, image, method):
    extras = ["--preview", "tiled.png", "--convergence", "plot.svg", "--method", method]
    assert bglamtool("synthesize", "a.png", "-o", "out.png", "--size", 48, *extras).status == 0
    assert np.array_equal(read_image("tiled.png"), np.tile(read_image("out.png"), (3, 3, 1)))
    assert "48x48" in Path("plot.svg").read_text()


def test_a_large_preview_is_shrunk():
    assert library.tiled_preview(np.zeros((2000, 8), np.uint8)).shape == (3000, 12)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--weights x", "--weights"),
        ("b.png --mask half.png", "--mask is given 1 times"),
        ("--map deep.png map.jpg", "map.jpg"),
        ("--map deep.png deep.png", "overwritten"),
        ("--preview out.png", "two outputs"),
        ("--convergence plot.xyz", "plot.xyz"),
        ("--extend --make-tile", "does not go with"),
        ("--make-tile --size 99", "--size does not go with"),
        ("--extend --weights 1", "--weights does not go with"),
        ("b.png --extend", "one image"),
        ("--border 3", "--make-tile"),
        ("--inpaint alpha", "no alpha"),
    ],
)
def test_controls_that_do_not_fit_get_one_line_and_write_nothing(
    bglamtool, image, arguments, words
):
    bglamtool("synthesize", "a.png", *arguments.split(), "-o", "out.png").assert_refused(words)
    assert not Path("out.png").exists()
