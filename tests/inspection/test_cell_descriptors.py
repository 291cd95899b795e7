import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import ndimage
from scipy.spatial.distance import cdist
from sklearn.metrics import roc_auc_score

from bglamtool.inspection.accuracy import auroc, auroc_of_counts, pixel_counts
from bglamtool.inspection.cells import DIRECTIONS, describe_cells, pair_moments, smooth
from bglamtool.inspection.memory import Memory, farthest_first, nearest_squares
from bglamtool.inspection.threshold import threshold_for

sides = st.integers(1, 30)


def noise(*shape, seed=0):
    return np.random.default_rng(seed).random(shape, np.float32)


@given(sides, sides, st.integers(1, 2), st.booleans())
def test_smoothing_is_binomial(rows, columns, stride, wrap):
    plane = noise(rows, columns)
    weights = np.outer([1, 2, 1], [1, 2, 1]) / 16
    plain = ndimage.convolve(plane, weights, mode="wrap" if wrap else "mirror")
    assert np.allclose(smooth(plane, stride, wrap), plain[::stride, ::stride], atol=1e-6)


@given(sides, sides, st.integers(1, 8), st.integers(1, 3))
def test_moments_match_a_plain_sum(rows, columns, cell, step):
    plane = noise(rows, columns)
    found = pair_moments(plane, step * DIRECTIONS, cell, wrap=True)
    down, across = found.shape[:2]
    y, x = np.mgrid[: down * cell, : across * cell]
    for k, (dy, dx) in enumerate(step * DIRECTIONS):
        a, b, c = (plane[(y + n * dy) % rows, (x + n * dx) % columns] for n in (-1, 0, 1))
        bend = 2 * b - a - c
        for kind, values in enumerate([c - a, bend.clip(0), bend.clip(None, 0)]):
            plain = (values**2).reshape(down, cell, across, cell).mean(axis=(1, 3))
            assert np.allclose(found[..., 3 * k + kind], plain, atol=1e-5)


def test_valid_cells_do_not_read_invalid_pixels():
    image, valid = noise(96, 80, 3), np.ones((96, 80), bool)
    valid[40:50, 30:33] = False
    for scale in (0, 1):
        one, other = (describe_cells(i, scale, valid) for i in (image, image * valid[..., None]))
        assert one.valid.any()
        assert np.array_equal(one.vectors[one.valid], other.vectors[one.valid])


@given(st.integers(0, 700), st.integers(1, 700))
def test_the_nearest_cell_is_found(count, remembered):
    points, cells = noise(count, 5), noise(remembered, 5, seed=1)
    plain = cdist(points, cells, "sqeuclidean").min(axis=1)
    assert np.allclose(nearest_squares(points, cells), plain, atol=1e-5)


def test_rare_cells_are_remembered():
    vectors = noise(3000, 4)
    vectors[7] = 9
    memory = Memory.fit(vectors, 50)
    assert memory.distances(vectors[7:8]) < 0.1
    assert memory.distances(-vectors[7:8]) > 5
    assert len(set(farthest_first(np.zeros((300, 2), np.float32), 100))) == 100


def test_auroc_is_that_of_scikit_learn():
    scores, truth = noise(20, 20).round(1) - 0.5, noise(20, 20, seed=1) > 0.7
    scores[truth] += 0.25
    plain = roc_auc_score(truth.ravel(), scores.ravel())
    assert auroc(scores[~truth], scores[truth]) == pytest.approx(plain)
    assert auroc_of_counts(*pixel_counts(scores, truth)) == pytest.approx(plain)
    assert auroc(scores[0], scores[0, :0]) is None


@pytest.mark.parametrize(("count", "pieces"), [(10, 1), (200, 1), (16, 16)])
def test_the_threshold_keeps_about_its_rate(count, pieces):
    rng = np.random.default_rng(0)
    new = rng.gumbel(1, 0.1, (5000, pieces)).max(axis=1)
    thresholds = [threshold_for(rng.gumbel(1, 0.1, count), pieces, 0.02) for _ in range(300)]
    assert 0.005 * (pieces == 1) < np.mean(new > np.array(thresholds)[:, None]) < 0.05
