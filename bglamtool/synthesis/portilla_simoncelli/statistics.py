"""The model of a texture (section 2.6): its named parts, measured and mixed."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.imaging.steerable import to_half_spectrum
from bglamtool.synthesis.portilla_simoncelli.autocorrelation import measure_autocorrelations
from bglamtool.synthesis.portilla_simoncelli.bands import Bands, Layout, Parents
from bglamtool.synthesis.portilla_simoncelli.crosscorrelation import (
    Crosscorrelation,
    measure_crosscorrelation,
)
from bglamtool.synthesis.portilla_simoncelli.marginals import Marginal, measure_marginal

Part = TypeVar("Part")


class Scale(NamedTuple):
    magnitude_means: Array
    magnitude_autocorrelations: Array
    magnitudes: Crosscorrelation
    """Between orientations and colours, and with the magnitudes of the next coarser scale."""
    raw_autocorrelations: Array
    phases: Crosscorrelation
    """Of the real parts, and with the next coarser scale at twice its phase."""


class Parts(NamedTuple):
    """The planes whose covariances are the statistics of one scale."""

    values: Array
    magnitudes: Array
    parents: Parents


class Residual(NamedTuple):
    marginals: list[Marginal]
    autocorrelations: Array
    phases: Crosscorrelation


class Statistics(NamedTuple):
    pixels: list[Marginal]
    """Along each of the colour directions."""
    highpass: Residual
    scales: list[Scale]
    lowpasses: list[Residual]
    """What is left below each scale. The last is the low-pass residual."""


def measure(planes: Array, directions: Array, layout: Layout) -> Statistics:
    """Of periodic float32 (plane, row, column) `planes`."""
    bands = Bands(planes, layout)
    return Statistics(
        [measure_marginal(np.tensordot(direction, planes, 1)) for direction in directions],
        _measure_residual(bands, 0),
        [measure_scale(bands, scale, parts_of(bands, scale)) for scale in range(layout.scales)],
        [_measure_residual(bands, scale + 1) for scale in range(layout.scales)],
    )


def mix(parts: Sequence[Part], shares: Sequence[float]) -> Part:
    """The weighted sum of statistics, or of any one of their parts."""
    first: Any = parts[0]
    if not isinstance(first, tuple | list):
        return cast(
            Part, sum(cast(Any, part) * share for part, share in zip(parts, shares, strict=True))
        )
    fields = [mix(field, shares) for field in zip(*cast(Any, parts), strict=True)]
    return cast(Part, fields if isinstance(first, list) else type(first)(*fields))


def centred(planes: Array) -> Array:
    return planes - planes.mean(axis=(1, 2), keepdims=True)


def parts_of(bands: Bands, scale: int) -> Parts:
    values = np.empty(bands.shape_at(scale), np.complex64)

    def fill(batch: slice) -> None:
        values[batch] = bands.complex_bands(scale, batch)

    bands.in_batches(scale, fill)
    return Parts(values, np.abs(values), bands.parents(scale))


def measure_scale(bands: Bands, scale: int, parts: Parts) -> Scale:
    raw = np.ascontiguousarray(parts.values.real)
    return Scale(
        parts.magnitudes.mean(axis=(1, 2)),
        _autocorrelations(bands, scale, parts.magnitudes),
        measure_crosscorrelation(centred(parts.magnitudes), parts.parents.magnitudes),
        _autocorrelations(bands, scale, raw),
        measure_crosscorrelation(raw, parts.parents.doubled),
    )


def _measure_residual(bands: Bands, scale: int) -> Residual:
    planes = bands.residual(scale)
    return Residual(
        [measure_marginal(plane) for plane in planes],
        _autocorrelations(bands, scale, planes),
        measure_crosscorrelation(centred(planes), bands.parents_of_residual(scale).doubled),
    )


def _autocorrelations(bands: Bands, scale: int, planes: Array) -> Array:
    grid, window = bands.grid(scale), bands.layout.window
    halves = (to_half_spectrum(plane)[None] for plane in planes)
    return np.concatenate([measure_autocorrelations(half, grid, window) for half in halves])
