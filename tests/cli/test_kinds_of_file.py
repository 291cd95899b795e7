"""Every command gives for an ordinary file what it gives for a clean one."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from PIL import Image

import bglamtool as library
from bglamtool.core.arrays import as_image
from bglamtool.core.luminance import luminance

CLASSIFIER = Path(__file__).parents[1] / "data" / "classifier-v1.bglam"
COMMANDS = [
    "analyze x",
    "evaluate x plain.png",
    "evaluate plain.png x",
    f"classify predict {CLASSIFIER} x",
    "classify similar x plain.png",
    f"classify segment {CLASSIFIER} x -o out.npy",
    "synthesize x -o out.npy --size 24",
    "synthesize x -o out.npy --size 8 --method sglam --levels 4",
    "synthesize x -o out.npy --size 24 --method patch",
    "synthesize x -o out.npy --extend --size 40",
    "synthesize plain.png -o out.npy --size 16 --method heeger-bergen --colours x",
    "synthesize3d x -o out.npy --size 6",
]
FIGURES = ("entropy", "distance", "score", "confidence", "classes")


@pytest.fixture
def gray(bglamtool, samples):
    whole = luminance(as_image(library.read_image(samples / "gravel.png")))
    library.write_image("plain.png", whole[40:72, :32])
    return whole[:32, :32]


@pytest.fixture
def results(bglamtool):
    """For an image saved without an extension: each command's figures and first channel."""

    def run(image, extension="png", commands=COMMANDS, says=""):
        library.write_image(f"x.{extension}", image)
        os.replace(f"x.{extension}", "x")
        found = {}
        for line in commands:
            outcome = bglamtool(*line.split(" "), "--json")
            assert (outcome.status, outcome.err) == (0, says), line
            pixels = np.load("out.npy") if "out.npy" in line else None
            if line.startswith("synthesize") and image.ndim == 3:
                assert (pixels.shape[-1], pixels.dtype) == (image.shape[2], image.dtype)
                pixels = pixels[..., 0]
            found[line] = [outcome.records[0].get(name) for name in FIGURES], pixels
        return found

    return run


def test_gray_stored_as_opaque_rgba_is_gray(gray, results):
    stored = np.dstack([gray, gray, gray, np.full_like(gray, 255)])
    np.testing.assert_equal(results(stored, "png"), results(gray, "bmp"))


def test_what_lies_under_transparent_pixels_changes_nothing(gray, results):
    one = np.dstack([gray, gray.T, gray, np.full_like(gray, 255)]).astype(np.uint16) * 16
    other = one.copy()
    one[5:14, :12], other[5:14, :12] = 0, (65535, 9, 30000, 0)
    says = (
        "bglamtool: x: transparency is taken as a hole, and left out; "
        "else give --alpha texture or data\n"
    )
    np.testing.assert_equal(results(one, says=says), results(other, "tif", says=says))


@pytest.mark.parametrize(
    ("dtype", "step"), [("int16", 9), ("int64", 2**56), ("float32", 2e36), ("float64", 1.3e306)]
)
def test_values_in_any_range_keep_their_texture(gray, results, dtype, step):
    values = ((np.dstack([gray] * 3) - 128.0) * step).astype(dtype)
    found = results(values, "tif", [COMMANDS[i] for i in (0, 1, 3, 6, 11)])
    assert found["analyze x"][0][0] > 2
    assert found["evaluate x plain.png"][0][2] < 1.5
    assert all(len(np.unique(p)) > 30 for _, p in found.values() if p is not None)


@pytest.mark.parametrize(("dtype", "white"), [("uint16", 4095), ("float32", 255), ("float64", 1)])
def test_types_that_are_mixed_share_black_and_white(gray, dtype, white):
    other = (gray * (white / 255)).astype(dtype)
    hole = np.pad(np.ones((16, 16), bool), 8)
    mixed = library.synthesize([gray, other], 32)
    assert_allclose(
        np.quantile(mixed / white, (0.2, 0.8)), np.quantile(gray / 255, (0.2, 0.8)), atol=0.06
    )
    for image, example in ((gray, other), (other, gray)):
        filled = library.inpaint(image, hole, example=example)
        assert filled[hole].mean() == pytest.approx(image.mean(), rel=0.2)


def test_numbered_phases_are_judged_like_black_and_white(gray):
    pores = np.uint8(gray > np.median(gray))
    shuffled = np.random.default_rng(0).permutation(pores.ravel()).reshape(pores.shape)
    for output in (pores[::-1, ::-1], shuffled):
        plain = library.evaluate(255 * pores, 255 * output)
        for first, second in ((1, 1), (1, 255), (255, 1)):
            found = library.evaluate(first * pores, second * output)
            assert (found.distance, found.score) == pytest.approx((plain.distance, plain.score))
    assert plain.verdict == "failure"
    assert library.evaluate(gray, gray // 16).verdict == "failure"
    assert library.analyze(pores).counts[:, 1:].sum() == 0


def test_a_cut_out_is_classified_by_what_shows(bglamtool, gray):
    cut = np.pad(np.dstack([gray, np.full_like(gray, 255)]), ((0, 32), (0, 32), (0, 0)))
    library.write_image("cut.png", cut)
    assert library.find_similar(cut, [gray])[0].distance == 0
    tiles = bglamtool("classify", "cluster", "cut.png", "--tile", 32, "--json").records
    assert [(tile["top"], tile["left"]) for tile in tiles] == [(0, 0)]
    assert "mostly transparent" in bglamtool("classify", "cluster", "cut.png", "--tile", 64).err
    library.write_image("cut.png", cut * 0)
    similar = "classify", "similar", "cut.png", "."
    assert "alpha is 0 everywhere" in bglamtool(*similar).err
    bglamtool(*similar, "--alpha", "hole").assert_refused("cut.png", "0 visible")


def test_folders_give_images_of_any_name_and_predictions_serve_as_labels(bglamtool, gray):
    names = ["a.JFIF", "b.jpe", "c", "d.001", "=纹理 $x$.png"]
    names += [os.fsdecode(b"caf\xe9.png")] * (sys.platform == "linux")
    for folder in ("in", "out"):
        Path(folder).mkdir()
    for name in (*names, "raw.nef"):
        Image.fromarray(gray).save(f"in/{name}", "PNG")
    Path("in/README").write_text("no image")
    found = bglamtool("classify", "predict", CLASSIFIER, "in", "--csv", "out/p.csv", "--json")
    assert sorted(Path(record["image"]).name for record in found.records) == sorted(names)
    with open("out/p.csv", "a") as table:
        table.write("plain.png,other\n")
    for source in (["out/p.csv"], ["in", "--labels", "out/p.csv"]):
        trained = bglamtool("classify", "train", *source, "-o", "model", "--json")
        assert sorted(trained.records[0]["classes"].values()) == [1, len(names)]


def test_names_are_printed_in_any_encoding(gray):
    os.rename("plain.png", "纹理.png")
    command = [sys.executable, "-m", "bglamtool", "evaluate", "纹理.png", "纹理.png"]
    done = subprocess.run(
        command, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, capture_output=True
    )
    assert (done.returncode, done.stderr) == (0, b"")
    assert rb"\u7eb9\u7406.png" in done.stdout
