from pathlib import Path
from typing import Any

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import given, strategies as st

from bglamtool import InputError, synthesize, synthesize3d
from bglamtool.cli.synthesize import synthesize as command
from bglamtool.core.arrays import Array
from bglamtool.imaging.histograms import match_histogram
from bglamtool.io.images import read_image, write_image
from bglamtool.synthesis.heeger_bergen.pyramids import Transform, give_histogram
from bglamtool.synthesis.options import Progress


def streaks(down: float = 4, right: float = 1, side: int = 64, seed: int = 0) -> Array:
    """Gray noise, blurred by these many pixels."""
    steps = np.fft.fftfreq(side)
    gain = np.exp(-2 * np.pi**2 * ((down * steps[:, None]) ** 2 + (right * steps) ** 2))
    noise = np.random.default_rng(seed).normal(size=(side, side))
    field = np.fft.ifft2(np.fft.fft2(noise) * gain).real
    return np.clip(128 + 30 * field / field.std(), 0, 255).astype(np.uint8)


def roughness(values: Array) -> Array:
    """The mean step along each axis."""
    return np.array([np.abs(np.diff(values / 1.0, axis=a)).mean() for a in range(values.ndim)])


def made(example: Array, size: int = 64, **options: Any) -> Array:
    return synthesize(example, size, method="heeger-bergen", **options)


@pytest.mark.parametrize(("pyramid", "orientations"), [("steerable", 6), ("laplacian", None)])
def test_pixels_and_subbands_get_the_histograms_of_the_example(
    pyramid: str, orientations: int | None
) -> None:
    example = (streaks(1.5, 1.5) / 128) ** 3
    output = made(example, 96, pyramid=pyramid, orientations=orientations, scales=3, iterations=12)
    shares = np.linspace(0.05, 0.95, 10)
    assert np.quantile(output, shares) == pytest.approx(np.quantile(example, shares), abs=0.01)
    wanted, found = (
        Transform(3, orientations).histograms(image, np.ones(image.shape, bool))
        for image in (example, output)
    )
    for first, second in zip(wanted[1:], found[1:], strict=True):
        gaps = np.quantile(first, shares) - np.quantile(second, shares)
        assert np.abs(gaps).mean() < 0.2 * first.std()


@given(st.integers(1, 40), st.integers(1, 40), st.integers(1, 500), st.booleans())
def test_the_kernel_matches_as_numpy_does(rows: int, ranks: int, tones: int, turned: bool) -> None:
    rng = np.random.default_rng(tones)
    values = rng.integers(tones, size=(rows, 3)).astype(np.float32)
    values = values.T if turned else values
    ranked = np.sort(rng.random(ranks, np.float32))
    expected = match_histogram(values, ranked)
    give_histogram(values, ranked)
    assert np.array_equal(values, expected)


def test_only_the_steerable_pyramid_keeps_a_direction() -> None:
    down, right = roughness(made(streaks()))
    assert down < 0.6 * right
    down, right = roughness(made(streaks(), pyramid="laplacian"))
    assert down == pytest.approx(right, rel=0.15)


def test_rounds_converge() -> None:
    reports: list[Progress] = []
    made(streaks(), iterations=9, progress=reports.append)
    assert len(reports) == 9
    assert reports[-1].distance < 0.1 * reports[0].distance


def test_the_borders_of_the_example_are_not_an_edge() -> None:
    ramp = np.linspace(0, 1, 64, dtype=np.float32) * np.ones((64, 1), np.float32)
    highpass, *_ = Transform(3, 4).histograms(ramp, np.ones((64, 64), bool))
    assert np.abs(highpass).max() < 0.01


def test_a_mask_picks_the_pattern() -> None:
    example = np.hstack([streaks(4, 1), streaks(1, 4)])
    left = np.indices(example.shape)[1] < 64
    assert roughness(made(example, mask=left)).argmax() == 1
    assert roughness(made(example, mask=~left)).argmax() == 0


def test_a_small_part_of_a_large_example_is_found() -> None:
    example = np.zeros((40, 6001), np.uint8)
    example[:, -40:] = streaks(side=40)
    down, right = roughness(made(example, mask=example > 0))
    assert down < 0.6 * right


def test_colours_stay_near_those_of_the_example() -> None:
    turn = streaks(2, 2) / 16
    ring = np.dstack([np.cos(turn), np.sin(turn), 0 * turn])
    # Matching only each component would fill the square round the ring.
    assert np.abs(np.linalg.norm(made(ring), axis=2) - 1).mean() < 0.15


def test_a_gray_pattern_takes_the_colours_and_type_of_another_image() -> None:
    colours = np.dstack([streaks(1, 4, seed=s) * np.uint16(k) for s, k in enumerate((250, 90, 20))])
    output = made(streaks(), colours=colours)
    assert (output.shape, output.dtype) == ((64, 64, 3), np.uint16)
    for statistic in (np.mean, np.std):
        assert statistic(output, (0, 1)) == pytest.approx(statistic(colours, (0, 1)), rel=0.05)
    for channel in np.moveaxis(output, 2, 0):
        assert roughness(channel).argmax() == 1


def test_mixtures_with_gray_and_flat_images() -> None:
    colour, flat = np.dstack([streaks(seed=s) for s in range(3)]), np.full((8, 8), 9, np.uint8)
    assert made(colour, 16, colours=streaks()).shape == (16, 16)
    assert (made(colour, 16, colours=flat) == 9).all()
    assert np.abs(made(flat, 16, colours=colour) - colour.mean((0, 1))).max() < 8


def test_the_command_writes_a_mixture_in_colour(tmp_path: Path) -> None:
    gray, colour, out = (str(tmp_path / f"{name}.png") for name in ("gray", "colour", "out"))
    write_image(gray, streaks())
    write_image(colour, np.dstack([streaks(seed=s) for s in range(3)]))
    arguments = [gray, "-o", out, "--size", "16", "--method", "heeger-bergen", "--colours", colour]
    assert CliRunner().invoke(command, arguments).exit_code == 0
    assert read_image(out).shape == (16, 16, 3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scales": 7}, "use at most 6"),
        ({"pyramid": "laplacian", "orientations": 4}, "orientations does not apply"),
        ({"colours": np.zeros((8, 8, 4), np.uint8)}, "colours is fully transparent"),
    ],
)
def test_refusals(options: dict[str, Any], message: str) -> None:
    with pytest.raises(InputError, match=message):
        made(streaks(), **options)


def test_slices_of_a_solid_are_as_rough_as_the_example() -> None:
    example = streaks(1.5, 1.5)
    volume = synthesize3d(example, (24, 27, 32), method="heeger-bergen", scales=3)
    assert roughness(volume) == pytest.approx([roughness(example).mean()] * 3, rel=0.2)
    for axis in range(3):
        wrapped = roughness(volume.take([-1, 0], axis))[axis]
        assert wrapped < 1.3 * roughness(volume)[axis]


def test_three_views_make_fibres() -> None:
    views = streaks(4, 1), streaks(4, 1, seed=1), streaks(1, 1)
    along, *across = roughness(synthesize3d(views, 24, method="heeger-bergen"))
    assert along < 0.7 * min(across)


def test_a_solid_is_the_same_at_any_thread_count(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr("bglamtool.synthesis.solid.heeger_bergen.volume._VOXELS_A_STACK", 200)
    example = np.dstack([streaks(1, 1, 16, seed) for seed in range(3)])
    one, three = (
        synthesize3d(example, (5, 9, 12), method="heeger-bergen", iterations=2, threads=threads)
        for threads in (1, 3)
    )
    assert np.array_equal(one, three)
