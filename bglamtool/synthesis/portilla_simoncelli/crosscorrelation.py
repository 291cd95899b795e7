"""Covariances of bands with each other, and with fixed coarser ones (section 3.3)."""

from typing import NamedTuple

import numpy as np

from bglamtool.core.arrays import Array

_RIDGE = 0.01
_LEAST_VARIANCE = 1e-10
_LARGE, _STRIDE = 2**14, 3


class Crosscorrelation(NamedTuple):
    within: Array
    """(band, band)"""
    across: Array
    """(band, parent)"""


def measure_crosscorrelation(bands: Array, parents: Array) -> Crosscorrelation:
    """Of (band, row, column) planes whose means are 0."""
    return Crosscorrelation(_covariance(bands, bands), _covariance(bands, parents))


def impose_crosscorrelation(bands: Array, target: Crosscorrelation, parents: Array) -> Array:
    """The mix of `bands` and `parents` that has the covariances `target` (equations 6 and 7)."""
    present = measure_crosscorrelation(bands, parents)
    # This sets only the length of the step, not where the steps end, so a sample will do.
    sample = np.ascontiguousarray(parents[:, :: _STRIDE if bands[0].size >= _LARGE else 1])
    among_parents = _covariance(sample, sample)
    inverse = np.linalg.inv(among_parents + np.diag(_ridge(among_parents)))
    # In units of each band's own spread, so that weak bands count as much as strong ones.
    spread = np.sqrt(_ridge(present.within + target.within) / _RIDGE)

    def unexplained(known: Crosscorrelation, power: float) -> Array:
        rest = known.within - known.across @ inverse @ known.across.T
        values, vectors = np.linalg.eigh(rest / np.outer(spread, spread))
        return (vectors * (np.maximum(values, 0) + _RIDGE) ** power) @ vectors.T

    own = unexplained(target, 0.5) @ unexplained(present, -0.5) * np.outer(spread, 1 / spread)
    inherited = (target.across - own @ present.across) @ inverse
    mixed = own.astype(bands.dtype) @ _rows(bands)
    if len(parents):
        mixed += inherited.astype(bands.dtype) @ _rows(parents)
    return mixed.reshape(bands.shape)


def _ridge(covariance: Array) -> Array:
    variances = np.abs(covariance.diagonal())
    return _RIDGE * (variances + 1e-4 * variances.max(initial=0) + _LEAST_VARIANCE)


def _rows(planes: Array) -> Array:
    return planes.reshape(len(planes), planes.shape[1] * planes.shape[2])


def _covariance(first: Array, second: Array) -> Array:
    return (_rows(first) @ _rows(second).T).astype(float) / (first.shape[1] * first.shape[2])
