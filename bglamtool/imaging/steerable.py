"""The steerable pyramid, real or complex, built in the frequency domain of a periodic image.

Each scale is split into oriented bands and a low-pass rest, which is halved and split again. The
complex form is that of Portilla and Simoncelli (2000).

Images are (..., row, column) of any shape. float32 stays float32; all else becomes float64. Bands
keep the units of the image at every scale, so the low-pass residual has the image's mean.
"""

from functools import lru_cache
from math import comb, sqrt
from typing import Any, NamedTuple

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.imaging.pyramid import halved_shape

Shape = tuple[int, int]


class Pyramid(NamedTuple):
    highpass: Array
    bands: list[Array]
    """(..., orientation, row, column) for each scale, finest first. Each halves, rounding up."""
    lowpass: Array


class Filters(NamedTuple):
    """Read-only gains on the `fft2` grid of each part, from the image's own spectrum."""

    highpass: Array
    real: tuple[Array, ...]
    analytic: tuple[Array, ...]
    """If asked for: twice `real` on one half of the plane and 0 on the other."""
    lowpass: Array


def build(image: Array, scales: int, orientations: int = 4, *, analytic: bool = False) -> Pyramid:
    """`analytic` makes bands complex, with their Hilbert transform. It needs 2 orientations."""
    image = image if image.dtype == np.float32 else image.astype(np.float64, copy=False)
    gains = filters(image.shape[-2:], scales, orientations, image.dtype, analytic=analytic)
    if analytic:
        spectrum = to_spectrum(image)
        return Pyramid(
            from_spectrum(spectrum * gains.highpass).real,
            [
                from_spectrum(resized(spectrum, gain.shape[-2:])[..., None, :, :] * gain)
                for gain in gains.analytic
            ],
            from_spectrum(resized(spectrum, gains.lowpass.shape) * gains.lowpass).real,
        )
    half = to_half_spectrum(image)
    return Pyramid(
        _filtered(half, gains.highpass),
        [_filtered(half[..., None, :, :], gain) for gain in gains.real],
        _filtered(half, gains.lowpass),
    )


def collapse(pyramid: Pyramid) -> Array:
    """The image whose pyramid is nearest to `pyramid`. Of complex bands it reads the real part."""
    highpass, bands, lowpass = pyramid
    shape = highpass.shape[-2:]
    orientations = bands[0].shape[-3] if bands else 1
    gains = filters(shape, len(bands), orientations, highpass.dtype, analytic=False)
    total = to_half_spectrum(highpass) * _half(gains.highpass)
    for band, gain in zip(bands, gains.real, strict=True):
        part = (to_half_spectrum(band.real) * _half(gain).conj()).sum(axis=-3)
        _add_half(total, part)
    _add_half(total, to_half_spectrum(lowpass) * _half(gains.lowpass))
    return from_half_spectrum(total, shape)


def halved(shape: tuple[int, ...], times: int = 1) -> Shape:
    """The (rows, columns) of the bands of scale `times`."""
    return halved_shape(shape[-2:], times)


@lru_cache(maxsize=6)
def filters(
    shape: Shape, scales: int, orientations: int, dtype: np.dtype[Any], *, analytic: bool
) -> Filters:
    """A tight frame: the squared gains of `highpass`, `real` and `lowpass` sum to 1."""
    order = orientations - 1
    weight = (-1j) ** order * sqrt(4**order / (orientations * comb(2 * order, order)))
    real, one_sided = [], []
    for scale in range(scales):
        radius, angle = polar_grid(shape, scale)
        ring = low_gain(radius * 2**scale) * high_gain(radius * 2 ** (scale + 1))
        gain = np.empty((orientations, *ring.shape), np.result_type(dtype, np.complex64))
        real.append(gain)
        if analytic:
            one_sided.append(np.empty_like(gain))
        for turn in range(orientations):
            facing = np.cos(angle - np.pi * turn / orientations)
            gain[turn] = weight * (ring * facing**order)
            if analytic:
                one_sided[scale][turn] = gain[turn] * (1 + np.sign(facing))
    highpass = high_gain(polar_grid(shape, 0)[0]).astype(dtype)
    lowpass = low_gain(polar_grid(shape, scales)[0] * 2**scales).astype(dtype)
    for shared in (highpass, lowpass, *real, *one_sided):
        shared.flags.writeable = False
    return Filters(highpass, tuple(real), tuple(one_sided), lowpass)


def polar_grid(shape: Shape, scale: int) -> tuple[Array, Array]:
    """Radius (1 at the image's Nyquist frequency) and angle on the `fft2` grid of `scale`."""
    down, right = (
        np.fft.fftfreq(side) * (2 * side / whole)
        for side, whole in zip(halved(shape, scale), shape, strict=True)
    )
    return np.hypot(down[:, None], right), np.arctan2(down[:, None], right)


def low_gain(radius: Array) -> Array:
    """1 up to radius 1/2, falling to 0 at radius 1."""
    return np.sin(-np.pi / 2 * np.log2(np.clip(radius, 0.5, 1)))


def high_gain(radius: Array) -> Array:
    return np.sin(np.pi / 2 * np.log2(2 * np.clip(radius, 0.5, 1)))


# These spectra hold amplitudes, which resizing leaves alone. They are scaled by hand because NumPy
# takes its fast single-precision path only when it has a factor of its own to apply.


def to_spectrum(values: Array) -> Array:
    return np.fft.fft2(values, norm="forward")


def from_spectrum(spectrum: Array) -> Array:
    values = np.fft.ifft(spectrum)
    np.fft.ifft(values, axis=-2, out=values)
    values *= spectrum.shape[-2] * spectrum.shape[-1]
    return values


def to_half_spectrum(values: Array) -> Array:
    half = np.fft.rfft(values, norm="forward")
    return np.fft.fft(half, axis=-2, norm="forward", out=half)


def from_half_spectrum(half: Array, shape: tuple[int, ...]) -> Array:
    values = np.fft.irfft(np.fft.ifft(half, axis=-2), shape[1])
    values *= shape[0] * shape[1]
    return values


def resized(spectrum: Array, shape: tuple[int, ...]) -> Array:
    """`spectrum` on the `fft2` grid of `shape`: high frequencies are dropped, or added as zeros."""
    if spectrum.shape[-2:] == shape:
        return spectrum
    result = np.zeros((*spectrum.shape[:-2], *shape), spectrum.dtype)
    for rows in _both_ends(min(shape[0], spectrum.shape[-2])):
        for columns in _both_ends(min(shape[1], spectrum.shape[-1])):
            result[..., rows, columns] = spectrum[..., rows, columns]
    return result


def _both_ends(count: int) -> list[slice]:
    """Where the `count` lowest frequencies lie on an axis of any length."""
    return [slice((count + 1) // 2), slice(-(count // 2), None)] if count > 1 else [slice(1)]


def _half(gain: Array) -> Array:
    return gain[..., : gain.shape[-1] // 2 + 1]


def _filtered(half: Array, gain: Array) -> Array:
    rows, columns = gain.shape[-2:]
    ends = [half[..., end, : columns // 2 + 1] for end in _both_ends(rows)]
    return from_half_spectrum(np.concatenate(ends, axis=-2) * _half(gain), (rows, columns))


def _add_half(total: Array, part: Array) -> None:
    for end in _both_ends(part.shape[-2]):
        total[..., end, : part.shape[-1]] += part[..., end, :]
