"""What a person would see in the default method's outputs."""

import numpy as np
import pytest
from scipy import ndimage

import bglamtool
from bglamtool.core.notices import listening
from bglamtool.synthesis.inpainting import hole_of


@pytest.fixture
def pebbles(samples):
    return bglamtool.read_image(samples / "pebbles.png")


@pytest.mark.parametrize("seed", range(3))
def test_no_dot_has_two_colours(seed):
    rng, (ys, xs) = np.random.default_rng(seed), np.indices((160, 160))
    colours = (30 + 190 * np.eye(3))[rng.integers(0, 3, (8, 8))][ys // 20, xs // 20]
    is_dot = np.hypot(ys % 20 - 9.5, xs % 20 - 9.5) < 7
    example = np.where(is_dot[..., None], colours, 235) + rng.normal(0, 3, colours.shape)
    output = bglamtool.synthesize(example.clip(0, 255).astype(np.uint8), seed=seed)
    dots, count = ndimage.label(output.min(axis=2) < 130)
    votes = np.zeros((count + 1, 3))
    np.add.at(votes, (dots, output.argmax(axis=2)), 1)
    votes = votes[1:][votes[1:].sum(axis=1) > 40]
    assert len(votes) > 200
    assert (votes.max(axis=1) > 0.95 * votes.sum(axis=1)).all()


def test_a_stronger_guide_is_followed_more_closely(pebbles):
    ys, xs = np.indices((128, 128))
    guide = ((ys // 16 + xs // 16) % 2 * 255).astype(np.uint8)
    weak, usual, strong = (
        bglamtool.synthesize(pebbles, guide=guide, guide_strength=s) for s in (0.05, 1, 10)
    )
    fits = [np.corrcoef(x.mean(axis=2).ravel(), guide.ravel())[0, 1] for x in (weak, usual, strong)]
    assert fits[0] < fits[1] < fits[2]
    assert np.array_equal(bglamtool.synthesize(pebbles, guide=guide), usual)


@pytest.mark.parametrize("strength", [0, -1, 1000, np.nan])
def test_a_strength_out_of_range_is_refused(pebbles, strength):
    with pytest.raises(bglamtool.InputError, match="guide_strength"):
        bglamtool.synthesize(pebbles, guide=pebbles, guide_strength=strength)


def test_a_strength_needs_a_guide(pebbles):
    with pytest.raises(bglamtool.InputError, match="needs a guide"):
        bglamtool.synthesize(pebbles, guide_strength=2)


@pytest.mark.parametrize("tinted", [False, True])
def test_a_halo_round_a_transparent_hole_is_remade_and_a_clean_edge_stays(pebbles, tinted):
    hole = np.hypot(*(np.indices(pebbles.shape[:2]) - 60)) < 22
    ring = ndimage.binary_dilation(hole, np.ones((3, 3))) & ~hole
    image, notices = np.dstack([pebbles, np.where(hole, 0, 255).astype(np.uint8)]), []
    if tinted:
        image[ring, :3] //= 3
    with listening(notices.append):
        filled = bglamtool.inpaint(image)
    remade = hole | (ring & tinted)
    assert np.array_equal(hole_of(image, None), remade)
    assert np.array_equal(filled[~remade], image[~remade])
    assert filled[ring, :3].mean() > 0.8 * pebbles[ring].mean()
    assert sum("tinted" in notice.text for notice in notices) == tinted
    assert np.array_equal(hole_of(image, hole), hole)


@pytest.mark.parametrize("count", [12, 40, 200])
def test_pixel_art_and_its_model_keep_the_palette(count, tmp_path):
    rng = np.random.default_rng(0)
    palette = rng.integers(0, 256, (count, 3), np.uint8)
    art = palette[rng.integers(0, count, (24, 24)).repeat(3, 0).repeat(3, 1)]
    bglamtool.save_model(tmp_path / "art.bglam", bglamtool.build_model(art))
    for source in (art, bglamtool.load_model(tmp_path / "art.bglam")):
        colours = set(map(bytes, bglamtool.synthesize(source, 80).reshape(-1, 3)))
        assert colours <= set(map(bytes, palette))
        assert len(colours) >= 10


def test_small_thin_and_masked_examples_give_any_size(pebbles):
    rng = np.random.default_rng(0)
    for shape in [(9, 9), (10, 128), (128, 11), (23, 24), (40, 17), (57, 61)]:
        example, mask = pebbles[: shape[0], : shape[1]], np.ones(shape, bool)
        mask[shape[0] // 2 :, shape[1] // 2 :] = min(shape) < 17
        for size in [(12, 12), (13, 90), (25, 23), (150, 12), tuple(rng.integers(1, 60, 2))]:
            with listening(lambda notice: None):
                output = bglamtool.synthesize(example, size, mask=mask)
            assert output.shape == (*size, 3)
