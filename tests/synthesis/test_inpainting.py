import numpy as np
import pytest
from hypothesis import given, strategies as st

from bglamtool import InputError, Material, evaluate, extend, inpaint, make_tileable, read_image

HOLE = np.zeros((128, 128), bool)
HOLE[40:84, 50:94] = True


def steps(image, axis):
    """The mean step into each row or column, the first from across the border."""
    changes = np.abs(image - np.roll(image, 1, axis).astype(float)).swapaxes(0, axis)
    return changes.reshape(len(changes), -1).mean(axis=1)


def test_a_hole_in_a_regular_texture_is_filled_in_phase(samples):
    whole = read_image(samples / "weave.png")
    result = inpaint(whole * ~HOLE[..., None], HOLE)
    assert np.array_equal(result[~HOLE], whole[~HOLE])
    assert np.corrcoef(result[HOLE].mean(axis=1), whole[HOLE].mean(axis=1))[0, 1] > 0.8


def test_what_was_in_the_hole_does_not_matter(samples):
    image = read_image(samples / "gravel.png")
    assert np.array_equal(inpaint(image, HOLE), inpaint(np.where(HOLE, 255, image), HOLE))


def test_alpha_marks_the_hole_and_comes_back_opaque(samples):
    colour = read_image(samples / "pebbles.png")
    result = inpaint(np.dstack([colour * ~HOLE[..., None], np.uint8(255) * ~HOLE]))
    assert (result[..., 3] == 255).all()
    assert np.array_equal(result[~HOLE, :3], colour[~HOLE])
    assert result[HOLE, :3].std() == pytest.approx(colour.std(), rel=0.25)


def test_another_example_may_fill_the_hole(samples):
    flat = np.full((128, 128), 30000, np.uint16)
    result = inpaint(flat, HOLE, example=read_image(samples / "pebbles.png"))
    assert (result[~HOLE] == 30000).all()
    assert result[HOLE].std() > 4000


@given(
    st.integers(0, 2**32), st.integers(5, 50), st.integers(5, 50), st.floats(0, 0.9), st.booleans()
)
@pytest.mark.filterwarnings("ignore::bglamtool.InputWarning")
def test_kept_pixels_stay_exact_around_any_hole(seed, rows, columns, share, tile):
    rng = np.random.default_rng(seed)
    image, hole = rng.random((rows, columns)) * 1e6, rng.random((rows, columns)) < share**4
    hole[: int(rows * share), : columns // 2], hole[-1, -1] = True, False
    result = inpaint(np.where(hole, -1e9, image), hole, tile=tile)
    assert np.array_equal(result[~hole], image[~hole])
    assert result.min() >= 0


def test_an_extended_image_is_exact_in_the_middle_and_shows_no_edge(samples):
    image = read_image(samples / "pebbles.png")
    result = extend(image, (200, 260))
    assert np.array_equal(result[36:164, 66:194], image)
    assert evaluate(image, result).verdict == "success"
    across = steps(result[36:164], 1)
    assert across[[0, 66, 194]].max() < 1.5 * across.mean()


def test_a_material_is_made_to_tile_from_its_borders_alone(samples):
    image = read_image(samples / "marble.png")
    result = make_tileable(Material(image, {"height": image[..., 1].astype(np.float64)}))
    assert np.array_equal(result.colour[16:-16, 16:-16], image[16:-16, 16:-16])
    assert np.abs(result.maps["height"] - result.colour[..., 1]).max() < 1.5
    for axis in (0, 1):
        assert steps(image, axis)[0] > 2 * steps(image, axis).mean()
        assert steps(result.colour, axis)[0] < 1.5 * steps(image, axis).mean()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda image: inpaint(image), "no alpha"),
        (lambda image: inpaint(image, HOLE[:5]), "the hole is 128x5"),
        (lambda image: inpaint(image, HOLE | True), "no texture"),
        (lambda image: extend(image, (100, 300)), "at least the image's 128x128"),
        (lambda image: make_tileable(image, 64), "border is 64"),
    ],
)
def test_what_cannot_be_completed_is_refused(call, words):
    with pytest.raises(InputError, match=words):
        call(np.zeros((128, 128), np.uint8))
