from pathlib import Path

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import RidgeClassifier
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline

import bglamtool
from bglamtool import InputError, TextureClassifier, TextureFeatures

NAMES = ("grass", "gravel", "marble")
VERSION_1 = Path(__file__).parent.parent / "data" / "classifier-v1.bglam"


def crops(samples, names, top):
    """Four of each, of differing widths, from one half of the picture."""
    images = {name: bglamtool.read_image(samples / f"{name}.png") for name in names}
    pairs = [(images[n][top : top + 64, 24 * i :][:, : 48 + i], n) for n in names for i in range(4)]
    return [image for image, _ in pairs], [name for _, name in pairs]


@pytest.fixture(scope="module")
def classifier(samples):
    return TextureClassifier().fit(*crops(samples, NAMES, 0))


def test_unseen_crops_are_known_and_other_textures_are_not(samples, classifier):
    images, names = crops(samples, NAMES, 64)
    found = classifier.predictions(images)
    assert [p.label for p in found] == list(classifier.predict(images)) == names
    assert all(p.confidence > 0.5 and p.runner_up != p.label for p in found)
    assert sum(p.unfamiliar for p in found) <= len(found) // 4
    assert all(
        p.unfamiliar for p in classifier.predictions(crops(samples, ["pores", "weave"], 0)[0])
    )
    shares = classifier.predict_proba(images)
    assert np.allclose(shares.sum(axis=1), 1)
    assert np.array_equal(
        shares.argmax(axis=1), classifier.decision_function(images).argmax(axis=1)
    )


@pytest.mark.parametrize("features", ["aura", "bglam", "pyramid-knn"])
def test_one_image_a_class_is_enough(samples, features):
    images, names = crops(samples, ["pores", "marble"], 0)
    fitted = TextureClassifier(features).fit(images[::4], [7, 3])
    assert fitted.predict(images).tolist() == [7 if name == "pores" else 3 for name in names]
    assert (fitted.decision_function(images) > 0).tolist() == [True] * 4 + [False] * 4


def test_colour_tells_apart_what_gray_cannot(samples):
    gray = bglamtool.read_image(samples / "gravel.png") // 2 + 60
    tints = {"warm": (30, -15, 0), "cool": (-30, 15, 0)}
    images = [
        (gray[y : y + 32, :, None] + np.array(t)).astype("u1")
        for y in (0, 32, 96)
        for t in tints.values()
    ]
    fitted = TextureClassifier().fit(images[:4], [*tints] * 2)
    assert fitted.predict(images[4:]).tolist() == [*tints]


def test_they_work_in_pipelines_and_searches(samples):
    pipeline = make_pipeline(TextureFeatures(), RidgeClassifier()).fit(*crops(samples, NAMES, 0))
    assert pipeline.score(*crops(samples, NAMES, 64)) > 0.9
    grid = {"features": ["aura", "bglam"], "gamma": [0.5]}
    assert (
        GridSearchCV(TextureClassifier(), grid, cv=2).fit(*crops(samples, NAMES, 0)).best_score_
        > 0.9
    )


def test_a_saved_classifier_decides_the_same_at_any_threads(samples, classifier, tmp_path):
    images, _ = crops(samples, NAMES, 64)
    bglamtool.save_classifier(tmp_path / "c.bglam", classifier)
    again = clone(classifier).set_params(threads=1).fit(*crops(samples, NAMES, 0))
    for other in (bglamtool.load_classifier(tmp_path / "c.bglam"), again):
        assert np.array_equal(other.decision_function(images), classifier.decision_function(images))


def test_format_version_1_opens_and_decides_as_it_did(samples):
    stored = bglamtool.load_classifier(VERSION_1)
    images, _ = crops(samples, ["gravel", "marble"], 64)
    assert stored.decision_function(images[::2]) == pytest.approx(
        [-0.861, -0.852, 0.79, 0.795], abs=0.01
    )


def test_misuse_is_refused(samples):
    images, names = crops(samples, NAMES, 0)
    with pytest.raises(NotFittedError):
        TextureClassifier().predict(images)
    for estimator, data, words in [
        (TextureClassifier(), (images[:4], names[:4]), "only one class"),
        (TextureClassifier(), (images, names[:5]), "5 labels for 12 images"),
        (TextureClassifier(), (images[0], names), "no images"),
        (TextureClassifier(C=0), (images, names), "C is 0"),
        (TextureClassifier("lbp", rotation_invariant=True), (images, names), "does not apply"),
        (TextureClassifier(), ([np.eye(8)] * 2, [0, 1]), "at least 16x16"),
    ]:
        with pytest.raises(InputError, match=words):
            estimator.fit(*data)
