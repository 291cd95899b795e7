from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from bglamtool._kernels import annealing as kernel
from bglamtool.synthesis.solid.aura.annealing import Annealer
from bglamtool.synthesis.solid.aura.counts import (
    Stencils,
    count_example_blocks,
    count_volume,
    kernel_steps,
)
from bglamtool.synthesis.solid.aura.palette import UNUSED, quantize
from bglamtool.synthesis.solid.aura.targets import Grid, Reach, read_targets

OFFSETS = np.array([(0, 0, 1), (1, -1, 0), (1, 1, -2)])
PLANES = np.array([[(0, 1, 0), (0, 0, 1)], [(1, 0, 0), (0, 1, -1)]])


def plain_table(volume, stencils):
    def moved(step):
        return np.roll(volume, -step, (0, 1, 2)).ravel()

    levels = stencils.sets.shape[1]
    parts = [np.bincount(volume.ravel(), minlength=levels)]
    for offset, sign in product(stencils.offsets, (1, -1)):
        pairs = moved(sign * offset).astype(int) * levels + volume.ravel()
        parts.append(np.bincount(pairs, minlength=levels**2))
    for members, (down, across) in product(stencils.sets.astype(int), stencils.planes):
        bits = [members[moved(i * down + j * across)] for i, j in product(range(3), repeat=2)]
        parts.append(np.bincount(2 ** np.arange(9) @ bits, minlength=512))
    return np.concatenate(parts)


def random_case(seed, levels, shape):
    rng = np.random.default_rng(seed)
    sets = rng.integers(0, 2, (levels, levels), np.uint8)
    return rng.integers(0, levels, shape, np.uint8), Stencils(OFFSETS, PLANES, sets)


def annealer_for(shape, levels, threads=1):
    rng = np.random.default_rng(0)
    palette, (grid,) = quantize([rng.integers(0, levels, (9, 9, 9, 1))], 32)
    reach = Reach(1, (4,), (1, 2), diagonals=True)
    targets = read_targets([Grid(grid, (0, 1, 2))], palette, reach, shape, 1)
    volume = rng.integers(0, len(palette.shares), shape, np.uint8)
    return Annealer(volume, targets, threads), targets.stencils


@given(st.integers(0, 99), st.integers(1, 6), st.tuples(*[st.integers(1, 7)] * 3))
def test_counts_equal_a_plain_reference(seed, levels, shape):
    volume, stencils = random_case(seed, levels, shape)
    assert np.array_equal(count_volume(volume, stencils), plain_table(volume, stencils))


def test_a_volume_that_is_counted_in_slabs_gives_the_same(monkeypatch):
    monkeypatch.setattr("bglamtool.synthesis.solid.aura.counts._CHUNK", 8)
    monkeypatch.setattr("bglamtool.synthesis.solid.aura.counts._PAIRS_A_CALL", 8)
    volume, stencils = random_case(0, 3, (11, 5, 6))
    assert np.array_equal(count_volume(volume, stencils), plain_table(volume, stencils))


@pytest.mark.parametrize("levels", [2, 3, 6])
def test_a_cold_voxel_takes_the_level_of_least_price(levels):
    volume, stencils = random_case(levels, levels, (5, 5, 6))
    before = plain_table(volume, stencils)
    price = np.random.default_rng(1).integers(-999, 999, len(before)).astype(np.float32)
    pairs = slice(levels, levels + 2 * len(OFFSETS) * levels**2)
    both_ways = price[pairs].reshape(-1, 2, levels, levels)
    both_ways[:, 1] = both_ways[:, 0].swapaxes(1, 2)
    # The table holds each pair twice.
    once = price.astype(float)
    once[pairs] /= 2

    def plainly_redrawn(start):
        result = volume.copy()
        for x in [x for visit in range(3) for x in range((start + visit) % 3, 6, 3)]:
            costs = []
            for level in range(levels):
                result[1, 4, x] = level
                costs.append(once @ plain_table(result, stencils))
            result[1, 4, x] = np.argmin(costs)
        return result

    padded, steps = np.pad(volume, [(0, 0), (0, 0), (2, 2)], "wrap"), kernel_steps(stencils)
    changes = np.zeros(len(price), np.int32)
    kernel.redraw_rows(
        *(padded, 2, np.array([9]), steps, 2 * len(OFFSETS), stencils.sets, price),
        *(np.zeros_like(price), np.zeros(kernel.NOISE_COUNT, np.float32), 1.0, 0),
        *(np.empty(len(steps), np.intp), changes),
    )
    after = padded[..., 2:-2]
    assert changes.any()
    assert any(np.array_equal(after, plainly_redrawn(start)) for start in range(3))
    assert np.array_equal(before + changes, plain_table(after, stencils))


@settings(max_examples=12)
@given(st.sampled_from([2, 3, 7, 20]), st.tuples(*[st.integers(1, 10)] * 3))
def test_kept_counts_equal_a_recount(levels, shape):
    annealer, stencils = annealer_for(shape, levels)
    annealer.sweep(5, 0.5, key=1)
    assert np.array_equal(annealer.counts, count_volume(annealer.volume, stencils))


def test_slabs_that_work_at_once_keep_the_counts_and_the_bytes(monkeypatch):
    monkeypatch.setattr("bglamtool.synthesis.solid.aura.annealing._LEAST_VOXELS_A_WORKER", 1)
    volumes = []
    for threads in (1, 2, 7):
        annealer, stencils = annealer_for((33, 16, 16), 3, threads)
        annealer.sweep(5, 0.5, key=1)
        assert np.array_equal(annealer.counts, count_volume(annealer.volume, stencils))
        volumes.append(annealer.volume.tobytes())
    assert len(set(volumes)) == 1


def test_blocks_of_an_example_stay_on_its_texture():
    grid = np.zeros((4, 5), np.uint8)
    grid[0, 1], grid[3, 4] = 1, UNUSED
    (counts,) = count_example_blocks(grid, np.eye(2, dtype=int), np.array([[0, 1]], np.uint8))
    assert {code: counts[code] for code in np.flatnonzero(counts)} == {0: 3, 1: 1, 2: 1}
