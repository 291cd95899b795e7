from itertools import product

import numpy as np
import pytest
from hypothesis import given, strategies as st

from bglamtool import InputError, Material, synthesize
from bglamtool.synthesis.patch_sampling.layout import patch_side, spans_along
from bglamtool.synthesis.patch_sampling.periodicity import Rhythm
from bglamtool.synthesis.patch_sampling.seams import cheapest_path, cut, feathered
from bglamtool.synthesis.patch_sampling.search import Search


def noise(*shape):
    return np.random.default_rng(0).integers(0, 256, shape, np.uint8)


@given(st.integers(1, 200), st.integers(1, 80))
def test_spans_cover_the_circle_and_know_what_lies_under_them(length, side):
    covered = np.zeros(length, bool)
    for pixels, before, after in spans_along(length, side):
        assert len(set(pixels)) == len(pixels) <= side
        free = len(pixels) - before - after
        assert covered[pixels].tolist() == [True] * before + [False] * free + [True] * after
        covered[pixels] = True
    assert covered.all()


@given(st.integers(0, 999), st.integers(1, 5), st.integers(1, 4))
def test_the_path_is_the_cheapest_of_all(seed, rows, columns):
    costs = np.random.default_rng(seed).random((rows, columns))
    paths = [p for p in product(range(columns), repeat=rows) if (np.abs(np.diff(p)) <= 1).all()]
    assert tuple(cheapest_path(costs)) == min(paths, key=lambda p: costs[range(rows), p].sum())


def test_a_closing_patch_is_feathered_or_cut_at_both_ends():
    down, across = spans_along(24, 15)
    assert feathered(down, across)[0].tolist() == [0.25, 0.5, 0.75, *[1] * 9, 0.75, 0.5, 0.25]
    errors = np.ones((15, 15))
    errors[:, [1, 12]] = 0
    assert cut(errors, down, across).tolist() == [[False, *[True] * 12, False, False]] * 15


@pytest.mark.parametrize("size", [60, 170])
def test_the_search_finds_a_zone_that_the_example_has(size):
    features = (noise(size, size, 2) / np.float32(100) - 1.27).astype(np.float32)
    used = np.ones((size, size), bool)
    search = Search(features, used, (32, 32), Rhythm.of(features, used))
    zone = np.indices((32, 32)).min(axis=0) < 6
    assert search.take(features[21:53, 8:40], zone, np.zeros(0), 1) == (21, 8)


@pytest.mark.parametrize("seam", ["feather", "cut"])
def test_a_periodic_example_is_continued_exactly(seam):
    output = synthesize(np.tile(noise(7, 6), (6, 7)), (70, 90), method="patch", seam=seam)
    assert np.array_equal(output, np.tile(output[:7, :6], (10, 15)))


def test_a_period_that_does_not_divide_the_output_is_spread_over_it():
    stripes = np.tile(np.sin(np.arange(96) * 2 * np.pi / 12.3), (96, 1))
    row = synthesize(stripes, (24, 300), method="patch")[12]
    power = np.abs(np.fft.rfft(row)) ** 2
    assert power[24] > 0.85 * power.sum()


def test_a_cut_copies_pixels_and_a_feather_mixes_them():
    example = np.random.default_rng(0).random((24, 24))
    assert np.isin(synthesize(example, 40, method="patch", seam="cut"), example).all()
    assert 0.3 < np.isin(synthesize(example, 40, method="patch"), example).mean() < 0.9


def test_maps_follow_the_colour_and_labels_keep_their_values():
    colour = noise(24, 24)
    labels = np.array([3, 90, 200], np.uint8)[colour % 3]
    output = synthesize(Material(colour, {"same": colour, "id": labels}), 40, method="patch")
    assert np.array_equal(output.maps["same"], output.colour)
    assert set(output.maps["id"].flat) == {3, 90, 200}
    assert set(synthesize(labels, 40, method="patch").flat) == {3, 90, 200}


@pytest.mark.parametrize("spacing", [2, 11])
def test_patches_shrink_to_fit_the_mask(spacing):
    mask = np.indices((40, 40)).sum(axis=0) % spacing > 0
    example = np.where(mask, noise(40, 40) // 2, 255).astype(np.uint8)
    assert synthesize(example, 20, method="patch", mask=mask).max() < 128


def test_small_patches_draw_on_all_of_a_large_example():
    ramp = np.tile(np.arange(600.0), (12, 1))
    output = synthesize(ramp, 40, method="patch", patch=6, seam="cut")
    assert output.min() < 192
    assert output.max() > 400


def test_the_patch_grows_with_the_example_and_its_period():
    used = np.ones((128, 128), bool)
    assert [patch_side(used, period, None) for period in (0, 32, 60)] == [40, 48, 64]
    assert patch_side(used[:64], 0, None) == 20


def test_a_patch_larger_than_the_example_is_refused():
    with pytest.raises(InputError, match="no 25x25 square"):
        synthesize(noise(24, 40), 32, method="patch", patch=25)
