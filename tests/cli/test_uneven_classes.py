import shutil
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter
from skimage.draw import line

from bglamtool import TextureClassifier, score_classifier


def parts(seed, count, scratched):
    random = np.random.default_rng(seed)
    images = 128 + 100 * gaussian_filter(random.normal(size=(count, 96, 96)), (0, 1, 1))
    for image in images if scratched else ():
        top, left = random.integers(10, 60, 2)
        image[line(top, left, top + random.integers(20), left + 25)] = 10
    return list(images.clip(0, 255).astype(np.uint8))


def test_more_good_images_do_not_hide_a_rare_class():
    images, labels = parts(0, 40, False) + parts(1, 4, True), ["good"] * 40 + ["bad"] * 4
    classifier = TextureClassifier().fit(images, labels)
    assert list(classifier.predict(parts(2, 10, True))).count("bad") >= 8
    assert list(classifier.predict(parts(3, 10, False))).count("good") >= 8


def test_balanced_accuracy_counts_classes_alike():
    images = parts(0, 12, False)
    score = score_classifier(images, "a" * 9 + "b" * 3, train_per_class=2, repeats=2)
    recalls = score.confusion.diagonal() / score.confusion.sum(axis=1)
    assert score.balanced_accuracy == recalls.mean() != score.accuracy


def test_shared_images_are_warned_of_and_one_class_points_to_inspect(bglamtool, photos):
    shutil.copytree("photos/pebbles", "set/one")
    bglamtool("classify", "train", "set", "-o", "m").assert_refused("inspect")
    shutil.copytree("photos/pebbles", "set/two")
    assert "3 images in common" in bglamtool("classify", "train", "set", "-o", "m").err
    assert Path("m").exists()
    scored = bglamtool("classify", "score", "set", "--train-per-class", 1, "--json")
    assert 0 <= scored.records[0]["balanced_accuracy"] <= 1
