import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from numpy.lib.stride_tricks import sliding_window_view

from bglamtool.core.errors import InputError
from bglamtool.synthesis.classic import BglamOptions
from bglamtool.synthesis.classic.image import synthesize_classic


def clouds(shape, channels, seed=0):
    """Smooth 8-bit noise, independent in each channel."""
    noise = np.random.default_rng(seed).random((shape[0] + 3, shape[1] + 3, channels))
    smooth = sliding_window_view(noise, (4, 4), (0, 1)).mean(axis=(-2, -1))
    return np.interp(smooth, (smooth.min(), smooth.max()), (1, 255)).astype(np.uint8)


def synthesize(example, shape=(24, 24), **options):
    return synthesize_classic(example, BglamOptions(shape, **options))


def colours(image):
    return np.unique(image.reshape(-1, image.shape[2]), axis=0)


def step(first, second):
    return np.abs(first.astype(float) - second).mean()


def test_colour_output_recalls_the_example_in_register_and_tiles():
    example = clouds((32, 32), 3)
    output = synthesize(example, (64, 64))
    # Channels that recall different places would mix into colours far from all of the example's.
    gaps = np.abs(output.reshape(-1, 1, 3) - colours(example).astype(np.int16)).max(axis=2)
    assert np.median(gaps.min(axis=1)) <= 1
    assert step(output[1:], output[:-1]) < 1.4 * step(example[1:], example[:-1])
    assert output.std() == pytest.approx(example.std(), rel=0.1)


def test_borders_are_as_smooth_as_the_inside():
    outputs = np.array([synthesize(clouds((32, 32), 1), (45, 45), seed=seed) for seed in range(4)])
    for turned in (outputs, outputs.swapaxes(1, 2)):
        assert step(turned[:, 0], turned[:, -1]) < 1.5 * step(turned[:, 1:], turned[:, :-1])


def test_stripes_keep_their_direction():
    stripes = np.tile(np.array([0, 0, 0, 0, 0, 255, 255, 255], np.uint8), (32, 4))[..., None]
    output = synthesize(stripes, (48, 48))
    assert step(output[1:], output[:-1]) < step(output[:, 1:], output[:, :-1]) / 5


def test_one_seed_gives_the_same_bytes_on_every_path(monkeypatch):
    example = clouds((20, 24), 3)
    expected = synthesize(example, seed=5).tobytes()
    assert synthesize(example, seed=6).tobytes() != expected
    for threads in (2, 7):
        assert synthesize(example, seed=5, threads=threads).tobytes() == expected
    monkeypatch.setenv("BGLAMTOOL_VECTORS", "0")
    assert synthesize(example, seed=5).tobytes() == expected


@settings(max_examples=30)
@given(
    st.tuples(st.integers(5, 20), st.integers(5, 20)),
    st.tuples(st.integers(1, 21), st.integers(1, 21)),
    st.integers(1, 4),
    st.sampled_from(["u1", "u2", ">u2", "i2", "i8", "f2", "f4", "f8"]),
)
def test_any_shapes_and_types(example_shape, shape, channels, dtype):
    example = clouds(example_shape, channels).astype(dtype)
    output = synthesize(example, shape, levels=24)
    assert (output.shape, output.dtype) == ((*shape, channels), example.dtype)
    assert (output >= example.min(axis=(0, 1))).all()
    assert (output <= example.max(axis=(0, 1))).all()


@pytest.mark.parametrize("colour", [[7], [0.1, 0.2, 0.3], [True]])
def test_constant_gives_constant(colour):
    output = synthesize(np.tile(colour, (8, 8, 1)), (3, 11))
    assert np.array_equal(output, np.tile(colour, (3, 11, 1)))


@pytest.mark.parametrize(
    "palette",
    [
        np.array([[False], [True]]),
        np.array([[0], [1], [65535]], np.uint16),
        np.array([[-1e308], [0.1], [1e308]]),
        np.array([[0.1] * 3, [0.3] * 3, [0.7] * 3], np.float32),
        np.array([[200, 10, 30, 255], [5, 90, 250, 255]], np.uint8),
    ],
)
def test_few_values_are_kept_exactly(palette):
    example = palette[clouds((24, 24), 1)[..., 0].astype(int) * len(palette) // 256]
    assert np.array_equal(colours(synthesize(example, (40, 40))), colours(example))


def test_gray_stored_as_rgb_gives_the_gray_result():
    gray = clouds((16, 16), 1)
    assert np.array_equal(synthesize(gray.repeat(3, 2)), synthesize(gray).repeat(3, 2))


def test_an_outlier_does_not_use_up_the_levels():
    example = clouds((16, 16), 1).astype(np.float32)
    example[3, 3] = 1e9
    assert 12 <= len(colours(synthesize(example, levels=32))) <= 32


def test_transparent_pixels_are_not_texture():
    example = np.dstack([clouds((24, 24), 1), np.full((24, 24), 255, np.uint8)])
    example[::4, ::4] = example[:, :7] = 0
    assert synthesize(example).min() > 0


@pytest.mark.parametrize("options", [{"window": 3}, {"window": 15}, {"scales": 1}, {"ica": True}])
def test_each_option_changes_the_picture(options):
    example = clouds((16, 16), 3)
    assert not np.array_equal(
        synthesize(example, levels=6, **options), synthesize(example, levels=6)
    )


def test_more_coarse_colours_than_levels_are_sampled_by_channel():
    assert synthesize(clouds((80, 80), 3), (8, 8), scales=2, levels=32).std() > 0


def test_progress_rises_to_one_through_every_scale():
    reports = []
    synthesize(clouds((24, 24), 3), (30, 21), scales=3, threads=2, progress=reports.append)
    fractions = [report.fraction for report in reports]
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1
    stages = {report.stage: report.distance for report in reports}
    assert list(stages) == ["sample 6x8", "sample 11x15", "sample 21x30"]


def test_a_threshold_saves_sweeps():
    full, cut = [], []
    synthesize(clouds((16, 16), 1), scales=1, progress=full.append)
    synthesize(clouds((16, 16), 1), scales=1, progress=cut.append, threshold=1.7)
    assert len(cut) < len(full)
    assert full[-1].distance < cut[-1].distance <= 1.7


@pytest.mark.parametrize(
    ("side", "options", "message"),
    [
        (4, {}, "smaller than the 5x5 window"),
        (8, {"window": 9}, "smaller than the 9x9 window"),
        (16, {"levels": 1}, "levels is 1"),
        (16, {"levels": 1025}, "levels is 1025"),
        (16, {"scales": 4}, "scales is 4.*at most 3"),
        (64, {"window": 63}, "too large to hold"),
    ],
)
def test_refusals(side, options, message):
    with pytest.raises(InputError, match=message):
        synthesize(clouds((side, side), 1), **options)


def test_scikit_learn_is_not_imported_unasked():
    code = (
        "import sys, numpy; from bglamtool import synthesize\n"
        "synthesize(numpy.arange(192).reshape(8, 8, 3) % 7, 8, method='aura-classic')\n"
        "assert not {'sklearn', 'scipy', 'numpy.random'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
