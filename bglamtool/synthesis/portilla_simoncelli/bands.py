"""An image held as its spectrum, whose pyramid is read and changed one scale at a time."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.core.threads import map_threads
from bglamtool.imaging import steerable
from bglamtool.imaging.steerable import from_spectrum, resized, to_spectrum
from bglamtool.synthesis.portilla_simoncelli.autocorrelation import Grid

_PIXELS_A_BATCH = 2**16
TINY_MAGNITUDE = 1e-12


class Layout(NamedTuple):
    scales: int
    orientations: int
    window: int
    threads: int = 1


class Parents(NamedTuple):
    """The next coarser bands on the grid of their children, without their means."""

    magnitudes: Array
    doubled: Array
    """Real parts, then imaginary ones, with the phase doubled to turn as fast as a child's."""


class Bands:
    """The bands of a scale are (band, row, column): each orientation of each plane in turn."""

    def __init__(self, planes: Array, layout: Layout) -> None:
        self.layout = layout
        self.shape = planes.shape[1:]
        self.gains = steerable.filters(
            self.shape, layout.scales, layout.orientations, planes.dtype, analytic=True
        )
        self.spectrum = np.stack([to_spectrum(plane) for plane in planes])

    def planes(self) -> Array:
        return np.stack([from_spectrum(spectrum).real for spectrum in self.spectrum])

    def in_batches(self, scale: int, work: Callable[[slice], object]) -> None:
        """Calls `work` with runs of the bands of `scale`, each small enough for the cache."""
        count, rows, columns = self.shape_at(scale)
        step = max(1, _PIXELS_A_BATCH // (rows * columns))
        batches = [slice(first, first + step) for first in range(0, count, step)]
        map_threads(work, batches, self.layout.threads)

    def grid(self, scale: int) -> Grid:
        return Grid(self.shape, scale)

    def shape_at(self, scale: int) -> tuple[int, int, int]:
        return len(self.spectrum) * self.layout.orientations, *steerable.halved(self.shape, scale)

    def complex_bands(self, scale: int, batch: slice) -> Array:
        return from_spectrum(self._spectra(scale, batch))

    def complex_parents(self, scale: int, batch: slice) -> Array:
        """The bands of the next coarser scale, on the grid of `scale`."""
        return from_spectrum(resized(self._spectra(scale + 1, batch), self.grid(scale).shape))

    def add_complex_bands(self, scale: int, bands: Array) -> None:
        """The adjoint of `complex_bands`, or on a finer grid of `complex_parents`."""
        gains = self.gains.analytic[scale]
        for spectrum, own in zip(self.spectrum, np.split(bands, len(self.spectrum)), strict=True):
            for band, gain in zip(own, gains, strict=True):
                spectrum += resized(
                    resized(to_spectrum(band), gain.shape) * gain.conj(), self.shape
                )

    def parents(self, scale: int) -> Parents:
        return self._as_parents(scale, self.complex_parents, scale + 1 < self.layout.scales)

    def parents_of_residual(self, scale: int) -> Parents:
        """The high-pass residual has the finest bands; a low-pass one has none."""
        return self._as_parents(scale, self.complex_bands, scale == 0)

    def _as_parents(self, scale: int, read: Callable[[int, slice], Array], exist: bool) -> Parents:
        count, rows, columns = self.shape_at(scale)
        count = count if exist else 0
        parts = np.empty((3, count, rows, columns), np.float32)

        def fill(batch: slice) -> None:
            parents = read(scale, batch)
            magnitudes, real, imaginary = own = parts[:, batch]
            np.abs(parents, out=magnitudes)
            magnitudes += TINY_MAGNITUDE
            parents *= parents
            np.divide(parents.real, magnitudes, out=real)
            np.divide(parents.imag, magnitudes, out=imaginary)
            own -= own.mean(axis=(2, 3), keepdims=True)

        if count:
            self.in_batches(scale, fill)
        return Parents(parts[0], parts[1:].reshape(2 * count, rows, columns))

    def replace_scale(self, scale: int, halves: Array) -> None:
        """Puts in the real bands whose half spectra are `halves`."""
        gain = self.gains.real[scale]
        shape, kept = gain.shape[1:], halves.shape[-1]
        gain = gain[..., :kept]
        for spectrum, new in zip(self.spectrum, np.split(halves, len(self.spectrum)), strict=True):
            change = new - resized(spectrum, shape)[:, :kept] * gain
            change *= gain.conj()
            spectrum += resized(_unfolded(change.sum(axis=0), shape[1]), self.shape)

    def residual(self, scale: int) -> Array:
        """The planes of the high-pass residual at scale 0, or else of all that is below `scale`."""
        gain = self._residual_gain(scale)
        return np.stack([_real_plane(resized(one, gain.shape) * gain) for one in self.spectrum])

    def add_to_residual(self, scale: int, change: Array) -> None:
        for spectrum, plane in zip(self.spectrum, change, strict=True):
            spectrum += resized(to_spectrum(plane) * self._residual_gain(scale), self.shape)

    def _residual_gain(self, scale: int) -> Array:
        return _lowpass_gain(self.shape, scale) if scale else self.gains.highpass

    def _spectra(self, scale: int, batch: slice) -> Array:
        gains = self.gains.analytic[scale]
        bands = range(len(self.spectrum) * len(gains))[batch]
        spectra = np.empty((len(bands), *gains.shape[1:]), np.complex64)
        for band, spectrum in zip(bands, spectra, strict=True):
            plane, turn = divmod(band, len(gains))
            np.multiply(resized(self.spectrum[plane], spectrum.shape), gains[turn], out=spectrum)
        return spectra


@lru_cache(maxsize=16)
def _lowpass_gain(shape: steerable.Shape, scale: int) -> Array:
    return steerable.low_gain(steerable.polar_grid(shape, scale)[0] * 2**scale).astype(np.float32)


def _real_plane(spectrum: Array) -> Array:
    return steerable.from_half_spectrum(spectrum[:, : spectrum.shape[1] // 2 + 1], spectrum.shape)


def _unfolded(half: Array, columns: int) -> Array:
    """The whole spectrum of a real plane."""
    mirrored = half[-np.arange(len(half)), (columns - 1) // 2 : 0 : -1].conj()
    return np.concatenate([half, mirrored], axis=1)
