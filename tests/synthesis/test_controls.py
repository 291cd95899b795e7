import numpy as np
import pytest

from bglamtool import InputError, Material, build_model, read_image, synthesize

both = pytest.mark.parametrize("refine", [True, False])


@pytest.fixture(scope="module")
def dark(samples):
    return read_image(samples / "gravel.png") // 3


@pytest.fixture(scope="module")
def light(samples):
    return read_image(samples / "grass.png")[:90, :110] // 3 + 170


@both
@pytest.mark.parametrize(("weights", "share"), [(None, 0.5), ([3, 1], 0.25), ([0, 2], 1)])
def test_examples_take_their_shares_of_the_output(dark, light, weights, share, refine):
    result = synthesize([dark, light], 256, weights=weights, refine=refine)
    assert (result > 127).mean() == pytest.approx(share, abs=0.07)


def test_mixed_examples_give_the_widest_kind(samples, dark):
    deep = read_image(samples / "pebbles.png").astype(np.uint16) * 257
    result = synthesize([dark, deep], 64)
    assert (result.shape, result.dtype) == ((64, 64, 3), np.uint16)


@both
def test_no_masked_pixel_reaches_the_output(dark, refine):
    spoiled = dark.copy()
    spoiled[30:70, 50:90] = spoiled[100, 5] = 255
    assert synthesize(spoiled, 150, mask=spoiled < 255, refine=refine).max() <= dark.max()


def test_a_masked_model_gives_the_bytes_of_its_masked_example(dark):
    mask = np.tri(128, dtype=bool)
    expected = synthesize(dark, 80, mask=mask, refine=False)
    assert np.array_equal(synthesize(build_model(dark, mask=mask), 80), expected)


def test_transparent_pixels_are_not_texture(dark):
    example = np.dstack([dark, np.full_like(dark, 255)])
    example[:40] = 255, 0
    result = synthesize(example, 100)
    assert result[..., 0].max() <= dark.max()
    assert (result[..., 1] == 255).all()


@both
def test_maps_of_any_depth_stay_in_register(samples, refine):
    colour = read_image(samples / "pebbles.png")
    maps = {
        "height": colour[..., 0].astype(np.uint16) * 200 + 7,
        "normal": colour[..., ::-1].astype(np.float32) / 128 - 1,
        "metal": np.where(colour[..., 1] > 120, 9, 0).astype(np.uint8),
    }
    result = synthesize(Material(colour, maps), (90, 120), refine=refine)
    assert [(m.dtype, m.ndim) for m in result.maps.values()] == [
        (m.dtype, m.ndim) for m in maps.values()
    ]
    # Each layer keeps to its own range, and that of the reds is narrower than the colours'.
    reds = result.colour[..., 0].clip(colour[..., 0].min(), colour[..., 0].max())
    assert np.abs((result.maps["height"] - 7) / 200 - reds).max() < 0.51
    assert np.abs((result.maps["normal"] + 1) * 128 - result.colour[..., ::-1]).max() < 0.51
    assert set(np.unique(result.maps["metal"])) == {0, 9}
    assert ((result.maps["metal"] > 0) == (result.colour[..., 1] > 120)).mean() > 0.93


def test_a_middle_phase_does_not_appear_between_the_outer_ones(samples):
    example = read_image(samples / "pores.png")
    example[:6, :6] = 128
    assert (synthesize(example) == 128).mean() < 3 * (example == 128).mean()


@both
def test_a_painted_guide_says_which_region_goes_where(dark, light, refine):
    example = np.hstack([dark[:90, :64], light[:, :64]])
    guide = np.zeros((160, 200), np.uint8)
    guide[40:120, 60:150] = 255
    regions = np.where(example > 127, 0, 255).astype(np.uint8)
    result = synthesize(example, guide=guide, example_guide=regions, refine=refine)
    assert ((result < 127) == (guide > 0)).mean() > 0.93


def test_a_gray_guide_alone_asks_for_dark_and_light_parts(samples):
    guide = np.repeat(np.uint8([[0, 255]]), 20, axis=1)
    example = read_image(samples / "marble.png")
    result = synthesize(example, (96, 256), guide=guide)
    assert result[:, 140:244].mean() - result[:, 12:116].mean() > 0.5 * example.mean(axis=2).std()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"weights": [1]}, "1 weights for 2 examples"),
        ({"weights": [0, 0]}, "not all 0"),
        ({"weights": [1, np.nan]}, "numbers from 0"),
        ({"mask": np.ones((5, 5), bool)}, "the mask is 5x5"),
        ({"mask": [None, None, None]}, "3 masks"),
        ({"mask": np.zeros((128, 128), bool)}, "every pixel is masked"),
        ({"example_guide": np.ones((128, 128))}, "give both"),
        ({"guide": np.ones((9, 9)), "example_guide": np.ones((9, 9))}, "guide is 9x9"),
        ({"guide": np.ones((9, 9)), "weights": [1, 1]}, "sets the shares"),
        ({"method": "aura-classic"}, "mixing examples does not apply"),
    ],
)
def test_controls_that_do_not_fit_are_refused(dark, options, words):
    with pytest.raises(InputError, match=words):
        synthesize([dark, dark], 32, **options)


def test_maps_that_do_not_fit_are_refused(dark):
    with pytest.raises(InputError, match="the map height is 128x5"):
        synthesize(Material(dark, {"height": dark[:5]}))
    with pytest.raises(InputError, match="different maps"):
        synthesize([Material(dark, {"height": dark}), Material(dark)])
