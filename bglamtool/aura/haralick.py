"""Haralick's statistics of co-occurrence matrices."""

import numpy as np

from bglamtool.aura.matrices import AuraMatrices
from bglamtool.core.arrays import Array

_ENTRIES_AT_ONCE = 2**18


def haralick(matrices: AuraMatrices) -> dict[str, Array]:
    """Haralick's statistics of the co-occurrence matrix at each offset.

    They are those of the symmetric, normalized GLCM p, with levels from 0 and entropies in nats.
    The contrast, for example, is `sum(p[i, j] * (i - j)**2)`.

    Args:
        matrices: The matrices of an image, from `analyze`.

    Returns:
        Each statistic by name, with a value for each offset; NaN where an offset has no pairs.

    >>> stripes = AuraMatrices(np.array([(0, 1)]), np.array([[[4, 1], [1, 2]]]))
    >>> haralick(stripes)["contrast"].tolist()
    [0.25]
    """
    counts = matrices.counts
    step = max(1, _ENTRIES_AT_ONCE // counts[0].size)
    parts = [_statistics(counts[start : start + step]) for start in range(0, len(counts), step)]
    has_pairs = counts.any(axis=(1, 2))
    return {
        name: np.where(has_pairs, np.concatenate([part[name] for part in parts]), np.nan)
        for name in parts[0]
    }


def _statistics(counts: Array) -> dict[str, Array]:
    glcms = counts + counts.swapaxes(1, 2)
    joint = glcms / np.maximum(glcms.sum(axis=(1, 2), keepdims=True), 1)
    level = np.arange(joint.shape[1])
    marginal = joint.sum(axis=2)
    sums = _totals(joint, np.add.outer(level, level))
    differences = _totals(joint, np.abs(np.subtract.outer(level, level)))
    mean, variance = _moments(marginal)
    sum_average, sum_variance = _moments(sums)
    dissimilarity, difference_variance = _moments(differences)
    contrast = differences @ level**2
    second_moment = np.square(joint).sum(axis=(1, 2))
    entropy, marginal_entropy = _entropy(joint.reshape(len(joint), -1)), _entropy(marginal)
    information = np.maximum(2 * marginal_entropy - entropy, 0.0)
    return {
        "contrast": contrast,
        "dissimilarity": dissimilarity,
        "homogeneity": differences @ (1 / (1 + level**2)),
        "asm": second_moment,
        "energy": np.sqrt(second_moment),
        "correlation": 1 - contrast / np.where(variance, 2 * variance, np.inf),
        "mean": mean,
        "variance": variance,
        "entropy": entropy,
        "sum_average": sum_average,
        "sum_variance": sum_variance,
        "sum_entropy": _entropy(sums),
        "difference_variance": difference_variance,
        "difference_entropy": _entropy(differences),
        "imc1": 0 - information / np.where(information, marginal_entropy, 1),
        "imc2": np.sqrt(1 - np.exp(-2 * information)),
    }


def _totals(joint: Array, keys: Array) -> Array:
    """For each matrix, the sum of the entries of each key."""
    width = keys.max() + 1
    places = np.arange(len(joint))[:, None] * width + keys.ravel()
    return np.bincount(places.ravel(), joint.ravel()).reshape(len(joint), width)


def _moments(shares: Array) -> tuple[Array, Array]:
    values = np.arange(shares.shape[1])
    mean = shares @ values
    return mean, (shares * (values - mean[:, None]) ** 2).sum(axis=1)


def _entropy(shares: Array) -> Array:
    return (shares * np.log(1 / np.where(shares, shares, 1))).sum(axis=1)
