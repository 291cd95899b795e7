import numpy as np
import pytest

from bglamtool.synthesis.pixel_features import features_of


def test_features_are_uncorrelated_and_ignore_what_is_masked():
    image = np.random.default_rng(0).random((12, 12, 3)).cumsum(axis=2)
    used = np.arange(144).reshape(12, 12) > 30
    features = features_of([image], used)
    covariance = np.cov(features[used].T, bias=True)
    assert np.trace(covariance) == pytest.approx(1, abs=1e-5)
    assert np.abs(np.triu(covariance, 1)).max() < 1e-5
    image[~used] = 1e300
    assert np.array_equal(features_of([image], used), features)


@pytest.mark.parametrize("count", [2, 3, 5, 9, 16])
def test_labels_stay_apart_whatever_their_values(count):
    labels = np.arange(count * 4).reshape(4, -1, 1) % count
    used = np.ones(labels.shape[:2], bool)
    features = features_of([labels], used)
    assert len(np.unique(features[0].round(2), axis=0)) == count
    assert np.array_equal(features_of([100 - labels**3], used), features)
