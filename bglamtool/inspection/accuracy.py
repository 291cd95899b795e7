"""The area under the ROC curve, of images and of pixels."""

import numpy as np

from bglamtool.core.arrays import Array

_BINS_A_UNIT = 1024
BINS = 16 * _BINS_A_UNIT


def auroc(good: Array, bad: Array) -> float | None:
    """The chance that a bad score is above a good one; a tie is half. None without both."""
    values, index = np.unique(np.concatenate([good, bad]), return_inverse=True)
    counts = (np.bincount(part, minlength=len(values)) for part in np.split(index, [len(good)]))
    return auroc_of_counts(*counts)


def auroc_of_counts(good: Array, bad: Array) -> float | None:
    """`auroc` from two histograms over the same rising scores."""
    if not (good.any() and bad.any()):
        return None
    return float(((np.cumsum(good) - good / 2) / good.sum()) @ (bad / bad.sum()))


def pixel_counts(heat: Array, truth: Array | None) -> Array:
    """Histograms of the scores of the good pixels, and of those that `truth` marks."""
    # Scores have either sign, and a long tail.
    bins = (np.arcsinh(heat) * _BINS_A_UNIT + BINS // 4).clip(0, BINS - 1).astype(np.uint16)
    bad = np.bincount(bins[:0, 0] if truth is None else bins[truth], minlength=BINS)
    return np.stack([np.bincount(bins.ravel(), minlength=BINS) - bad, bad])
