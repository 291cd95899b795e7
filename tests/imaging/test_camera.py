import io

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

import bglamtool
from bglamtool import InputError, Raster, Spacing, flatten_light, has_uneven_light, reframe, run_job
from bglamtool.core.notices import listening
from bglamtool.io.png import write_png
from bglamtool.jobs import framed_examples

SIDE = 96
DOWN, RIGHT = np.meshgrid(*[np.linspace(-1, 1, SIDE)] * 2, indexing="ij")
LIGHTS = {
    "slope": (0.75 + 0.25 * RIGHT, 0 * RIGHT),
    "vignette": (1 - 0.25 * (DOWN**2 + RIGHT**2), 0 * RIGHT),
    "sheen": (0.7 + 0 * RIGHT, 90 * np.exp(-1.5 * ((RIGHT + 0.5) ** 2 + DOWN**2))),
}


def grain(seed=0):
    noise = ndimage.gaussian_filter(
        np.random.default_rng(seed).normal(size=(SIDE, SIDE, 4)), (1, 1, 0)
    )
    return ((170, 140, 100) + 60 * noise[..., 3:] + 15 * noise[..., :3]).astype(np.uint8)


def lit(kind="slope"):
    gain, bias = LIGHTS[kind]
    return (grain() * gain[..., None] + bias[..., None]).astype(np.uint8)


def blotch(image):
    return ndimage.gaussian_filter(image.mean(axis=2), 8).std() / image.mean()


@pytest.fixture
def job(tmp_path, monkeypatch):
    """Writes the files, runs a command, and gives its record and its notes."""
    monkeypatch.chdir(tmp_path)

    def run(command, files, *more, **options):
        for name, image in files.items():
            bglamtool.write_image(name, image)
        said = []
        with listening(said.append):
            report = run_job(command, *list(files)[:1], *more, **options)
        return report.records[0], " ".join(notice.text for notice in said)

    return run


@pytest.mark.parametrize("kind", LIGHTS)
def test_light_is_levelled_in_brightness_and_contrast(kind):
    assert has_uneven_light(lit(kind))
    even = flatten_light(lit(kind))
    assert blotch(even) < 0.015 < blotch(flatten_light(lit(kind), 0.5)) < blotch(lit(kind))
    assert even[:, :32, 1].std() == pytest.approx(even[:, -32:, 1].std(), rel=0.2)


def test_bands_of_the_texture_stay():
    bands = 1 + 0.12 * np.sin(5 * np.pi * RIGHT)
    even = flatten_light((lit() * bands[..., None]).astype(np.uint8)).mean(axis=(0, 2))
    assert np.corrcoef(even, bands[0])[0, 1] > 0.9


def test_what_is_no_lit_photograph_is_left():
    slopes = np.dstack([0.4 * RIGHT + grain()[..., 0] / 500 - 0.34, 0.3 * DOWN, 1 + 0 * DOWN])
    normals = 127.5 * (1 + slopes / np.linalg.norm(slopes, axis=2, keepdims=True))
    others = {
        "even": grain(),
        "two materials": np.where(RIGHT[..., None] < 0, grain(), grain(1) // 2),
        "labels": lit()[..., 0] // 32 * 32,
        "floats": lit() / 255,
        "heights": lit()[..., 0] * np.uint16(257),
        "signed": lit().astype(np.int16),
        "normals": normals.astype(np.uint8),
        "ramp": (150 + 90 * RIGHT).astype(np.uint8),
    }
    assert [name for name, image in others.items() if has_uneven_light(image)] == []


def test_masked_pixels_do_not_sway_the_light():
    keep = np.hypot(DOWN, RIGHT) > 0.4
    stained = np.where(keep[..., None], lit(), np.uint8(255))
    assert np.array_equal(*(flatten_light(x, mask=keep)[keep] for x in (stained, lit())))


def test_the_library_levels_by_default_and_either_output_passes():
    even, kept = (bglamtool.synthesize(lit(), SIDE, flatten=f) for f in (None, False))
    assert blotch(even) < 0.03 < blotch(kept)
    assert bglamtool.evaluate(lit(), lit()).score == 0
    assert bglamtool.evaluate(lit(), flatten_light(lit())).score == 0
    assert np.array_equal(*(bglamtool.synthesize(grain(), 48, flatten=f) for f in (None, False)))
    model = bglamtool.build_model(lit())
    alone = bglamtool.synthesize(lit(), 48, refine=False, flatten=False)
    assert np.array_equal(bglamtool.synthesize(model, 48), alone)


@pytest.mark.parametrize(
    "options", [{}, {"flatten": False}, {"scale": "fit"}, {"scale": 0.4}, {"crop": (8, 0, 80, 70)}]
)
def test_evaluate_agrees_with_the_closing_verdict(job, options):
    made, said = job("synthesize", {"a.png": lit()}, output="o.png", size=72, **options)
    assert ("--no-flatten" in said) == ("flatten" not in options)
    assert job("evaluate", {}, "a.png", "o.png", **options)[0]["score"] == made["score"]


def test_kept_pixels_and_maps_keep_their_light(job):
    _, said = job("synthesize", {"a.png": lit()}, output="o.png", make_tile=True)
    assert "--flatten" in said
    assert np.array_equal(bglamtool.read_image("o.png")[12:-12, 12:-12], lit()[12:-12, 12:-12])
    assert not job("synthesize", {"a_height.png": lit()[..., 0]}, output="o.png", size=32)[1]


def test_corners_undo_a_turn_and_a_perspective():
    turned = reframe(grain(), corners=[(SIDE, 0), (SIDE, SIDE), (0, SIDE), (0, 0)])
    assert np.abs(turned.astype(int) - np.rot90(grain())).max() <= 1
    # Under this perspective, the board's corners are those given below.
    y, x = np.indices((200, 200)) + 0.5
    u, v = (x - 100) / (100 + y / 2), 3 * y / (200 + y)
    board = ((np.floor(u * 4) + np.floor(v * 4)) % 2).astype(np.uint8)
    flat = reframe(board, corners=[(50, 0), (150, 0), (175, 100), (25, 100)])
    cells = np.indices(flat.shape) * 4 // np.reshape(flat.shape, (2, 1, 1))
    assert np.mean(flat == cells.sum(axis=0) % 2) > 0.93


@pytest.mark.parametrize("dtype", ["uint8", "uint16", "int32", "float32", "float64"])
@pytest.mark.parametrize("corners", [None, [(4, 2), (90, 6), (94, 92), (0, 96)]])
def test_any_type_is_scaled_and_hidden_colours_stay_hidden(dtype, corners):
    shown = np.hypot(DOWN, RIGHT) > 0.4
    image = np.dstack([grain() * shown[..., None], 255 * shown]).astype(dtype)
    small = reframe(image, corners=corners, scale=0.4)
    assert small.dtype == dtype
    assert set(np.unique(small[..., 3])) == {0, 255}
    assert small[small[..., 3] > 0, 0].min() >= grain()[..., 0].min()


def test_maps_masks_and_spacing_follow_the_example(job):
    ids = (np.indices((SIDE, SIDE)).sum(axis=0) // 8 * 9).astype(np.uint8)
    example = Raster(grain(), spacing=Spacing((2, 2), "um"))
    files = {"a.tif": example, "ids.png": ids, "m.png": np.uint8(255) * (RIGHT < 0.5)}
    options = {"maps": [("ids.png", "new.png")], "mask": "m.png", "crop": (0, 8, 96, 80)}
    made, _ = job("synthesize", files, output="o.tif", scale=0.5, **options)
    assert (made["width"], made["height"]) == (96, 80)
    assert bglamtool.load_image("o.tif").spacing.sizes == pytest.approx((4, 4))
    assert np.isin(bglamtool.read_image("new.png"), ids).all()
    job("synthesize3d", {}, "a.tif", output="v.tif", size=8, scale=0.25, mask="m.png")
    assert bglamtool.load_volume("v.tif").spacing.sizes == pytest.approx((8, 8, 8))


def test_a_photograph_over_the_limit_is_shrunk_and_fit_is_offered(job, monkeypatch):
    monkeypatch.setattr(framed_examples, "MAX_EXAMPLE_PIXELS", 64 * 64)
    monkeypatch.setattr(framed_examples, "_SWATCH_PIXELS", 32 * 32)
    made, said = job("synthesize", {"a.png": grain()}, output="o.png", size=24)
    assert "shrunk to 64x64" in said
    assert "--scale fit" in said
    assert job("evaluate", {}, "a.png", "o.png")[0]["score"] <= made["score"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"crop": (50, 0, 50, 50)}, "a.png: is 96x96, but the crop reaches 100,50"),
        ({"corners": (0, 0, 0, 90, 90, 90, 90, 0)}, "clockwise"),
        ({"corners": (0, 0, 99, 0, 90, 90, 0, 90)}, "outside"),
        ({"scale": "fit"}, "--size"),
        ({"scale": 0}, "above 0"),
        ({"scale": 1e200}, "too many pixels"),
        ({"flatten": 4}, "from 0 to 3"),
    ],
)
def test_bad_options_are_refused(job, options, words):
    with pytest.raises(InputError, match=words):
        job("synthesize", {"a.png": grain()}, output="o.png", **options)


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_a_png_of_many_strips_is_the_same_on_any_threads(channels):
    image = np.tile(np.dstack([grain(), lit()[..., 0]]), (7, 6, 1))[..., :channels].squeeze()
    files = io.BytesIO(), io.BytesIO()
    for threads, file in enumerate(files, 1):
        write_png(file, image, None, None, threads)
    assert files[0].getvalue() == files[1].getvalue()
    assert np.array_equal(Image.open(files[0]), image)
