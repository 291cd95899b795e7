import tracemalloc

import numpy as np
import pytest
from scipy import ndimage

from bglamtool import InputError, read_image
from bglamtool.synthesis.solid.aura import SolidAuraOptions
from bglamtool.synthesis.solid.aura.palette import quantize
from bglamtool.synthesis.solid.aura.volume import (
    estimate_bytes,
    synthesize_aura,
    synthesize_aura_from_volume,
)


def field(shape, sigma, seed=0):
    values = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=shape), sigma)
    return values / values.std()


def solid(example, shape=(16, 16, 16), **options):
    view = np.atleast_3d(example)
    return synthesize_aura((view, view, view), SolidAuraOptions(shape=shape, **options))


def differing(volume, step):
    return (volume != np.roll(volume, step, range(len(step)))).mean()


def interfaces(grid):
    return np.array([(np.diff(grid, axis=axis) != 0).mean() for axis in range(grid.ndim)])


BLOBS = field((96, 96), 2) > 0.5


def test_a_pore_space_keeps_its_porosity_and_interfaces_and_tiles(samples):
    pores = read_image(samples / "pores.png").squeeze()
    volume = solid(pores, (40, 41, 43))[..., 0]
    assert volume.shape == (40, 41, 43)
    assert (volume > 0).mean() == pytest.approx((pores > 0).mean(), abs=0.002)
    assert interfaces(volume) == pytest.approx(interfaces(pores).mean(), rel=0.06)
    for axis in range(3):
        assert (volume.take(0, axis) != volume.take(-1, axis)).mean() < 1.6 * interfaces(pores)[0]


def test_thin_walls_come_out_connected():
    sites = np.random.default_rng(0).random((100, 3)) * (128, 128, 20)
    pixels = np.moveaxis(np.indices((128, 128, 1)), 0, -1) + np.array([0, 0, 10])
    nearest = np.sort(np.linalg.norm(pixels - sites, axis=-1), axis=-1)
    walls = solid(nearest[..., 1] - nearest[..., 0] < 2, (40, 40, 40))[..., 0]
    sizes = np.bincount(ndimage.label(walls)[0].ravel())[1:]
    assert sizes.max() > 0.97 * sizes.sum()


def test_the_coarse_grid_leaves_no_trace():
    volume = solid(BLOBS, (32, 32, 32), scales=2)[..., 0]
    steps = sum((np.diff(volume.swapaxes(0, axis), axis=0)).mean(axis=(1, 2)) for axis in range(3))
    assert steps[1::2].mean() == pytest.approx(steps[::2].mean(), rel=0.05)


@pytest.mark.parametrize(("sigma", "coarsest"), [(1, "sample 24x24x1"), (8, "sample 12x12x1")])
def test_large_features_get_more_scales(sigma, coarsest):
    reports = []
    solid(field((128, 128), sigma) > 0, (1, 96, 96), threshold=2, progress=reports.append)
    assert reports[0].stage == coarsest


def test_phases_keep_their_values_and_fractions_and_who_touches_whom():
    values = np.array([-7, 1000, 3], np.int16)
    example = values[np.digitize(field((96, 96), 3), (-0.3, 1.2))]
    volume = solid(example, (24, 24, 24))[..., 0]
    assert volume.dtype == np.int16
    for value in values:
        assert (volume == value).mean() == pytest.approx((example == value).mean(), abs=0.003)
    assert ((volume == -7) & (np.roll(volume, 1, 0) == 3)).mean() < 0.001


def test_each_view_shapes_its_own_axes():
    upright = (field((96, 96), (5, 1.5)) > 0)[..., None]
    volume = synthesize_aura((None, upright, upright), SolidAuraOptions(shape=(24, 24, 24)))
    along, across = interfaces(upright[..., 0])
    found = [differing(volume, step) for step in np.eye(3, dtype=int)]
    assert found == pytest.approx([along, across, across], rel=0.08)


def test_diagonals_bring_the_space_diagonals_nearer_to_the_example():
    view = BLOBS[..., None]
    wanted = np.mean([differing(BLOBS, step) for step in ((4, 6), (6, 4), (4, -6), (6, -4))])

    def error(diagonals):
        options = SolidAuraOptions(shape=(20, 20, 20), diagonals=diagonals)
        volume = synthesize_aura((view, view, view), options)
        steps = [(4, y, x) for y in (4, -4) for x in (4, -4)]
        return max(abs(differing(volume, step) - wanted) for step in steps)

    assert error(True) < error(False)


@pytest.mark.parametrize("diagonals", [False, True])
def test_an_example_volume_passes_on_a_slant_that_lies_in_no_slice(diagonals):
    values = field((40, 40, 40), 1)
    example = sum(np.roll(values, (k, k, k), (0, 1, 2)) for k in range(5)) > 0
    options = SolidAuraOptions(shape=(20, 20, 20), diagonals=diagonals)
    volume = synthesize_aura_from_volume(example[..., None], options)
    for step in ((1, 1, 1), (1, -1, 1)):
        assert differing(volume, step) == pytest.approx(differing(example, step), rel=0.1)


def test_a_photograph_keeps_its_colours_and_its_smoothness():
    example = np.stack([field((48, 48), 2, seed) * 0.1 + 0.5 for seed in (0, 0, 1)], axis=-1)
    volume = solid(example.astype(np.float32), levels=24)
    assert volume.dtype == np.float32
    assert 16 < len(np.unique(volume.reshape(-1, 3), axis=0)) <= 24
    assert volume.mean(axis=(0, 1, 2)) == pytest.approx(example.mean(axis=(0, 1)), abs=0.005)
    assert volume.std() == pytest.approx(example.std(), rel=0.1)
    palette, (grid,) = quantize([example], 24)
    steps = [np.abs(np.diff(image, axis=0)).mean() for image in (volume, palette.colours[grid])]
    assert steps[0] == pytest.approx(steps[1], rel=0.25)


def test_transparent_pixels_do_not_count():
    example = np.stack([BLOBS * 200, np.full(BLOBS.shape, 255)], axis=-1).astype(np.uint8)
    example[:40] = 90, 0
    volume = solid(example)
    assert np.unique(volume.reshape(-1, 2), axis=0).tolist() == [[0, 255], [200, 255]]
    assert (volume[..., 0] > 0).mean() == pytest.approx(BLOBS[40:].mean(), abs=0.005)


@pytest.mark.parametrize("shape", [(1, 1, 1), (1, 30, 31), (30, 31, 1), (2, 3, 50), (50, 1, 1)])
def test_any_box_keeps_the_fraction(shape):
    volume = solid(BLOBS, shape, diagonals=True)
    assert volume.shape == (*shape, 1)
    assert volume.mean() == pytest.approx(BLOBS.mean(), abs=0.01 + 1 / volume.size)


@pytest.mark.parametrize("example", [np.full((9, 9), 7), np.array([[1]]), np.array([[1, 5, 5]])])
def test_tiny_and_constant_examples_give_their_values(example):
    assert set(solid(example, (6, 6, 6), scales=4).ravel()) == set(example.ravel())


def test_the_seed_and_each_option_matter():
    changes = [{}, {}, {"seed": 1}, {"window": 5}, {"scales": 2}, {"threshold": 1.0}]
    assert len({solid(BLOBS, (6, 6, 6), **change).tobytes() for change in changes}) == 5


@pytest.mark.parametrize("threshold", [None, 0.1])
def test_progress_rises_to_one(threshold):
    reports = []
    solid(BLOBS, (8, 10, 12), scales=2, threshold=threshold, progress=reports.append)
    fractions = [report.fraction for report in reports]
    assert fractions == sorted(fractions)
    assert (fractions[-1], reports[-1].stage) == (1, "sample 12x10x8")


def test_the_estimate_covers_the_memory_taken():
    tracemalloc.start()
    solid(BLOBS, (64, 64, 64), threshold=2, scales=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < estimate_bytes(SolidAuraOptions(64), 1)


def test_too_many_levels_are_refused():
    with pytest.raises(InputError, match="levels is 65"):
        solid(BLOBS, levels=65)


def test_too_many_matrices_are_refused():
    with pytest.raises(InputError, match="window is 21"):
        solid(field((48, 48), 2), window=21, levels=64)


def test_a_transparent_example_is_refused():
    with pytest.raises(InputError, match="transparent"):
        solid(np.zeros((9, 9, 2), np.uint8))
