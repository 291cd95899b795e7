"""The area under the ROC curve, of images and of pixels."""

import numpy as np

from bglamtool.core.arrays import Array

_BINS_AN_OCTAVE, _OCTAVES = 512, 24
BINS = _BINS_AN_OCTAVE * _OCTAVES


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
    octaves = np.log2(np.maximum(heat, np.float32(1e-9))) + _OCTAVES // 2
    bins = (octaves * _BINS_AN_OCTAVE).clip(0, BINS - 1).astype(np.uint16)
    bad = np.bincount(bins[:0, 0] if truth is None else bins[truth], minlength=BINS)
    return np.stack([np.bincount(bins.ravel(), minlength=BINS) - bad, bad])
