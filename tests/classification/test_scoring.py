import numpy as np
import pytest
from hypothesis import given, strategies as st

from bglamtool.classification.scoring import Splits, score_classifier
from bglamtool.core.errors import InputError

NOISE = np.random.default_rng(0).integers(0, 256, (24, 24, 24), np.uint8)


@given(st.permutations([0, 1, 2] * 4 + [1] * 5), st.integers(1, 3), st.integers(0, 2**64 - 1))
def test_a_split_trains_on_as_many_of_each_class(owners, count, seed):
    owners = np.array(owners)
    chosen = Splits(count, 1, seed).training_mask(owners, 0)
    assert np.bincount(owners[chosen]).tolist() == [count] * 3


def test_splits_differ_by_seed_and_by_repeat():
    owners = np.arange(60) % 2
    masks = [Splits(9, 2, seed).training_mask(owners, n) for seed in (0, 1) for n in (0, 1)]
    assert len({mask.tobytes() for mask in masks}) == 4


def test_twin_classes_are_confused_only_with_each_other():
    stripes = np.sort(NOISE[:8], axis=2) // 4
    labels = np.repeat([7, 3, 5], [12, 12, 8])
    score = score_classifier(
        [*NOISE, *stripes], labels, train_per_class=4, repeats=3, features="bglam"
    )
    assert list(score.per_class) == [7, 3, 5]
    assert score.confusion.sum(axis=1).tolist() == [24, 24, 12]
    assert score.confusion[2].tolist() == score.confusion[:, 2].tolist() == [0, 0, 12]
    # Far more would mean that test images were trained on.
    assert score.per_class[7] + score.per_class[3] < 1.5
    assert score.accuracy == pytest.approx(np.mean(score.accuracies))
    assert score.spread == pytest.approx(np.std(score.accuracies, ddof=1))


@pytest.mark.parametrize(
    ("labels", "options", "words"),
    [
        ("aaaa", {}, "only one class"),
        ("aab", {}, "4 images and 3 labels"),
        ("aaab", {}, "class b has 1 image and"),
        ("aabb", {"repeats": 0}, "repeats is 0"),
        ("aabb", {"features": "sift"}, "features is 'sift'"),
    ],
)
def test_refusals(labels, options, words):
    with pytest.raises(InputError, match=words):
        score_classifier(NOISE[:4], list(labels), train_per_class=1, **options)
