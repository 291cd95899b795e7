import numpy as np
import pytest
from hypothesis import given, strategies as st

from bglamtool._kernels.sampler import DEFICIT_UNIT, Sampler
from bglamtool.aura.counting import count_bglams
from bglamtool.aura.model import model_of
from bglamtool.aura.sparse import CHILD_OFFSETS
from bglamtool.synthesis.aura.sampler import distance_of, start_scale, target_counts

seeds = st.integers(0, 2**32)


def scales_of(seed, scales=1):
    example = np.random.default_rng(seed).integers(0, 256, (12, 10), np.uint8)
    return model_of(example, scales=scales, window=3, levels=20).scales


def recounted_deficits(scale, labels):
    matrices = scale.neighbours
    counts = count_bglams(labels, matrices.offsets, len(scale.sizes), boundary="wrap")
    row, link, column, _ = matrices.entries()
    return target_counts(matrices, labels.size) - DEFICIT_UNIT * counts[link, row, column]


@given(seeds, st.integers(2, 12), st.integers(2, 12), st.integers(0, 4))
def test_deficits_equal_a_recount_after_any_sweeps(seed, rows, columns, sweeps):
    (scale,) = scales_of(seed)
    sampler, labels, deficits = start_scale(scale, (rows, columns), None, seed)
    for sweep in range(sweeps):
        sampler.sweep(sweep)
    assert np.array_equal(deficits, recounted_deficits(scale, labels))


def test_the_reported_distance_is_equation_3_13_and_falls():
    (scale,) = scales_of(0)
    sampler, labels, deficits = start_scale(scale, (40, 40), None, 0)
    before = distance_of(deficits, 8 * labels.size)
    for sweep in range(5):
        sampler.sweep(sweep)
    row, link, column, count = scale.neighbours.entries()
    found = count_bglams(labels, scale.neighbours.offsets, len(scale.sizes), boundary="wrap")
    target = np.zeros(found.shape)
    target[link, row, column] = count
    target /= target.sum(axis=(1, 2), keepdims=True)
    expected = np.abs(target - found / labels.size).sum() / 8
    assert distance_of(deficits, 8 * labels.size) == pytest.approx(expected, abs=0.005)
    assert expected < before * 0.7


@given(seeds)
def test_a_visit_elects_the_label_that_plain_voting_does(seed):
    """A guide pins every site but one, so that only its choice can change."""
    (scale,) = scales_of(seed)
    matrices, count, rng = scale.neighbours, len(scale.sizes), np.random.default_rng(seed)
    labels = rng.integers(0, count, (5, 5), np.int32)
    start, deficits = labels.copy(), target_counts(matrices, 200)
    packed = rng.integers(0, 256, (count, 4), np.uint8)
    surrounds = matrices.mean_surrounds(packed)
    table = matrices.offsets, matrices.starts, matrices.columns, deficits
    appearance = packed.view(np.uint32).ravel(), surrounds.reshape(count, -1)
    sampler = Sampler(labels, *table, *appearance, 1e-5, 0)
    pins = np.full((5, 5, 1), 1e6, np.float32)
    pins[2, 2] = 0
    sampler.set_guide(np.arange(count, dtype="f")[:, None], start[..., None].astype("f"), pins)
    sampler.count()

    around = start[tuple((matrices.offsets + 2).T)]
    votes = np.zeros(count)
    for row, link, column, deficit in zip(*matrices.entries()[:3], deficits, strict=True):
        if column == around[link]:
            lacking = deficit / DEFICIT_UNIT + (row == start[2, 2])
            votes[row] += 0.25 + np.clip(lacking, 0, 1)
    votes[start[2, 2]] += 1 / DEFICIT_UNIT
    errors = np.square(surrounds.astype(int) - packed[around]).sum(axis=(1, 2))
    scores = np.where(votes > 0, votes - 1e-5 * errors, -np.inf)

    sampler.sweep(seed)
    assert scores[labels[2, 2]] == pytest.approx(scores.max(), abs=1e-4)


@given(seeds)
def test_a_new_site_takes_a_label_that_most_of_its_parents_have_had_there(seed):
    fine, coarse = scales_of(seed, 2)
    parents = np.random.default_rng(seed).integers(0, len(coarse.sizes), (3, 4), np.int32)
    _, labels, _ = start_scale(fine, (6, 8), parents, seed)
    votes = np.zeros((6, 8, len(fine.sizes)), int)
    for parent, link, child, _ in zip(*fine.from_parents.entries(), strict=True):
        for place in np.argwhere(parents == parent):
            votes[(*(2 * place + CHILD_OFFSETS[link]) % (6, 8), child)] += 1
    assert np.array_equal(np.take_along_axis(votes, labels[..., None], 2)[..., 0], votes.max(2))
