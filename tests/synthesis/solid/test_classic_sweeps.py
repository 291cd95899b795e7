"""The classic solid kernel against equations 5.1 to 5.3, computed voxel by voxel."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from bglamtool._kernels.classic import UNITS_PER_PAIR, WHOLE_WEIGHT, SolidSampler
from bglamtool.aura.counting import count_bglams
from bglamtool.aura.offsets import window_offsets
from bglamtool.synthesis.classic.sweeps import targets_of
from bglamtool.synthesis.solid.classic.sweeps import SolidRun, slice_weights

ALL = (True, True, True)


def cosines(shape, constrained):
    """Equation 5.3, as (axis, plane, row, column)."""
    squares = (np.indices(shape) - (np.reshape(shape, (3, 1, 1, 1)) - 1) / 2) ** 2
    used = np.reshape(constrained, (3, 1, 1, 1))
    squares = np.where((squares * used).any(axis=0), squares, 1) * used
    return squares / squares.sum(axis=0)


def wrapped_counts(labels, axis, offsets, levels):
    """(slice, offset, level, level)."""
    stack = np.moveaxis(labels, axis, 0)
    counts = np.zeros((len(stack), len(offsets), levels, levels), int)
    for k, offset in enumerate(offsets):
        index = np.arange(len(stack))[:, None, None]
        np.add.at(counts, (index, k, stack, np.roll(stack, -offset, (1, 2))), 1)
    return counts


def equation_5_1(labels, targets, offsets):
    """`targets` maps each constrained axis to its normalized matrices."""
    weights = cosines(labels.shape, [axis in targets for axis in range(3)])
    total = 0
    for axis, target in targets.items():
        counts = wrapped_counts(labels, axis, offsets, target.shape[-1])
        shares = counts / counts.sum(axis=(2, 3), keepdims=True)
        distances = np.abs(shares - target).sum(axis=(2, 3)).mean(axis=1)
        total += (weights[axis] * distances[np.indices(labels.shape)[axis]]).mean()
    return total


class Case:
    """A sampler on random labels, with random targets that need no rounding."""

    def __init__(self, seed, shape, levels, window, constrained=ALL):
        random = np.random.default_rng(seed)
        self.levels, self.offsets = levels, window_offsets(window)[window**2 // 2 :]
        # A few levels, spread over all of them, so that pairs often meet in one entry.
        common = random.integers(levels, size=3)
        self.labels = random.choice(common, shape).astype(np.uint16)
        self.weights = [
            None if shares is None else np.rint(shares * WHOLE_WEIGHT).astype(int)
            for shares in slice_weights(shape, constrained)
        ]
        self.sampler = SolidSampler(self.labels, self.offsets, levels, self.weights)
        self.targets = {}
        for axis in np.flatnonzero(constrained):
            size = self.labels.size // shape[axis]
            example = random.choice(common, (UNITS_PER_PAIR, size))
            self.targets[axis] = count_bglams(example, self.offsets, levels, boundary="wrap")
            for plane in self.sampler.slices[axis]:
                for k, matrix in enumerate(self.targets[axis]):
                    plane.add_target(k, matrix)
                plane.count(0, size)

    def recount(self, axis):
        counts = wrapped_counts(self.labels, axis, self.offsets, self.levels)
        return np.abs(self.targets[axis] - UNITS_PER_PAIR * counts).sum(axis=(2, 3))

    def weighted_recount(self):
        return sum(self.weights[axis] @ self.recount(axis).sum(axis=1) for axis in self.targets)

    def distance(self):
        shares = {axis: counts / counts[0].sum() for axis, counts in self.targets.items()}
        return equation_5_1(self.labels, shares, self.offsets)

    def rises(self, voxel, measure):
        """For each other level at `voxel`, how much `measure` would rise."""
        own, found = self.labels[voxel], {}
        for level in range(self.levels):
            self.labels[voxel] = level
            found[level] = measure()
        self.labels[voxel] = own
        return {level: value - found[own] for level, value in found.items() if level != own}


seeds = st.integers(0, 2**32)
shapes = st.tuples(st.integers(1, 6), st.integers(1, 6), st.integers(1, 10))
axes = st.sampled_from([ALL, (False, True, True), (True, False, True), (True, True, False)])
cases = st.builds(Case, seeds, shapes, st.integers(1, 5), st.sampled_from([3, 5]), axes)


@given(shapes, axes)
def test_a_slice_weighs_as_the_mean_of_its_voxels(shape, constrained):
    for axis, weights in enumerate(slice_weights(shape, constrained)):
        if constrained[axis]:
            voxels = np.moveaxis(cosines(shape, constrained)[axis], axis, 0)
            assert weights == pytest.approx(voxels.mean(axis=(1, 2)))
        else:
            assert weights is None


@given(cases, st.integers(0, 2), seeds)
def test_candidates_are_the_levels_that_do_not_raise_equation_5_1(case, sweeps, place):
    for key in range(sweeps):
        case.sampler.sweep(key, 0, case.sampler.bricks)
    voxel = np.unravel_index(place % case.labels.size, case.labels.shape)
    candidates = case.sampler.candidates(*voxel)
    exact = case.rises(voxel, case.weighted_recount)
    assert candidates == [level for level, rise in exact.items() if rise <= 0]
    # Three weights are each off by at most half a step, and a matrix changes by at most 4 pairs.
    rounding = 6 / WHOLE_WEIGHT / case.labels.size
    for level, rise in case.rises(voxel, case.distance).items():
        assert abs(rise) <= rounding or (level in candidates) == (rise < 0)


@pytest.mark.parametrize("vectors", ["0", "1"])
@pytest.mark.parametrize("levels", [32, 33])
def test_candidates_at_both_widths_of_row(levels, vectors, monkeypatch):
    monkeypatch.setenv("BGLAMTOOL_VECTORS", vectors)
    case = Case(levels, (4, 5, 6), levels, 3)
    for voxel in [(0, 0, 0), (2, 2, 3)]:
        rises = case.rises(voxel, case.weighted_recount)
        assert case.sampler.candidates(*voxel) == [k for k, rise in rises.items() if rise <= 0]


@settings(max_examples=25)
@given(cases, st.lists(st.integers(0, 3), max_size=4))
def test_cached_distances_equal_a_recount_and_their_sum_never_rises(case, lengths):
    for key, length in enumerate([0, *lengths]):
        before, labels = case.weighted_recount(), case.labels.copy()
        assert case.sampler.sweep(key, 0, length) == (labels != case.labels).sum()
        assert case.weighted_recount() <= before
        for axis in case.targets:
            cached = [plane.distances for plane in case.sampler.slices[axis]]
            assert np.array_equal(cached, case.recount(axis))


def test_a_sweep_visits_each_voxel_once_and_draws_evenly_among_ties():
    labels = np.zeros((9, 20, 17), np.uint16)
    sampler = SolidSampler(labels, np.array([[0, 1]]), 4, [np.ones(9, int), None, None])
    for plane in sampler.slices[0]:
        plane.count(0, labels[0].size)  # With no target, every level ties.
    assert sampler.sweep(1, 0, 5) + sampler.sweep(1, 5, sampler.bricks) == labels.size
    assert np.bincount(labels.ravel()).tolist() == pytest.approx([0, 1020, 1020, 1020], rel=0.1)


def test_the_kernel_refuses_what_would_leave_its_tables():
    labels, offsets = np.ones((2, 2, 2), np.uint16), np.array([[0, 1]])
    with pytest.raises(ValueError, match="not a level"):
        SolidSampler(labels, offsets, 1, [[1, 1]] * 3)
    with pytest.raises(ValueError, match="out of range"):
        SolidSampler(labels, offsets, 2, [[1, WHOLE_WEIGHT + 1]] * 3)
    with pytest.raises(IndexError):
        SolidSampler(labels, offsets, 2, [[1, 1]] * 3).candidates(0, 2, 0)


def test_a_runs_distance_is_equation_5_1_over_the_whole_window():
    planes = list(np.random.default_rng(0).integers(3, size=(3, 8, 9)).repeat(3, 1))
    shape, offsets = (9, 12, 14), window_offsets(5)
    targets = targets_of(planes, [None] * 3)
    run = SolidRun(targets, slice_weights(shape, ALL), offsets[12:], shape, None, 1, 0)
    for _ in run.steps():
        pass
    counts = [target.matrices(offsets) for target in targets]
    shares = {axis: c / c.sum(axis=(1, 2), keepdims=True) for axis, c in enumerate(counts)}
    assert run.distances[-1] == pytest.approx(equation_5_1(run.output, shares, offsets), abs=1e-3)
    assert all(later < earlier for earlier, later in pairwise(run.distances[:3]))
