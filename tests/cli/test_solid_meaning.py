"""Spacing, masks, alpha and folders, through the commands that take volumes."""

import pickle
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import ImageCms
from scipy.ndimage import gaussian_filter

import bglamtool as library
from bglamtool.core.raster import Raster, Spacing
from bglamtool.io.reading import Reading
from bglamtool.jobs.evaluation_pairs import Criteria, arrange

FIELD = gaussian_filter(np.random.default_rng(0).normal(size=(96, 64, 64)), 2, mode="wrap")
ROCK = (np.quantile(FIELD, 0.3) < FIELD).astype(np.uint8) * 255
DISC = np.hypot(*(np.indices((64, 64)) - 31.5)) < 31


def save(path, pixels, *sizes, is_volume=True):
    write = library.write_volume if is_volume else library.write_image
    write(path, Raster(pixels, spacing=Spacing(sizes, "um"), is_volume=is_volume))


def test_spacing_reaches_the_output(bglamtool):
    save("stack.tif", ROCK[:32], 0.125, 0.05, 0.05)
    save("slice.tif", ROCK[0], 0.5, 0.5, is_volume=False)
    for line, sizes in {
        "stack.tif -o o.vti": (0.125, 0.05, 0.05),
        "slice.tif -o o.tif": (0.5, 0.5, 0.5),
        "slice.tif -o o.tif --spacing 1x1x2um": (2, 1, 1),
    }.items():
        assert bglamtool("synthesize3d", *line.split(), "--size", 24).status == 0
        made = library.load_volume(line.split()[2])
        assert (made.spacing, made.pixels.shape) == ((pytest.approx(sizes), "um"), (24,) * 3)
    along_z, along_x = (np.diff(made.pixels > 0, axis=axis).mean() for axis in (0, 2))
    assert along_z > 1.5 * along_x
    assert (
        "0.05x0.05x0.125um"
        in bglamtool(*["synthesize3d", "stack.tif", "-o", "o.npy", "--size", "8"]).err
    )


def test_unequal_spacing_is_respected(bglamtool):
    save("slice.tif", ROCK[0], 1, 1, is_volume=False)
    save("coarse.tif", ROCK[::3], 3, 1, 1)
    save("fine.tif", ROCK, 1, 1, 1)
    save("half.tif", ROCK[::2, ::2, ::2], 2, 2, 2)
    for example in ("slice.tif", "fine.tif"):
        for output in ("coarse.tif", "half.tif"):
            assert bglamtool("evaluate", example, output, "--check").status == 0
            assert bglamtool("evaluate", example, output, "--check", "--spacing", 1).status == 1
    assert "cubes of 1um" in bglamtool("render", "coarse.tif", "--slices", "s.png").err


@pytest.mark.parametrize("core", [ROCK[:32] * DISC, ROCK[0] * DISC, ROCK[:32] // 255 * DISC])
def test_a_round_core_is_masked(bglamtool, core):
    np.save("core.npy", core)
    library.write_image("disc.png", DISC)
    library.write_image("around.png", ~DISC)
    line = "synthesize3d", "core.npy", "-o", "o.npy", "--size", 32
    assert "round core" in bglamtool(*line).err
    for mask in (["disc.png"], ["around.png", "--invert-mask"]):
        outcome = bglamtool(*line, "--mask", *mask)
        assert ("success" in outcome.out, outcome.err) == (True, "")
        made = np.load("o.npy")
        assert made.shape == (32,) * 3
        assert (made == 0).mean() == pytest.approx((core[..., DISC] == 0).mean(), abs=0.01)
    assert bglamtool("evaluate", "core.npy", "o.npy", "--mask", "disc.png", "--check").status == 0
    np.testing.assert_array_equal(library.synthesize3d(core, 32, mask=DISC), made)


def test_options_for_the_example_leave_its_output_readable(bglamtool):
    channels = np.stack([ROCK[:32] * 0, np.where(DISC, ROCK[:32], np.uint8(7))], 1)
    tifffile.imwrite("two.tif", channels, imagej=True, metadata={"axes": "ZCYX"})
    options = "--channel", 2, "--nodata", 7
    bglamtool("synthesize3d", "two.tif", "-o", "o.tif", "--size", 32, *options)
    assert np.unique(library.read_volume("o.tif")).tolist() == [0, 255]
    assert bglamtool("evaluate", "two.tif", "o.tif", "--check", *options).status == 0


def test_little_to_work_with_is_said(bglamtool):
    np.save("gray.npy", FIELD[0, :32, :32])
    library.write_image("dot.png", np.arange(1024).reshape(32, 32) == 500)
    line = "synthesize3d", "gray.npy", "-o", "o.npy", "--size", 8
    bglamtool(*line, "--mask", "dot.png").assert_refused("only 1 ", "--invert-mask")
    assert "room for only" in bglamtool(*line, "--scales", 10).err
    np.save("gray.npy", np.tile(np.uint8([0, 0, 255, 255]), (16, 4)))
    assert "stripes" in bglamtool(*line).err
    assert "stripes" not in bglamtool(*line, "--window", 5).err


def test_one_plane_is_an_image():
    made = [library.synthesize3d(example, 8) for example in (ROCK[0], ROCK[:1])]
    np.testing.assert_array_equal(*made)


def test_alpha_and_profile_reach_the_solid(bglamtool):
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    leaves = np.dstack([ROCK[1], ROCK[2], ROCK[3], ROCK[0]])
    library.write_image("leaves.png", Raster(leaves, profile=profile))
    for role, output, clear in (("texture", "o.tif", (ROCK[0] == 0).mean()), ("hole", "o/", 0)):
        bglamtool("synthesize3d", "leaves.png", "-o", output, "--size", 16, "--alpha", role)
        made = library.load_volume(output)
        assert (made.pixels[..., 3] == 0).mean() == pytest.approx(clear, abs=0.03)
        assert made.profile == profile


def test_no_volume_of_a_folder_is_left_out(bglamtool, monkeypatch, tmp_path):
    noise = np.random.default_rng(0).permutation(ROCK[:24].ravel()).reshape(24, 64, 64)
    for folder, last in (("examples", ROCK[:24]), ("outputs", noise)):
        Path(folder).mkdir()
        for name, voxels in {"a.npy": ROCK[:24], "b/": ROCK[:24], "c.vti": last}.items():
            library.write_volume(f"{folder}/{name}", voxels)
    library.write_image("outputs/preview.png", ROCK[0])
    outcome = bglamtool("evaluate", "examples", "outputs", "--check", "--json")
    verdicts = [record["verdict"] for record in outcome.records]
    assert (outcome.status, verdicts) == (1, ["success", "success", "failure"])
    assert "preview.png" in outcome.err

    Path("outputs/preview.png").unlink()
    case = arrange("examples", ["outputs"], None, False, Reading())
    sent = pickle.dumps((case.judge(Criteria(None, 8, 5, 1)), list(map(case.pack, case.tasks))))
    monkeypatch.chdir(tmp_path / "outputs")
    judge, tasks = pickle.loads(sent)
    assert [judge(task).verdict for task in tasks] == verdicts
