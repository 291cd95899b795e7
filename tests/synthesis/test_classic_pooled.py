import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from bglamtool import analyze, synthesize
from bglamtool._kernels.classic import UNITS_PER_PAIR, UNKNOWN, PooledSampler
from bglamtool.aura.distance import sglam_distance
from bglamtool.aura.offsets import window_offsets
from bglamtool.core.arrays import Array
from bglamtool.synthesis.options import Progress

OFFSETS = window_offsets(5)[12:]
POOLS = st.sampled_from([np.arange(12), np.zeros(12, int), np.arange(12) // 5])
SIDES = st.tuples(st.integers(1, 6), st.integers(1, 6))


class Case:
    """Its targets are another image of the same shape, so that they need no rounding."""

    def __init__(
        self, shape: tuple[int, int], levels: int, pools: Array, seed: int, unknown: float = 0
    ) -> None:
        rng = np.random.default_rng(seed)
        self.levels, self.pools = levels, pools
        self.labels, example = rng.integers(levels, size=(2, *shape)).astype(np.uint16)
        self.labels[rng.random(shape) < unknown] = UNKNOWN
        self.targets = self.counts(example)
        self.sampler = PooledSampler(self.labels, OFFSETS, levels, pools)
        for pool, counts in enumerate(self.targets):
            self.sampler.add_target(pool, counts)
        self.sampler.count(0, self.labels.size)

    def counts(self, labels: Array) -> Array:
        counts = np.zeros((self.pools[-1] + 1, self.levels, self.levels), np.int64)
        for pool, offset in zip(self.pools, OFFSETS, strict=True):
            ahead = np.roll(labels, -offset, (0, 1))
            known = (labels != UNKNOWN) & (ahead != UNKNOWN)
            np.add.at(counts[pool], (labels[known], ahead[known]), 1)
        return counts

    def distances(self, labels: Array) -> Array:
        gaps = self.counts(labels) - self.targets
        return np.abs(gaps + gaps.swapaxes(1, 2)).sum(axis=(1, 2)) * UNITS_PER_PAIR // 2

    def costs(self, labels: Array, pixel: int) -> Array:
        trials = np.repeat(labels[None], self.levels, axis=0)
        trials.reshape(self.levels, -1)[:, pixel] = range(self.levels)
        return np.array([self.distances(trial).sum() for trial in trials])


@settings(max_examples=60)
@given(SIDES, st.integers(1, 9), POOLS, st.integers(0, 999))
def test_candidates_and_distances_are_those_of_a_recount(
    shape: tuple[int, int], levels: int, pools: Array, seed: int
) -> None:
    case = Case(shape, levels, pools, seed)
    for sweep in range(2):
        pixel = (seed + sweep) % case.labels.size
        own, costs = case.labels.flat[pixel], case.costs(case.labels, pixel)
        allowed = [level for level in range(levels) if level != own and costs[level] <= costs[own]]
        assert case.sampler.candidates(pixel) == allowed
        case.sampler.sweep(sweep, 0, case.labels.size)
        assert case.sampler.distances.tolist() == case.distances(case.labels).tolist()
        assert case.sampler.distances.sum() <= costs[own]


@settings(max_examples=25)
@given(SIDES, POOLS, st.integers(0, 999))
def test_an_unknown_pixel_gets_its_best_level(
    shape: tuple[int, int], pools: Array, seed: int
) -> None:
    case = Case(shape, 3, pools, seed, unknown=0.4)
    for step in range(case.labels.size):
        before = case.labels.copy()
        case.sampler.fill(seed, step, step + 1)
        for pixel in np.flatnonzero(before != case.labels):
            assert before.flat[pixel] == UNKNOWN
            assert case.sampler.distances.sum() == case.costs(before, int(pixel)).min()
    assert case.labels.max() < 3


@pytest.mark.parametrize("pools", [[0], [1, 1], [0, 2], [0, -1]])
def test_pools_out_of_order_are_refused(pools: list[int]) -> None:
    with pytest.raises(ValueError, match="pools"):
        PooledSampler(np.zeros((2, 2), np.uint16), OFFSETS[:2], 2, np.array(pools))


def test_sglam_reports_the_sglam_distance() -> None:
    example = np.random.default_rng(0).integers(2, size=(6, 6), dtype=np.uint8).repeat(3, 1) * 255
    reports: list[Progress] = []
    output = synthesize(example, 16, method="sglam", scales=1, progress=reports.append)
    expected = sglam_distance(
        analyze(example, levels=2), analyze(output, levels=2, boundary="wrap")
    )
    assert reports[-1].distance == pytest.approx(expected, abs=1e-4)


def test_each_kind_of_matrix_sees_less_of_a_ramp() -> None:
    ramp = np.tile(np.arange(4, dtype=np.uint8), (24, 6))

    def shares(method: str) -> tuple[float, float]:
        """Of pixels that equal the one below, and that rise by one to the right."""
        output = synthesize(ramp, 24, method=method, scales=1, window=3)
        rises = np.diff(output.astype(int), axis=1) % 4 == 1
        return np.mean(output[1:] == output[:-1]), rises.mean()

    bglam, glcm, sglam = map(shares, ("aura-classic", "glcm", "sglam"))
    assert bglam[1] > glcm[1] + 0.15
    assert glcm[0] > sglam[0] + 0.15
