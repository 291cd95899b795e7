from types import SimpleNamespace

import numpy as np
import pytest

from bglamtool import InputError, read_image
from bglamtool.classification import segmentation
from bglamtool.classification.borders import sharpen_borders, smooth_labels
from bglamtool.classification.features import FeatureSpec
from bglamtool.classification.segmentation import segment
from bglamtool.classification.training import samples_of, train

NAMES = ("brick", "grass", "gravel")


@pytest.fixture(scope="module")
def textures(samples):
    return np.array([read_image(samples / f"{name}.png") for name in NAMES])


@pytest.fixture(scope="module")
def classifier(textures):
    tiles = [texture[:64, left : left + 64] for texture in textures for left in (0, 32, 64)]
    found = samples_of(tiles, FeatureSpec(), 1, len(tiles))
    return SimpleNamespace(machine_=train(found, np.repeat(NAMES, 3), FeatureSpec(), 1))


@pytest.mark.parametrize("most_cells", [64 * 128, 1000])
def test_labels_parts_that_were_not_trained_on(classifier, textures, most_cells, monkeypatch):
    monkeypatch.setattr(segmentation, "_MOST_CELLS", most_cells)
    down, right = np.indices((63, 127))
    truth = 2 * (right + down // 2 > 75)
    mosaic = np.choose(truth, textures[:, -63:, -127:])
    labels = segment(classifier, mosaic, threads=1)
    assert labels.dtype == np.uint8
    assert np.mean(labels == truth) > 0.92
    assert np.array_equal(labels, segment(classifier, mosaic, threads=3))


def test_an_image_smaller_than_the_window(classifier, textures):
    assert segment(classifier, textures[0, :40, :60], window=99).tolist() == [[0] * 60] * 40


def test_smoothing_drops_specks_and_keeps_regions():
    truth = np.indices((32, 32))[1] // 16
    costs = (np.arange(2)[:, None, None] != truth).astype("f")
    costs[:, 4:6, 4:6] = costs[::-1, 4:6, 4:6].copy()
    assert np.array_equal(smooth_labels(costs, 2), truth)


def test_a_border_moves_to_where_the_texture_changes():
    right = np.indices((48, 96))[1]
    noise = np.random.default_rng(0).normal(128, np.where(right < 48, 5, 30))
    labels = sharpen_borders(noise[..., None].astype("f"), (right >= 55).astype(int), 1, 32)
    assert np.mean(labels == (right >= 48)) > 0.985


def test_refuses_a_tiny_window(classifier, textures):
    with pytest.raises(InputError, match="window is 4"):
        segment(classifier, textures[0], window=4)


def test_refuses_a_classifier_that_is_not_fitted(textures):
    with pytest.raises(InputError, match="not a fitted"):
        segment(object(), textures[0])
