import numpy as np
import pytest
from hypothesis import given, strategies as st
from hypothesis.extra import numpy as hnp
from scipy.ndimage import gaussian_filter

from bglamtool.aura.distance import distance
from bglamtool.core.errors import InputError
from bglamtool.evaluation.planes import Planes, gray_of, scaled
from bglamtool.evaluation.reference import Reference, reference_of
from bglamtool.evaluation.signature import signature_of
from bglamtool.evaluation.verdict import band_of, evaluate, score_of


def reordered(image, keys):
    """The pixels of `image`, the brighter ones where `keys` are larger."""
    pixels = image.reshape(-1, 3)
    result = np.empty_like(pixels)
    result[np.argsort(keys, axis=None)] = pixels[np.argsort(pixels[:, 0], kind="stable")]
    return result.reshape(image.shape)


def noise(image):
    return np.random.default_rng(5).normal(size=image.shape[:2])


def phase_randomized(image):
    turns = np.exp(1j * np.angle(np.fft.fft2(noise(image))))
    return reordered(image, np.fft.ifft2(np.fft.fft2(image[..., 0]) * turns).real)


@pytest.mark.parametrize("side", [64, 128, 256])
def test_accepts_another_piece_of_the_texture(example, discs, side):
    result = evaluate(example, discs(2, side))
    assert result.verdict == "success"
    assert 0 < result.score <= 1


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda image: reordered(image, noise(image)), "grainier|harsher"),
        (lambda image: gaussian_filter(image, (1, 1, 0)), "blurrier"),
        (phase_randomized, "shapes are lost"),
        (lambda image: image[..., ::-1], "colours differ"),
        (lambda image: image[..., 1], "colours"),
        (lambda image: image.repeat(2, axis=1), "grain does not run"),
    ],
    ids=["shuffled", "blurred", "phase", "swapped", "gray", "stretched"],
)
def test_rejects_a_fault_and_names_it(example, sibling, spoil, words):
    result = evaluate(example, spoil(sibling))
    assert (result.verdict, result.score > 1) == ("failure", True)
    assert any(word in result.reason for word in words.split("|"))


def test_rejects_a_quarter_turn_of_a_directional_texture(example):
    streaks = example[:, :64].repeat(2, axis=1)
    assert "grain does not run" in evaluate(streaks, np.rot90(streaks)).reason


def test_names_brightness(example):
    dark = example[..., 0] // 2
    assert evaluate(dark, dark + 100).reason == "it is brighter than the example"
    assert evaluate(dark + 100, dark).reason == "it is darker than the example"


def test_the_score_grows_with_the_fault(example):
    blurred = [gaussian_filter(example, (sigma, sigma, 0)) for sigma in (0, 0.5, 1, 2)]
    assert (np.diff([evaluate(example, output).score for output in blurred]) > 0).all()


@pytest.mark.parametrize(("levels", "window"), [(8, 5), (5, 3), (256, 7)])
def test_the_distance_is_that_of_the_thesis(example, sibling, levels, window):
    options = {"levels": levels, "window": window}
    result = evaluate(example, sibling[:90], **options)
    assert result.distance == distance(example, sibling[:90], **options)
    assert result.band == band_of(result.distance)


def test_bands():
    assert [band_of(value) for value in (0.09, 0.1, 0.5, 1.0, 1.01)] == [
        "similar",
        "probably similar",
        "probably dissimilar",
        "probably dissimilar",
        "dissimilar",
    ]


@pytest.mark.parametrize("dimming", [1, 3])
@pytest.mark.parametrize(
    "convert",
    [
        lambda image: image * np.uint16(257),
        lambda image: image * np.uint16(16),
        lambda image: image / np.float32(255),
        lambda image: image.astype(float),
        lambda image: image.astype(np.int32),
    ],
    ids=["16-bit", "12-bit", "unit float", "float", "signed"],
)
def test_another_type_is_the_same_picture(example, convert, dimming):
    image = example // dimming
    assert evaluate(image, convert(image)).score < 0.2
    assert evaluate(convert(image), image).score < 0.2


def test_a_faint_image_keeps_its_scale_in_another_type(example):
    faint = example[..., 0] // 16 + 100
    for other in (faint * np.uint16(257), faint / 255):
        assert max(evaluate(faint, other).score, evaluate(other, faint).score) < 0.3


def test_gray_stored_as_colour_is_gray(example):
    assert evaluate(example[..., 0], example[..., [0, 0, 0]]).score == 0


def test_constant_images(example):
    flat = np.full((20, 20), 90, np.uint8)
    assert evaluate(flat, np.full((50, 70), 90, np.uint8)).score == pytest.approx(0, abs=1e-6)
    for first, second in ((flat, flat + 60), (flat, example[..., 0]), (example[..., 0], flat)):
        assert evaluate(first, second).verdict == "failure"


def test_two_valued_images(example, sibling):
    first, second = example[..., 0] > 170, sibling[..., 0] > 170
    assert evaluate(first, second).verdict == "success"
    assert evaluate(first, ~second).verdict == "failure"
    assert evaluate(first, phase_randomized(sibling)[..., 0] > 170).verdict == "failure"


def test_masked_and_transparent_pixels_do_not_count(example, sibling):
    keep = np.hypot(*np.mgrid[-64:64, -64:64]) > 40
    stained = np.where(keep[..., None], example, np.uint8([0, 0, 255]))
    transparent = np.dstack([stained, keep * np.uint8(255)])
    masked = evaluate(example, sibling, mask=keep)
    assert masked.verdict == "success"
    assert evaluate(stained, sibling, mask=keep) == evaluate(transparent, sibling) == masked
    assert evaluate(sibling, transparent).verdict == "success"
    assert evaluate(sibling, stained).verdict == "failure"
    assert evaluate(transparent, phase_randomized(sibling)).verdict == "failure"


def test_large_images_are_judged_alike_at_any_thread_count(discs):
    large = np.tile(discs(3, 200), (3, 4, 1))
    result = evaluate(large, large[90:, 30:], threads=1)
    assert result.verdict == "success"
    assert result == evaluate(large, large[90:, 30:], threads=3)


def test_several_images_can_be_pooled(example, discs):
    reference = reference_of(example)
    stack = np.stack([discs(seed, 48) for seed in range(12)])
    gray = scaled(np.stack([gray_of(image) for image in stack]), reference.span)
    pooled = signature_of(Planes(gray, stack, reference.span))
    assert pooled.pixels[0] == 12 * 46 * 46
    assert score_of(reference, pooled)[0] < 1


@st.composite
def images(draw):
    dtype = np.dtype(draw(st.sampled_from(["?", "u1", "u2", "i2", "u4", "i4", "f2", "f4"])))
    shape = draw(st.tuples(st.integers(3, 24), st.integers(3, 24), st.sampled_from([1, 3])))
    values = hnp.from_dtype(dtype, allow_nan=False, allow_infinity=False)
    return draw(hnp.arrays(dtype, shape, elements=values))


@given(images(), images())
def test_any_images_give_finite_numbers_and_match_themselves(first, second):
    reference = Reference.from_arrays(reference_of(first, window=3).to_arrays())
    result, same = evaluate(reference, second), evaluate(reference, first)
    assert 0 <= result.distance <= 2 + 1e-9
    assert 0 <= result.score < np.inf
    assert (same.distance, same.score) == (0, 0)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"example": np.zeros((4, 9))}, "the example is 9x4"),
        ({"output": np.zeros((9, 4))}, "the output is 4x9"),
        ({"output": np.zeros(9)}, "the output has shape"),
        ({"output": np.full((9, 9), np.nan)}, "NaN"),
        ({"output": np.zeros((9, 9, 4))}, "transparent"),
        ({"mask": np.ones((3, 3))}, "the mask is 3x3"),
        ({"levels": 1}, "levels is 1"),
        ({"window": 4}, "window is 4"),
        ({"threads": 0}, "threads is 0"),
    ],
)
def test_refusals(arguments, words):
    with pytest.raises(InputError, match=words):
        evaluate(**({"example": np.zeros((9, 9)), "output": np.zeros((9, 9))} | arguments))


def test_a_reference_takes_no_mask(example):
    with pytest.raises(InputError, match="reference_of"):
        evaluate(reference_of(example), example, mask=np.ones((128, 128)))
