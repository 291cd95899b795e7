"""The classic kernel against a plain recount, and the rules that end a run."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from bglamtool._kernels.classic import UNITS_PER_PAIR, UNKNOWN, Sampler
from bglamtool.aura.counting import count_bglams
from bglamtool.aura.offsets import window_offsets
from bglamtool.synthesis.classic.sweeps import MOST_SWEEPS, ImageRun, targets_of


class Case:
    """A sampler on random labels, beside a plain statement of its distance."""

    def __init__(self, seed, shape, levels, window, unknown=0.0):
        random = np.random.default_rng(seed)
        self.levels, self.offsets = levels, window_offsets(window)[window**2 // 2 :]
        # A few levels, spread over all of them, so that pairs often meet in one entry.
        common = random.integers(levels, size=4)
        self.labels = random.choice(common, shape).astype(np.uint16)
        self.labels[random.random(shape) < unknown] = UNKNOWN
        counts = count_bglams(random.choice(common, (6, 7)), self.offsets, levels)
        running = counts.reshape(len(counts), -1).cumsum(axis=1)
        due = running * UNITS_PER_PAIR * self.labels.size // running[:, -1:]
        self.targets = np.diff(due, prepend=0).reshape(counts.shape)
        self.sampler = Sampler(self.labels, self.offsets, levels)
        for k, matrix in enumerate(counts):
            self.sampler.add_target(k, matrix)
        self.sampler.count(0, self.labels.size)

    def recount(self, labels):
        residuals = self.targets.copy()
        for residual, offset in zip(residuals, self.offsets, strict=True):
            ahead = np.roll(labels, -offset, (0, 1))
            known = (labels != UNKNOWN) & (ahead != UNKNOWN)
            np.subtract.at(residual, (labels[known], ahead[known]), UNITS_PER_PAIR)
        return np.abs(residuals).sum(axis=(1, 2))

    def distance_by_level(self, pixel):
        trials = np.repeat(self.labels[None], self.levels, axis=0)
        trials.reshape(self.levels, -1)[:, pixel] = range(self.levels)
        return np.array([self.recount(trial).sum() for trial in trials])


seeds = st.integers(0, 2**32)
shapes = st.tuples(st.integers(1, 8), st.integers(1, 8))
windows = st.sampled_from([3, 5, 7])
few_levels = st.integers(1, 6)


def assert_candidates_match_a_recount(case, pixel):
    own, distances = case.labels.flat[pixel], case.distance_by_level(pixel)
    allowed = np.flatnonzero(distances <= distances[own])
    assert case.sampler.candidates(pixel) == [level for level in allowed if level != own]


@settings(max_examples=80)
@given(seeds, shapes, few_levels, windows, st.integers(0, 2))
def test_candidates_are_the_levels_that_do_not_raise_the_distance(
    seed, shape, levels, window, sweeps
):
    case = Case(seed, shape, levels, window)
    for sweep in range(sweeps):
        case.sampler.sweep(sweep, 0, case.labels.size)
    for pixel in range(seed % 3, case.labels.size, 5):
        assert_candidates_match_a_recount(case, pixel)


@pytest.mark.parametrize("vectors", ["0", "1"])
@pytest.mark.parametrize("levels", [33, 64, 130])
def test_candidates_across_blocks_of_levels(levels, vectors, monkeypatch):
    monkeypatch.setenv("BGLAMTOOL_VECTORS", vectors)
    case = Case(levels, (6, 7), levels, 5)
    for pixel in (0, 17, 41):
        assert_candidates_match_a_recount(case, pixel)


@given(seeds, shapes, few_levels | st.just(70), windows, st.lists(st.integers(0, 64), max_size=6))
def test_cached_distances_equal_a_recount_after_any_updates(seed, shape, levels, window, lengths):
    case = Case(seed, shape, levels, window, unknown=0.5)
    for key, length in enumerate([0, *lengths]):
        (case.sampler.fill if key % 2 else case.sampler.sweep)(key, 0, length)
        assert case.sampler.distances.tolist() == case.recount(case.labels).tolist()


@given(seeds, shapes, few_levels, windows)
def test_no_visit_raises_the_distance(seed, shape, levels, window):
    case = Case(seed, shape, levels, window)
    for step in range(case.labels.size):
        labels, distance = case.labels.copy(), case.sampler.distances.sum()
        changed = case.sampler.sweep(seed, step, step + 1)
        assert changed == (labels != case.labels).sum()
        assert case.sampler.distances.sum() <= distance


@given(seeds, shapes, few_levels, windows)
def test_fill_gives_each_unknown_pixel_a_best_level(seed, shape, levels, window):
    case = Case(seed, shape, levels, window, unknown=0.3)
    for step in range(case.labels.size):
        labels = case.labels.copy()
        case.sampler.fill(seed, step, step + 1)
        for pixel in np.flatnonzero(labels != case.labels):
            assert labels.flat[pixel] == UNKNOWN
            distances = case.distance_by_level(pixel)
            assert distances[case.labels.flat[pixel]] == distances.min()
    assert (case.labels < levels).all()


def test_a_sweep_visits_each_pixel_once_and_draws_evenly_among_ties():
    labels = np.zeros((60, 50), np.uint16)
    sampler = Sampler(labels, np.array([[0, 1]]), 4)  # With no target, every level ties.
    sampler.count(0, labels.size)
    assert sampler.sweep(1, 0, labels.size) == labels.size
    assert np.bincount(labels.ravel()).tolist() == pytest.approx([0, 1000, 1000, 1000], rel=0.1)


def test_a_sweep_in_parts_equals_a_whole_one():
    whole, parts = Case(1, (9, 9), 5, 5), Case(1, (9, 9), 5, 5)
    whole.sampler.sweep(3, 0, 81)
    parts.sampler.sweep(3, 0, 30)
    parts.sampler.sweep(3, 30, 81)
    assert (whole.labels == parts.labels).all()


def test_the_kernel_refuses_what_would_leave_its_tables():
    labels, offsets = np.ones((2, 2), np.uint16), np.array([[0, 1]])
    with pytest.raises(ValueError, match="not a level"):
        Sampler(labels, offsets, 1)
    with pytest.raises(ValueError, match="too many"):
        Sampler(labels, offsets, 2000)
    with pytest.raises(ValueError, match="no such matrix"):
        Sampler(labels, offsets, 2).add_target(1, np.ones((2, 2), np.int64))
    with pytest.raises(IndexError):
        Sampler(labels, offsets, 2).candidates(4)


def finished_run(plane, offsets, shape, threshold=0.0):
    run = ImageRun(targets_of([plane], [None])[0], np.array(offsets), shape, None, 1, threshold)
    for _ in run.steps():
        pass
    return run


STRIPES = np.tile([3, 3, 9, 9], (16, 4))


def test_a_runs_distance_is_that_of_the_normalized_matrices():
    offsets = window_offsets(5)
    run = finished_run(STRIPES, offsets[12:], (20, 24))
    wanted = count_bglams(STRIPES, offsets, 10)
    got = count_bglams(run.output, offsets, 10, boundary="wrap") / run.output.size
    distance = np.abs(wanted / wanted.sum(axis=(1, 2), keepdims=True) - got).sum() / len(offsets)
    assert run.distances[-1] == pytest.approx(distance, abs=1e-3)
    assert all(later <= earlier for earlier, later in pairwise(run.distances))


def test_a_run_stops_at_the_threshold():
    run = finished_run(STRIPES, window_offsets(5)[12:], (20, 24), threshold=0.4)
    assert run.distances[-1] <= 0.4 < run.distances[-2]


def test_a_run_stops_when_nothing_changes():
    # The one pixel finds its best level in the first sweep, and no other level ties with it.
    run = finished_run(np.array([[0, 0, 0, 0, 1, 1]]), [[0, 1]], (1, 1))
    assert run.output.tolist() == [[0]]
    assert len(run.distances) <= 3


def test_endless_ties_end():
    # A pixel that is its own neighbour, between two levels that are equally wanted.
    run = finished_run(np.array([[0, 0, 1, 1, 0]]), [[0, 1]], (1, 1))
    assert len(set(run.distances)) == 1
    assert 2 < len(run.distances) < MOST_SWEEPS
