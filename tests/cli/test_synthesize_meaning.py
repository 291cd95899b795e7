"""What a file says about its pixels reaches the output of `synthesize` and `compare`."""

import imagecodecs
import numpy as np
import pytest

from bglamtool import InputWarning, Raster, load_image, read_image, synthesize, write_image
from bglamtool.core.transparency import alpha_role
from bglamtool.imaging.profiles import to_profile
from bglamtool.io.icc import is_srgb
from bglamtool.synthesis.table import METHODS

WIDE = imagecodecs.cms_profile("adobergb")


@pytest.fixture
def pebbles(samples):
    return read_image(samples / "pebbles.png")[:64, :64]


def cut_out(colours):
    gray = colours.mean(axis=2)
    return np.dstack([colours, (gray > np.quantile(gray, 0.4)) * np.uint8(255)])


def erased(colours, least=0):
    distance = np.hypot(*(np.indices(colours.shape[:2]) - 32))
    return np.dstack([colours, (distance * 18 - 60).clip(least, 255).astype(np.uint8)])


def packed(colours):
    gray = colours.mean(axis=2)
    return np.dstack([colours, (2 * (gray - np.median(gray))).clip(0, 255).astype(np.uint8)])


@pytest.mark.parametrize(
    ("make", "role"), [(cut_out, "texture"), (erased, "hole"), (packed, "data")]
)
def test_the_meaning_of_alpha_is_chosen_and_said(bglamtool, pebbles, make, role):
    example = make(pebbles)
    assert alpha_role(example, None, "") == role
    write_image("in.png", example)
    said = bglamtool("synthesize", "in.png", "-o", "out.png").err
    assert said.count("\n") == 1
    assert "--alpha" in said
    alpha = read_image("out.png")[..., 3]
    wanted = 0 if role == "hole" else (example[..., 3] == 0).mean()
    assert (alpha == 0).mean() == pytest.approx(wanted, abs=0.12)
    assert role != "hole" or alpha.min() == 255
    assert role != "texture" or set(np.unique(alpha)) == {0, 255}


def test_a_fence_is_texture_and_a_round_sample_has_a_hole(pebbles):
    rows, columns = np.indices((64, 64))
    for shown, role in [
        (columns % 16 < 6, "texture"),
        (np.hypot(rows - 32, columns - 32) < 30, "hole"),
    ]:
        assert alpha_role(np.dstack([pebbles, shown * np.uint8(255)]), None, "") == role


@pytest.mark.parametrize("method", [name for name in METHODS if name not in ("glcm", "sglam")])
def test_every_method_makes_gaps(pebbles, method):
    gaps = synthesize(cut_out(pebbles), 48, method=method, alpha="texture")[..., 3] == 0
    assert 0.2 < gaps.mean() < 0.6


def test_a_cut_out_tiles_with_its_gaps(bglamtool, pebbles):
    write_image("in.png", example := cut_out(pebbles))
    bglamtool("synthesize", "in.png", "--make-tile", "-o", "out.png")
    output = read_image("out.png")
    assert (output[8:-8, 8:-8] == example[8:-8, 8:-8]).all()
    assert (output[:8, :, 3] == 0).mean() > 0.15


@pytest.mark.parametrize("least", [0, 150])
def test_a_softly_erased_hole_comes_out_opaque(bglamtool, pebbles, least):
    write_image("in.png", erased(pebbles, least))
    assert bglamtool("synthesize", "in.png", "--inpaint", "alpha", "-o", "out.png").err == ""
    assert read_image("out.png")[..., 3].min() == 255


def test_an_alpha_of_zeros_is_none(bglamtool, pebbles):
    write_image("in.tga", np.dstack([pebbles, pebbles[..., 0] * 0]))
    assert "alpha is 0" in bglamtool("synthesize", "in.tga", "-o", "out.png").err
    assert (read_image("out.png") == synthesize(pebbles)).all()


def test_nothing_to_do_is_said(bglamtool, pebbles):
    mask = np.zeros((64, 64), np.uint8)
    write_image("in.png", pebbles)
    write_image("black.png", mask)
    mask[3, 3] = 255
    write_image("dot.png", mask)
    for options, words in [
        ("--inpaint black.png", "nothing is remade"),
        ("--mask dot.png", "only 1 of"),
        ("--scales 10", "room for only"),
    ]:
        assert words in bglamtool("synthesize", "in.png", "-o", "o.png", *options.split()).err
    with pytest.warns(InputWarning, match="only 1 of"):
        synthesize(pebbles, mask=mask)


def test_a_black_hole_is_warned_of_and_can_be_inverted(bglamtool, pebbles):
    mask = np.full((64, 64), 255, np.uint8)
    mask[20:44, 20:44] = 0
    write_image("in.png", pebbles)
    write_image("mask.png", mask)
    line = "synthesize", "in.png", "-o", "out.png", "--inpaint", "mask.png"
    assert "--invert-mask" in bglamtool(*line).err
    assert bglamtool(*line, "--invert-mask").err == ""
    changed = (read_image("out.png") != pebbles).any(axis=2)
    assert changed.any()
    assert not changed[mask > 0].any()


@pytest.mark.parametrize("options", ["", "--make-tile"])
def test_pixels_without_data_are_not_used(bglamtool, pebbles, options):
    heights = pebbles[..., 0].astype(np.float32)
    heights[20:30, 20:40] = -9999
    write_image("in.tif", heights)
    bglamtool("synthesize", "in.tif", "-o", "out.tif", "--nodata", -9999, *options.split())
    output = read_image("out.tif")
    assert output.ndim == 2
    assert output.min() >= 0
    assert output[20:30, 20:40].std() > 5


def test_the_output_has_the_examples_profile(bglamtool, pebbles):
    write_image("in.png", Raster(pebbles, profile=WIDE))
    bglamtool("synthesize", "in.png", "-o", "out.jpg", "--preview", "tiled.tif", "--size", 32)
    bglamtool("compare", "in.png", "-o", "all", "--methods", "patch", "--size", 32)
    for path in ("out.jpg", "tiled.tif", "all/in/patch.png"):
        assert load_image(path).profile == WIDE


def test_examples_are_converted_to_the_widest_profile(bglamtool, pebbles):
    wide = to_profile(Raster(pebbles), WIDE)
    assert not is_srgb(WIDE)
    assert np.abs(wide.pixels.astype(int) - pebbles).max() > 4
    assert np.abs(to_profile(wide, None).pixels.astype(int) - pebbles).max() <= 2
    write_image("plain.png", pebbles)
    write_image("wide.png", wide)
    assert "converted" in bglamtool("synthesize", "plain.png", "wide.png", "-o", "mix.png").err
    bglamtool("synthesize", "wide.png", "wide.png", "-o", "same.png")
    assert load_image("mix.png").profile == WIDE
    assert (read_image("mix.png") == read_image("same.png")).all()
