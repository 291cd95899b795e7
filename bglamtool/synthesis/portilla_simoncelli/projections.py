"""One round of the projections of section 3, from the coarsest band to the pixels."""

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.imaging.steerable import from_half_spectrum, to_half_spectrum
from bglamtool.synthesis.portilla_simoncelli.autocorrelation import Grid, impose_autocorrelations
from bglamtool.synthesis.portilla_simoncelli.bands import TINY_MAGNITUDE, Bands, Layout
from bglamtool.synthesis.portilla_simoncelli.crosscorrelation import impose_crosscorrelation
from bglamtool.synthesis.portilla_simoncelli.marginals import Marginal, impose_marginal
from bglamtool.synthesis.portilla_simoncelli.statistics import Residual, Scale, Statistics

# A residual shares its frequencies with a band, so each round makes only part of the change.
_RESIDUAL_ROUNDS = 2


def impose_bands(planes: Array, target: Statistics, layout: Layout) -> Array:
    bands = Bands(planes, layout)
    for scale in reversed(range(layout.scales)):
        _impose_residual(bands, scale + 1, target.lowpasses[scale])
        _impose_scale(bands, scale, target.scales[scale])
    _impose_residual(bands, 0, target.highpass)
    return bands.planes()


def impose_residuals(planes: Array, target: Statistics, layout: Layout) -> Array:
    bands = Bands(planes, layout)
    for _ in range(_RESIDUAL_ROUNDS):
        _impose_residual(bands, layout.scales, target.lowpasses[-1])
        _impose_residual(bands, 0, target.highpass)
    return bands.planes()


def impose_pixels(planes: Array, directions: Array, targets: list[Marginal]) -> None:
    for direction, target in zip(directions, targets, strict=True):
        along = np.tensordot(direction, planes, 1)
        planes += np.multiply.outer(direction, impose_marginal(along, target) - along)


def _impose_residual(bands: Bands, scale: int, target: Residual) -> None:
    present = bands.residual(scale)
    planes = _with_autocorrelations(present, bands.grid(scale), target.autocorrelations)
    planes = impose_crosscorrelation(
        planes, target.phases, bands.parents_of_residual(scale).doubled
    )
    for plane, marginal in zip(planes, target.marginals, strict=True):
        plane[:] = impose_marginal(plane, marginal)
    bands.add_to_residual(scale, planes - present)


def _impose_scale(bands: Bands, scale: int, target: Scale) -> None:
    count, rows, columns = shape = bands.shape_at(scale)
    grid, parents = bands.grid(scale), bands.parents(scale)
    magnitudes, cosines = np.empty((2, *shape), np.float32)
    halves = np.empty((count, rows, columns // 2 + 1), np.complex64)

    def split(batch: slice) -> None:
        values = bands.complex_bands(scale, batch)
        own = np.abs(values)
        own += TINY_MAGNITUDE
        np.divide(values.real, own, out=cosines[batch])
        magnitudes[batch] = _with_autocorrelations(
            own, grid, target.magnitude_autocorrelations[batch]
        )

    def filter_raw(batch: slice) -> None:
        halves[batch] = to_half_spectrum(raw[batch])
        impose_autocorrelations(halves[batch], grid, target.raw_autocorrelations[batch])

    bands.in_batches(scale, split)
    raw = impose_crosscorrelation(magnitudes, target.magnitudes, parents.magnitudes)
    raw += target.magnitude_means[:, None, None]
    np.maximum(raw, 0, out=raw)
    raw *= cosines
    raw = impose_crosscorrelation(raw, target.phases, parents.doubled)
    bands.in_batches(scale, filter_raw)
    bands.replace_scale(scale, halves)


def _with_autocorrelations(planes: Array, grid: Grid, targets: Array) -> Array:
    """And without their means."""
    halves = to_half_spectrum(planes)
    halves[:, 0, 0] = 0
    impose_autocorrelations(halves, grid, targets)
    return from_half_spectrum(halves, planes.shape[1:])
