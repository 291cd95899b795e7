"""How near each family of statistics is to its target.

Each entry counts once. Variances would swamp the correlations, so they are left out of those.
So are the mean, variance and range of the pixels, which the last projection sets outright.
"""

from collections.abc import Sequence
from math import inf, log10
from typing import NamedTuple

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.synthesis.portilla_simoncelli.marginals import Marginal
from bglamtool.synthesis.portilla_simoncelli.statistics import Scale, Statistics


class BandFamilies(NamedTuple):
    raw_autocorrelation: Array
    raw_across_orientations: Array
    magnitude_means: Array
    magnitude_autocorrelation: Array
    magnitudes_across_orientations: Array
    magnitudes_across_scales: Array
    phases_across_scales: Array


def band_families(scales: Sequence[Scale]) -> BandFamilies:
    pairs = np.triu_indices(len(scales[0].magnitude_means), 1)
    families = (
        [scale.raw_autocorrelations[:, :-1] for scale in scales],
        [scale.phases.within[pairs] for scale in scales],
        [scale.magnitude_means for scale in scales],
        [scale.magnitude_autocorrelations[:, :-1] for scale in scales],
        [scale.magnitudes.within[pairs] for scale in scales],
        [scale.magnitudes.across for scale in scales],
        [scale.phases.across for scale in scales],
    )
    return BandFamilies(*(np.concatenate(parts, axis=None) for parts in families))


def decibels(target: Statistics, reached: Statistics) -> dict[str, float]:
    """10 log10 (|target|^2 / |target - reached|^2) of each family."""
    found = _families(reached)
    ratios = {}
    for name, wanted in _families(target).items():
        signal, noise = float((wanted**2).sum()), float(((wanted - found[name]) ** 2).sum())
        ratios[name] = 10 * log10(signal / noise) if signal and noise else -inf if noise else inf
    return ratios


def _families(statistics: Statistics) -> dict[str, Array]:
    return {
        "pixel_moments": np.array([(m.skewness, m.kurtosis) for m in statistics.pixels]),
        "highpass_residual": _extents(statistics.highpass.marginals),
        "lowpass_residual": _extents(statistics.lowpasses[-1].marginals),
    } | band_families(statistics.scales)._asdict()


def _extents(marginals: list[Marginal]) -> Array:
    return np.array([(m.mean, m.variance**0.5, m.low, m.high) for m in marginals])
