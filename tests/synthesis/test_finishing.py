import io

import numpy as np
import pytest
from PIL import Image
from scipy.ndimage import gaussian_filter

import bglamtool
from bglamtool import Material
from bglamtool.imaging.holes import blanked
from bglamtool.synthesis.examples import examples_of, narrowed, widened
from bglamtool.synthesis.table import METHODS

SIDE = 64


def field(seed, sigma=2.0):
    values = gaussian_filter(np.random.default_rng(seed).normal(size=(SIDE, SIDE)), sigma)
    return (values - values.min()) / np.ptp(values)


def as_bytes(values):
    return np.rint(values * 255).astype(np.uint8)


PHOTO = as_bytes(np.dstack([field(0), field(1), field(2)]))
VECTORS = np.dstack([*np.gradient(12 * field(0)), np.ones((SIDE, SIDE))])
VECTORS /= np.linalg.norm(VECTORS, axis=2, keepdims=True)
STORED = {
    "uint8": (127.5, 127.5, 0.008),
    "uint16": (32767.5, 32767.5, 1e-4),
    "float16": (0.5, 0.5, 0.003),
    "float32": (0, 1, 1e-5),
}


def stored(vectors, dtype="uint8"):
    zero, scale, _ = STORED[dtype]
    values = zero + scale * vectors
    return (np.rint(values) if scale > 1 else values).astype(dtype)


def is_unit(image):
    zero, scale, tolerance = STORED[image.dtype.name]
    lengths = np.linalg.norm((image[..., :3].astype(float) - zero) / scale, axis=-1)
    return np.abs(lengths - 1).max() < tolerance


def colours_of(image):
    return set(map(tuple, np.atleast_3d(image).reshape(image.shape[0] * image.shape[1], -1)))


def crisp_of(texture):
    return examples_of([texture], None, None, None)[0].crisp


def pixel_art(count):
    palette = np.random.default_rng(0).integers(0, 256, (count, 3), np.uint8)
    return palette[(field(3, 1) * (count - 1)).astype(int)]


@pytest.mark.parametrize("dtype", STORED)
def test_normals_have_unit_length_as_a_map_and_alone(dtype):
    normals = stored(VECTORS, dtype)
    assert is_unit(bglamtool.synthesize(Material(PHOTO, {"0": normals}), 48).maps["0"])
    assert is_unit(bglamtool.synthesize(normals, 48, method="heeger-bergen"))


def test_short_normals_are_mended_but_kept_pixels_stay():
    short = stored(VECTORS * (0.7 + 0.3 * (field(4) > 0.4))[..., None])
    made = bglamtool.make_tileable(Material(PHOTO, {"n": short}), 8).maps["n"]
    assert np.array_equal(made[8:-8, 8:-8], short[8:-8, 8:-8])
    assert is_unit(made[:8])


def test_a_name_tells_normals_that_lean_one_way():
    leaning = stored(0.95 * VECTORS[..., [2, 0, 1]])
    made = bglamtool.synthesize(Material(PHOTO, {"a": leaning, "wall_nrm.png": leaning}), 48).maps
    assert is_unit(made["wall_nrm.png"])
    assert not is_unit(made["a"])


def test_two_channel_normals_and_photographs_of_their_colour_are_left_alone():
    two = stored(VECTORS)[..., :2]
    maps = {f"{n}_normal": np.dstack([two, np.full_like(two[..., 0], n)]) for n in (0, 255)}
    shade = field(5)[..., None] * 30 + PHOTO / 40
    for colour in ([110, 110, 230], [185, 185, 185], [65, 40, 25]):
        material = Material((shade + colour).clip(0, 255).astype(np.uint8), maps | {"normal": two})
        _, kinds = narrowed(examples_of([material], None, None, None))
        assert [kind.finish.zero for kind in kinds] == [None] * 4


@pytest.mark.parametrize("method", METHODS)
def test_pixel_art_keeps_its_palette(method):
    art = pixel_art(256)[:32, :32]
    assert colours_of(bglamtool.synthesize(art, 40, method=method)) <= colours_of(art)


def test_a_palette_is_kept_in_mixes_tiles_and_without_refinement():
    art = pixel_art(40)
    assert colours_of(bglamtool.synthesize([art, ~art], 48)) <= colours_of(art) | colours_of(~art)
    assert colours_of(bglamtool.make_tileable(art)) <= colours_of(art)
    assert colours_of(bglamtool.synthesize(art, 48, refine=False)) <= colours_of(art)
    assert not examples_of([art, PHOTO], None, None, None)[0].crisp


def test_gray_photographs_and_smooth_maps_are_not_crisp():
    gray, slopes = PHOTO[..., 0], as_bytes(field(6, 12) / 8)
    for image in (gray, np.dstack([gray] * 3), gray // 4, slopes, slopes * np.uint16(257), PHOTO):
        assert not crisp_of(Material(image, {"0": image}))
    assert crisp_of(Material(PHOTO, {"height": gray, "wall_ID.png": gray})) == {2}


@pytest.mark.parametrize("options", [{}, {"method": "patch"}, {"refine": False}])
def test_ids_and_a_jpeg_mask_stay_crisp(options):
    numbers = np.random.default_rng(0).permutation(60000)[:484].astype(np.uint16).reshape(22, 22)
    ids = numbers.repeat(3, 0).repeat(3, 1)[:SIDE, :SIDE]
    file = io.BytesIO()
    Image.fromarray(as_bytes(field(7, 4) > 0.5)).save(file, "JPEG", quality=70)
    mask = np.asarray(Image.open(file))
    material = Material(PHOTO, {"0": ids, "1": mask})
    assert crisp_of(material) == {1, 2}
    made = bglamtool.synthesize(material, 96, **options).maps
    assert colours_of(made["0"]) <= colours_of(ids)
    assert np.mean((made["1"] > 40) & (made["1"] < 215)) < 0.02


def test_blends_go_to_the_nearest_colour_of_any_type():
    art = pixel_art(40).astype(np.float32)
    _, kinds = narrowed(examples_of([art], None, None, None))
    assert np.array_equal(widened([art + np.float32(0.3)], kinds)[0], art)


def test_a_masked_part_gets_the_median_of_a_regular_sample():
    used = field(8) > 0.3
    pixels = PHOTO[used]
    sample = np.sort(pixels[:: len(pixels) // 1024 | 1], axis=0)
    wanted = np.where(used[..., None], PHOTO, sample[len(sample) // 2])
    assert np.array_equal(blanked(PHOTO, used), wanted)
