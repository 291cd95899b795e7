import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import entropy
from skimage.feature import graycomatrix, graycoprops

from bglamtool.aura.haralick import haralick
from bglamtool.aura.matrices import analyze
from bglamtool.io.images import read_image

SHARED = (
    "contrast",
    "dissimilarity",
    "homogeneity",
    "ASM",
    "energy",
    "correlation",
    "mean",
    "variance",
    "entropy",
)


@pytest.mark.parametrize("flat", [False, True])
def test_statistics_equal_graycoprops(samples, flat):
    image = np.full((9, 9), 70, np.uint8) if flat else read_image(samples / "gravel.png")
    ours = haralick(analyze(image, levels=16, offsets=[(0, 3), (3, 0)]))
    glcms = graycomatrix(image // 16, [3], [0, np.pi / 2], 16, symmetric=True, normed=True)
    for name in SHARED:
        assert_allclose(ours[name.lower()], graycoprops(glcms, name)[0], atol=1e-12, err_msg=name)
    assert np.isfinite(list(ours.values())).all()


def test_the_other_statistics_equal_those_of_the_listed_pairs(samples):
    image = read_image(samples / "grass.png")
    left, right = (image[:, :-1].ravel() // 32).astype(int), image[:, 1:].ravel() // 32
    first, second = np.concatenate([left, right]), np.concatenate([right, left])
    sums, differences = first + second, abs(first - second)
    single, joint = entropy(np.bincount(first)), entropy(np.bincount(8 * first + second))
    expected = {
        "sum_average": sums.mean(),
        "sum_variance": sums.var(),
        "sum_entropy": entropy(np.bincount(sums)),
        "difference_variance": differences.var(),
        "difference_entropy": entropy(np.bincount(differences)),
        "imc1": (joint - 2 * single) / single,
        "imc2": np.sqrt(1 - np.exp(-2 * (2 * single - joint))),
    }
    ours = haralick(analyze(image, offsets=[(0, 1)]))
    assert {name: ours[name][0] for name in expected} == pytest.approx(expected)


def test_an_offset_without_pairs_has_no_statistics():
    for values in haralick(analyze(np.eye(4), offsets=[(0, 1), (0, 4)])).values():
        assert np.isnan(values).tolist() == [False, True]
