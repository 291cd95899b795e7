from itertools import islice

import numpy as np
import pytest
from hypothesis import given, strategies as st

from bglamtool import InputError, extend, inpaint, make_tileable, synthesize
from bglamtool.core.luminance import luminance
from bglamtool.imaging.steerable import build, to_half_spectrum
from bglamtool.io.images import read_image, write_image
from bglamtool.synthesis.examples import examples_of
from bglamtool.synthesis.options import enlarged_shape
from bglamtool.synthesis.portilla_simoncelli import PortillaSimoncelliOptions
from bglamtool.synthesis.portilla_simoncelli.autocorrelation import (
    Grid,
    impose_autocorrelations,
    measure_autocorrelations,
)
from bglamtool.synthesis.portilla_simoncelli.bands import Layout
from bglamtool.synthesis.portilla_simoncelli.crosscorrelation import (
    impose_crosscorrelation,
    measure_crosscorrelation,
)
from bglamtool.synthesis.portilla_simoncelli.descent import descend
from bglamtool.synthesis.portilla_simoncelli.marginals import impose_marginal, measure_marginal
from bglamtool.synthesis.portilla_simoncelli.misfit import misfit
from bglamtool.synthesis.portilla_simoncelli.model import convergence
from bglamtool.synthesis.portilla_simoncelli.periodic import periodic_example
from bglamtool.synthesis.portilla_simoncelli.statistics import centred, measure

METHOD = {"method": "portilla-simoncelli"}
GRAY = np.ones((1, 1), np.float32)


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape, np.float32)


@pytest.fixture(scope="module")
def gravel(samples):
    return read_image(samples / "gravel.png")[:48, :48]


@given(st.integers(1, 20), st.integers(1, 20))
def test_autocorrelations_are_means_of_shifted_products(rows, columns):
    plane = centred(noise(1, rows, columns))
    lags = [(down, right) for down in range(-2, 3) for right in range(-2, 3)][:13]
    plain = [(plane * np.roll(plane, lag, (1, 2))).mean() for lag in lags]
    found = measure_autocorrelations(to_half_spectrum(plane + 3), Grid((rows, columns), 0), 5)
    np.testing.assert_allclose(found[0], plain, atol=1e-5)


def test_the_statistics_of_a_scale_are_those_of_the_complex_pyramid():
    planes = noise(1, 32, 32) ** 2
    scale = measure(planes, GRAY, Layout(2, 4, 3)).scales[0]
    bands = build(planes[0], 2, analytic=True).bands[0].reshape(4, -1)
    np.testing.assert_allclose(scale.magnitude_means, abs(bands).mean(axis=1), atol=1e-5)
    np.testing.assert_allclose(scale.magnitudes.within, np.cov(abs(bands), bias=True), atol=1e-5)
    np.testing.assert_allclose(scale.phases.within, np.cov(bands.real, bias=True), atol=1e-5)


def test_only_the_phases_tell_light_lines_from_dark_ones():
    lines = np.zeros((1, 32, 32), np.float32)
    lines[:, ::16] = 1
    light, dark = (measure(x, GRAY, Layout(2, 4, 3)).scales[0] for x in (lines, -lines))
    np.testing.assert_allclose(light.magnitudes.across, dark.magnitudes.across, atol=1e-7)
    np.testing.assert_allclose(light.phases.across, -dark.phases.across, atol=1e-7)
    assert abs(light.phases.across).max() > 0.2 * light.phases.within.max()


def test_an_autocorrelation_is_imposed():
    grid, smooth = Grid((40, 33), 0), noise(1, 40, 33, seed=1)
    target = measure_autocorrelations(to_half_spectrum(smooth + np.roll(smooth, 1, 2) / 2), grid, 5)
    halves = to_half_spectrum(noise(1, 40, 33))
    impose_autocorrelations(halves, grid, target)
    np.testing.assert_allclose(measure_autocorrelations(halves, grid, 5), target, atol=0.02)


def test_crosscorrelations_are_imposed():
    parents = centred(noise(2, 40, 40, seed=1))
    target = measure_crosscorrelation(centred(noise(3, 40, 40, seed=2)) + parents[0], parents)
    bands = centred(noise(3, 40, 40))
    for _ in range(2):
        bands = impose_crosscorrelation(bands, target, parents)
    for found, wanted in zip(measure_crosscorrelation(bands, parents), target, strict=True):
        np.testing.assert_allclose(found, wanted, atol=0.01)


def test_moments_and_range_are_imposed():
    target, plane = measure_marginal(np.exp(noise(50, 50, seed=1) / 3)), noise(50, 50)
    for _ in range(20):
        plane = impose_marginal(plane, target)
    np.testing.assert_allclose(measure_marginal(plane), target, rtol=0.01)


def test_the_gradient_is_that_of_the_misfit():
    layout, directions = Layout(2, 3, 3), np.float32([[1, 0], [0.6, 0.8]])
    target = measure(noise(2, 24, 24, seed=1) ** 2 - 1, directions, layout)
    planes = noise(2, 21, 26)
    gradient = misfit(planes, target, directions, layout)[1]
    step = 1e-3 * (gradient / gradient.std() + noise(2, 21, 26, seed=2))
    after, before = (misfit(planes + x, target, directions, layout)[0] for x in (step, -step))
    assert (after - before) / 2 == pytest.approx((gradient * step).sum() / (21 * 26), rel=0.02)


def test_descent_never_rises_and_finds_the_bottom_of_a_narrow_bowl():
    widths = np.array([1.0, 10, 100])
    steps = descend(lambda x: (float((widths * x * x).mean()), 2 * widths * x), np.ones(3))
    values = [value for value, _ in islice(steps, 30)]
    assert values == sorted(values, reverse=True)
    assert values[-1] < 1e-6


def test_every_family_converges_on_the_hardest_sample(samples):
    gray = luminance(read_image(samples / "weave.png"))[..., None]
    output = synthesize(gray, 128, **METHOD)
    reached = convergence(
        examples_of([gray], None, None, None), PortillaSimoncelliOptions((128, 128)), output
    )
    assert min(reached.values()) >= 25, reached


def test_a_slope_across_the_example_is_not_taken_for_an_edge():
    planes = noise(1, 40, 40) + np.linspace(0, 4, 40, dtype=np.float32)
    periodic = periodic_example(planes, np.ones((40, 40), bool))[0]
    assert abs((periodic[:, 0] - periodic[:, -1]).mean()) < 0.5


def test_a_regular_example_is_cut_to_whole_periods_and_its_hole_filled_in_step():
    pattern = np.tile(noise(1, 7, 9), (1, 6, 5))[:, :40, :41]
    used = np.ones((40, 41), bool)
    used[10:20, 12:25] = False
    np.testing.assert_array_equal(periodic_example(pattern * used, used), pattern[:, :35, :36])


def test_colours_keep_their_covariance(samples):
    example = read_image(samples / "pebbles.png")[:48, :48]
    output = synthesize(example, 48, iterations=8, **METHOD)
    wanted, found = (np.cov(image.reshape(-1, 3).T) for image in (example, output))
    np.testing.assert_allclose(found, wanted, rtol=0.2)


def test_weights_interpolate_between_examples(gravel):
    dark, light = gravel // 4, gravel // 2 + 120
    output = synthesize([dark, light], 40, weights=[3, 1], iterations=6, **METHOD)
    assert output.mean() == pytest.approx((3 * dark.mean() + light.mean()) / 4, abs=1)
    assert dark.std() < output.std() < light.std()


@pytest.mark.parametrize("option", [{"window": 3}, {"scales": 1}, {"orientations": 2}])
def test_each_option_changes_the_model(gravel, option):
    plain = synthesize(gravel, 32, iterations=2, **METHOD)
    assert (synthesize(gravel, 32, iterations=2, **METHOD, **option) != plain).any()


def test_a_wide_window_is_refused(gravel):
    with pytest.raises(InputError, match=r"window is 17.*at most 15"):
        synthesize(gravel, window=17, **METHOD)


def test_extrapolation_keeps_pixels_exact_and_draws_no_frame(gravel):
    larger = extend(gravel[:32, :32], 48, **METHOD)
    np.testing.assert_array_equal(larger[8:40, 8:40], gravel[:32, :32])
    steps = abs(np.diff(larger[8:40].astype(int)))
    assert steps[:, [7, 39]].mean() < 1.4 * steps.mean()
    tile = make_tileable(gravel[:24, :24], 4, **METHOD)
    np.testing.assert_array_equal(tile[4:-4, 4:-4], gravel[4:20, 4:20])


def test_a_hole_is_filled_with_the_texture_around_it(gravel):
    hole = np.zeros(gravel.shape, bool)
    hole[16:32, 14:34] = True
    filled = inpaint(np.where(hole, 0, gravel), hole, **METHOD)
    np.testing.assert_array_equal(filled[~hole], gravel[~hole])
    assert filled[hole].mean() == pytest.approx(gravel.mean(), abs=15)
    assert filled[hole].std() == pytest.approx(gravel.std(), rel=0.35)


def test_scale_extrapolation_adds_detail_in_register(gravel):
    def means(image):
        return image.reshape(16, 3, 12, 4).mean(axis=(1, 3))

    coarse = means(gravel).round().astype(np.uint8)
    output = synthesize(gravel, 48, coarse=coarse, iterations=8, **METHOD)
    assert np.corrcoef(means(output).ravel(), coarse.ravel())[0, 1] > 0.85
    found, wanted = (np.diff(image.astype(int)).std() for image in (output, gravel))
    assert found == pytest.approx(wanted, rel=0.15)


def test_a_coarse_image_grows_fourfold_unless_that_is_too_large(bglamtool, gravel):
    write_image("example.png", gravel)
    write_image("coarse.png", gravel[:6, :9])
    options = "--method portilla-simoncelli --coarse coarse.png --iterations 2 -o out.png"
    assert bglamtool("synthesize", "example.png", *options.split()).status == 0
    assert read_image("out.png").shape == (24, 36)
    assert enlarged_shape((4000, 4000), 4) == (8000, 8000)
