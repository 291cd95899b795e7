"""The relative squared error of the bands' families and of the pixels, with its gradient."""

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.imaging.steerable import from_half_spectrum, to_half_spectrum
from bglamtool.synthesis.portilla_simoncelli.autocorrelation import Grid, autocorrelation_gradients
from bglamtool.synthesis.portilla_simoncelli.bands import TINY_MAGNITUDE, Bands, Layout
from bglamtool.synthesis.portilla_simoncelli.convergence import band_families
from bglamtool.synthesis.portilla_simoncelli.crosscorrelation import Crosscorrelation
from bglamtool.synthesis.portilla_simoncelli.marginals import marginal_misfit
from bglamtool.synthesis.portilla_simoncelli.statistics import (
    Parts,
    Scale,
    Statistics,
    centred,
    measure_scale,
    mix,
    parts_of,
)

# A family that is all but 0, as in stripes, must not take over.
_LEAST_SQUARED_NORM = 1e-7


def misfit(
    planes: Array, target: Statistics, directions: Array, layout: Layout
) -> tuple[float, Array]:
    """The gradient is multiplied by the area, so that its size does not depend on that."""
    weights = [1 / (_LEAST_SQUARED_NORM + (x**2).sum()) for x in band_families(target.scales)]
    bands, gradient = Bands(planes, layout), Bands(np.zeros_like(planes), layout)
    total = 0.0
    for scale, wanted in enumerate(target.scales):
        parts = parts_of(bands, scale)
        error = mix([measure_scale(bands, scale, parts), wanted], [1, -1])
        total += sum(w * (x**2).sum() for w, x in zip(weights, band_families([error]), strict=True))
        _add_gradient(gradient, bands, scale, parts, _slopes(error, weights))
    slope = gradient.planes()
    for direction, marginal in zip(directions, target.pixels, strict=True):
        value, along = marginal_misfit(np.tensordot(direction, planes, 1), marginal)
        total += value
        slope += np.multiply.outer(direction, along)
    return float(total), slope


def _slopes(error: Scale, weights: list[float]) -> Scale:
    """The misfit's derivative by each statistic. `weights` are in the order of `band_families`."""
    raw_lags, raw_pairs, means, lags, pairs, parents, phases = (2 * weight for weight in weights)
    shifted = np.ones(error.raw_autocorrelations.shape[1])
    shifted[-1] = 0
    others = 1 - np.eye(len(error.magnitude_means))
    magnitudes, raw = error.magnitudes, error.phases
    return Scale(
        means * error.magnitude_means,
        lags * shifted * error.magnitude_autocorrelations,
        Crosscorrelation(pairs * others * magnitudes.within, parents * magnitudes.across),
        raw_lags * shifted * error.raw_autocorrelations,
        Crosscorrelation(raw_pairs * others * raw.within, phases * raw.across),
    )


def _add_gradient(gradient: Bands, bands: Bands, scale: int, parts: Parts, slopes: Scale) -> None:
    grid, parents = bands.grid(scale), parts.parents
    magnitudes, raw = centred(parts.magnitudes), np.ascontiguousarray(parts.values.real)
    by_magnitude = _through_lags(magnitudes, grid, slopes.magnitude_autocorrelations)
    by_magnitude += _mixed(slopes.magnitudes.within, magnitudes)
    by_magnitude += _mixed(slopes.magnitudes.across, parents.magnitudes)
    by_magnitude += slopes.magnitude_means[:, None, None].astype(np.float32)
    by_value = parts.values * (by_magnitude / (parts.magnitudes + TINY_MAGNITUDE))
    by_value.real += _through_lags(raw, grid, slopes.raw_autocorrelations)
    by_value.real += _mixed(slopes.phases.within, raw) + _mixed(
        slopes.phases.across, parents.doubled
    )
    gradient.add_complex_bands(scale, by_value)
    if not len(parents.magnitudes):
        return
    by_real, by_imaginary = np.split(_mixed(slopes.phases.across.T, raw), 2)
    by_parent_magnitude = _mixed(slopes.magnitudes.across.T, magnitudes)

    def through_doubling(batch: slice) -> None:
        turn = bands.complex_parents(scale, batch)
        turn *= 1 / (np.abs(turn) + TINY_MAGNITUDE)
        along = (by_real[batch] + 1j * by_imaginary[batch]) * (turn * turn).conj()
        along.real += by_parent_magnitude[batch]
        along.imag *= 2
        by_value[batch] = along * turn

    bands.in_batches(scale, through_doubling)
    gradient.add_complex_bands(scale + 1, by_value)


def _through_lags(planes: Array, grid: Grid, slopes: Array) -> Array:
    gradients = np.empty_like(planes)
    for plane, own, gradient in zip(planes, slopes, gradients, strict=True):
        half = autocorrelation_gradients(to_half_spectrum(plane)[None], grid, own[None])
        gradient[:] = from_half_spectrum(half[0], grid.shape)
    return gradients


def _mixed(matrix: Array, planes: Array) -> Array:
    return np.tensordot(matrix.astype(np.float32), planes, 1)
