"""What every method promises."""

import numpy as np
import pytest

import bglamtool
from bglamtool.synthesis.solid.table import METHODS as SOLID_METHODS
from bglamtool.synthesis.table import METHODS

each_method = pytest.mark.parametrize("method", METHODS)


@pytest.fixture(scope="module")
def pebbles(samples):
    return bglamtool.read_image(samples / "pebbles.png")


def wrap_step(image, axis):
    """The step across the border, over the largest one inside."""
    rows = np.moveaxis(image.astype(float), axis, 0).reshape(image.shape[axis], -1)
    steps = np.abs(rows - np.roll(rows, 1, axis=0)).mean(axis=1)
    return steps[0] / steps[1:].max()


@each_method
@pytest.mark.parametrize(
    ("example", "size", "channels", "dtype"),
    [
        ((5, 5), (1, 1), 3, np.uint8),
        ((17, 23), (7, 61), 1, np.uint16),
        ((23, 9), (37, 2), 4, np.uint8),
        ((20, 20), (13, 11), 2, np.float32),
        ((16, 16), (19, 23), 1, np.int16),
    ],
)
def test_any_size_channels_and_type(method, example, size, channels, dtype, pebbles):
    image = np.dstack([pebbles, pebbles[..., 0] | 1])[: example[0], : example[1], -channels:]
    image = image.astype(dtype) * dtype(3 if dtype != np.uint8 else 1)
    result = bglamtool.synthesize(image, size, method=method)
    assert (result.shape, result.dtype) == ((*size, channels), dtype)
    assert image.min() <= result.min() <= result.max() <= image.max()


@each_method
def test_constant_and_periodic_examples(method):
    flat = np.full((12, 12, 3), (9, 80, 200), np.uint8)
    assert (bglamtool.synthesize(flat, (15, 20), method=method) == flat[0, 0]).all()
    stripes = np.tile(np.float32([0, 0, 0.5, 1, 1, 1, 0.5, 0]), (32, 4))
    result = bglamtool.synthesize(stripes, 32, method=method)
    assert np.isfinite(result).all()
    assert abs(result.mean() - stripes.mean()) < 0.1
    assert result.std() > stripes.std() / 2


@each_method
def test_it_tiles_and_depends_on_the_seed_alone(method, pebbles):
    example = pebbles[:32, :32]
    one, again, other = (
        bglamtool.synthesize(example, (40, 45), method=method, seed=seed, threads=threads)
        for seed, threads in ((1, 1), (1, 3), (2, 1))
    )
    assert np.array_equal(one, again)
    assert not np.array_equal(one, other)
    for axis in (0, 1):
        assert min(wrap_step(one, axis), wrap_step(other, axis)) < 1


@each_method
def test_transparent_pixels_are_no_texture(method, pebbles):
    example = np.dstack([pebbles[:24, :32, 0] // 2, np.full((24, 32), 255, np.uint8)])
    example[:, 24:] = 255, 0
    result = bglamtool.synthesize(example, 24, method=method)
    assert result[..., 0].max() < 128
    assert result[..., 1].min() == 255


@each_method
def test_progress_never_falls_and_ends(method, pebbles):
    steps = []
    bglamtool.synthesize(pebbles[:20, :20, 0], 24, method=method, progress=steps.append)
    fractions = [step.fraction for step in steps]
    assert fractions == sorted(fractions)
    assert fractions[-1] == pytest.approx(1)


@pytest.mark.parametrize("method", SOLID_METHODS)
def test_solids_of_any_shape_and_of_flat_examples(method, pebbles):
    result = bglamtool.synthesize3d(pebbles[:16, :19], (5, 1, 11), method=method)
    assert (result.shape, result.dtype) == ((5, 1, 11, 3), np.uint8)
    assert (bglamtool.synthesize3d(np.full((9, 9), 0.25), 6, method=method) == 0.25).all()
