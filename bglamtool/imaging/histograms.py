"""Histogram matching."""

import numpy as np

from bglamtool.core.arrays import Array

_BINS = 4096


def match_histogram(values: Array, ranked: Array) -> Array:
    """Float `values` in the same order, but distributed as the sorted `ranked`."""
    low, high = float(values.min()), float(values.max())
    scaled = values - low
    scaled *= (_BINS - 1) / max(high - low, 1e-20)
    bins = scaled.astype(np.intp)
    counts = np.bincount(bins.ravel(), minlength=_BINS)
    shares = (counts.cumsum() - counts / 2) / values.size
    return ranked[np.minimum(shares * len(ranked), len(ranked) - 1).astype(int)].take(bins)


def match_colours(planes: Array, colours: Array, directions: Array) -> None:
    """Moves (channel, ...) `planes` towards the joint distribution of (channel, pixel) `colours`.

    Histograms are matched along each of the unit `directions` in turn (Pitié et al. 2005).
    """
    for direction in directions.astype(planes.dtype):
        along = _projected(planes, direction)
        step = match_histogram(along, np.sort(_projected(colours, direction))) - along
        for plane, part in zip(planes, direction, strict=True):
            plane += step * part


def _projected(planes: Array, direction: Array) -> Array:
    # Not a matrix product: BLAS rounds differently from one processor to the next.
    return np.asarray(sum(plane * part for plane, part in zip(planes, direction, strict=True)))
