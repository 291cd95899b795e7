import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from numpy.lib.stride_tricks import sliding_window_view

from bglamtool.core.errors import InputError
from bglamtool.synthesis.solid.classic import SolidClassicOptions
from bglamtool.synthesis.solid.classic.volume import estimate_bytes, synthesize_classic


def clouds(side, channels):
    noise = np.random.default_rng(0).random((side + 3, side + 3, channels))
    smooth = sliding_window_view(noise, (4, 4), (0, 1)).mean(axis=(-2, -1))
    return np.interp(smooth, (smooth.min(), smooth.max()), (1, 255)).astype(np.uint8)


def synthesize(views, shape=(8, 9, 10), **options):
    views = views if isinstance(views, tuple) else (views,) * 3
    return synthesize_classic(views, SolidClassicOptions(shape=shape, **options))


def steps(volume, axis):
    """The mean step into each slice; the first is that across the border."""
    stack = np.moveaxis(volume.astype(float), axis, 0)
    return np.abs(stack - np.roll(stack, 1, 0)).mean(axis=(1, 2, 3))


def test_output_has_the_examples_grain_and_tiles():
    example = clouds(48, 1)
    volume = synthesize(example, (24, 24, 24), levels=8)
    assert volume.std() == pytest.approx(example.std(), rel=0.1)
    for axis in range(3):
        assert steps(volume, axis).mean() == pytest.approx(steps(example[None], 1).mean(), rel=0.3)
        assert steps(volume, axis)[0] < 1.3 * steps(volume, axis)[1:].mean()


@pytest.mark.parametrize("axis", range(3))
def test_two_views_of_layers_give_layers_across_the_free_axis(axis):
    rows = np.tile(np.array([0] * 4 + [255] * 4, np.uint8)[:, None, None], (4, 32, 1))
    columns = rows.swapaxes(0, 1)
    views = [(None, rows, rows), (rows, None, columns), (columns, columns, None)][axis]
    volume = synthesize(views, (16, 16, 16))
    assert np.unique(volume).tolist() == [0, 255]
    along, *across = (steps(volume, (axis + turn) % 3).mean() for turn in range(3))
    assert along > 2 * max(across)


def test_one_seed_gives_the_same_bytes_on_every_path(monkeypatch):
    example = clouds(20, 3)

    def made(seed, threads):
        return synthesize(example, (4, 5, 9), seed=seed, threads=threads, levels=12).tobytes()

    expected = made(5, 1)
    assert made(6, 1) != expected == made(5, 2)
    monkeypatch.setenv("BGLAMTOOL_VECTORS", "0")
    assert made(5, 7) == expected


@settings(max_examples=12)
@given(
    st.tuples(*[st.integers(3, 20)] * 3),
    st.tuples(*[st.integers(1, 9)] * 3),
    st.integers(1, 4),
    st.sampled_from(["u1", ">u2", "i8", "f4"]),
)
def test_any_shapes_and_types(sides, shape, channels, dtype):
    views = tuple(clouds(side, channels).astype(dtype) for side in sides)
    volume = synthesize(views, shape, levels=6)
    assert (volume.shape, volume.dtype) == ((*shape, channels), dtype)
    assert 1 <= volume.min() <= volume.max() <= 255


def test_constant_gives_constant():
    colour = [0.1, 0.2, 0.3]
    assert np.array_equal(synthesize(np.tile(colour, (8, 8, 1))), np.tile(colour, (8, 9, 10, 1)))


def test_transparent_pixels_are_not_texture():
    example = np.dstack([clouds(24, 1), np.full((24, 24), 255, np.uint8)])
    example[::4, ::4] = example[:, :7] = 0
    assert synthesize(example).min() > 0


@pytest.mark.parametrize("options", [{"window": 3}, {"scales": 1}, {"levels": 5}, {"threshold": 2}])
def test_each_option_changes_the_volume(options):
    assert not np.array_equal(synthesize(clouds(16, 1), **options), synthesize(clouds(16, 1)))


def test_progress_rises_to_one_through_every_scale():
    reports = []
    synthesize(clouds(24, 1), progress=reports.append)
    fractions = [report.fraction for report in reports]
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1
    stages = dict.fromkeys(report.stage for report in reports)
    assert list(stages) == ["sample 3x3x2", "sample 5x5x4", "sample 10x9x8"]


def test_the_estimate_covers_the_tables():
    options = SolidClassicOptions(shape=(4, 8, 24), levels=100, threshold=2)
    tracemalloc.start()
    synthesize_classic((clouds(64, 3),) * 3, options)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < estimate_bytes(options, 3) < 2 * peak


@pytest.mark.parametrize(
    ("side", "options", "message"),
    [
        (2, {}, "smaller than the 3x3 window"),
        (16, {"levels": 1}, "levels is 1"),
        (16, {"scales": 4}, "scales is 4.*at most 3"),
        (16, {"shape": (1, 9000, 9000)}, "size is 9000x9000x1"),
    ],
)
def test_refusals(side, options, message):
    with pytest.raises(InputError, match=message):
        synthesize(clouds(side, 1), **options)
