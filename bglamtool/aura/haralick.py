"""Haralick's statistics of co-occurrence matrices."""

import numpy as np

from bglamtool.arrays import Array
from bglamtool.aura.matrices import AuraMatrices


def haralick(matrices: AuraMatrices) -> dict[str, Array]:
    """Each statistic by name, with a value for each offset; NaN where an offset has no pairs.

    They are those of the symmetric, normalized GLCM, with levels from 0 and entropies in nats.

    >>> stripes = AuraMatrices(np.array([(0, 1)]), np.array([[[4, 1], [1, 2]]]))
    >>> haralick(stripes)["contrast"].tolist()
    [0.25]
    """
    rows = [_statistics(counts + counts.T) for counts in matrices.counts]
    has_pairs = matrices.counts.any(axis=(1, 2))
    return {name: np.where(has_pairs, [row[name] for row in rows], np.nan) for name in rows[0]}


def _statistics(glcm: Array) -> dict[str, float]:
    joint = glcm / max(glcm.sum(), 1)
    level = np.arange(len(joint))
    marginal = joint.sum(axis=1)
    sums = np.bincount(np.add.outer(level, level).ravel(), joint.ravel())
    differences = np.bincount(np.abs(np.subtract.outer(level, level)).ravel(), joint.ravel())
    mean, variance = _moments(marginal)
    sum_average, sum_variance = _moments(sums)
    dissimilarity, difference_variance = _moments(differences)
    contrast = differences @ level**2
    second_moment = np.square(joint).sum()
    entropy, marginal_entropy = _entropy(joint), _entropy(marginal)
    information = max(2 * marginal_entropy - entropy, 0.0)
    return {
        "contrast": contrast,
        "dissimilarity": dissimilarity,
        "homogeneity": differences @ (1 / (1 + level**2)),
        "asm": second_moment,
        "energy": np.sqrt(second_moment),
        "correlation": 1 - contrast / (2 * variance) if variance else 1.0,
        "mean": mean,
        "variance": variance,
        "entropy": entropy,
        "sum_average": sum_average,
        "sum_variance": sum_variance,
        "sum_entropy": _entropy(sums),
        "difference_variance": difference_variance,
        "difference_entropy": _entropy(differences),
        "imc1": -information / marginal_entropy if information else 0.0,
        "imc2": np.sqrt(1 - np.exp(-2 * information)),
    }


def _moments(shares: Array) -> tuple[float, float]:
    values = np.arange(len(shares))
    mean = float(shares @ values)
    return mean, float(shares @ (values - mean) ** 2)


def _entropy(shares: Array) -> float:
    present = shares[shares > 0]
    return (present * np.log(1 / present)).sum()
