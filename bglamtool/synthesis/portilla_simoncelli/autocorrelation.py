"""The central samples of autocorrelations (section 3.2), from (plane, row, column) half spectra.

Opposite lags have one value, so only the first half of the window is kept, ending with lag 0.
"""

from functools import lru_cache
from math import isqrt
from typing import NamedTuple

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.imaging.steerable import Shape, halved

# A band fills a small part of its spectrum, so the equations for its kernel are nearly singular.
_RIDGE = 0.01
_LEAST_VARIANCE = 1e-12
_MOST_POWER_GAIN = 9.0


class Grid(NamedTuple):
    """The samples of one scale. A lag is 2**scale pixels, even where they lie a little closer."""

    image: Shape
    scale: int

    @property
    def shape(self) -> Shape:
        return halved(self.image, self.scale)

    def waves(self, window: int) -> tuple[Array, Array]:
        down, right = (
            _waves(side, whole / 2**self.scale, window)
            for side, whole in zip(self.shape, self.image, strict=True)
        )
        return down, right[:, : self.shape[1] // 2 + 1]


def measure_autocorrelations(halves: Array, grid: Grid, window: int) -> Array:
    """(plane, lag) covariances of planes with their shifted selves."""
    power = np.abs(halves)
    power *= power
    power[:, 0, 0] = 0
    down, right = grid.waves(window)
    partial = down @ power
    partial[..., 1 : (grid.shape[1] + 1) // 2] *= 2  # These stand for their mirror images too.
    sums = partial @ right.T
    whole = sums[:, :window, :window] - sums[:, window:, window:]
    return whole.reshape(len(whole), -1)[:, : window**2 // 2 + 1].astype(float)


def impose_autocorrelations(halves: Array, grid: Grid, targets: Array) -> None:
    """Filters each of `halves` by the root of the kernel that gives it its target."""
    window = _window_of(targets)
    wide = measure_autocorrelations(halves, grid, 2 * window - 1)
    gains = _responses(_kernels(wide, targets, window), grid)
    np.clip(gains, 1 / _MOST_POWER_GAIN, _MOST_POWER_GAIN, out=gains)
    halves *= np.sqrt(gains, out=gains)


def autocorrelation_gradients(halves: Array, grid: Grid, slopes: Array) -> Array:
    """Half spectra of the gradients of `slopes` times the autocorrelations, times the area."""
    kernels = slopes.copy()
    kernels[:, -1] *= 2
    gradients = halves * _responses(kernels, grid)
    gradients[:, 0, 0] = 0
    return gradients


def _window_of(lags: Array) -> int:
    return isqrt(2 * lags.shape[1] - 1)


def _responses(kernels: Array, grid: Grid) -> Array:
    window = _window_of(kernels)
    whole = np.hstack([kernels, kernels[:, -2::-1]], dtype=np.float32).reshape(-1, window, window)
    down, right = grid.waves(window)
    return down.T @ np.concatenate([whole @ right[:window], -whole @ right[window:]], axis=1)


def _kernels(wide: Array, targets: Array, window: int) -> Array:
    """The symmetric kernels that convolve the autocorrelations `wide` into `targets`."""
    differences, sums = _lag_pairs(window)
    present = wide[:, differences[:, -1]]
    ridges = _RIDGE * np.maximum(present[:, -1], targets[:, -1]) + _LEAST_VARIANCE
    systems = wide[:, differences] + wide[:, sums]
    systems[..., -1] /= 2  # Lag 0 is its own opposite.
    systems += ridges[:, None, None] * np.eye(len(differences))
    # Solving for the change alone keeps the ridge from moving what matches already.
    half = np.linalg.solve(systems, (targets - present)[..., None])[..., 0]
    half[:, -1] += 1
    return half


@lru_cache(maxsize=64)
def _waves(side: int, extent: float, window: int) -> Array:
    """(lag, frequency): the cosines of each lag, then the sines."""
    angles = np.outer(
        np.arange(window) - window // 2, 2 * np.pi * np.fft.fftfreq(side, extent / side)
    )
    # Rounded, because products with values like sin(pi) are subnormal, and slow.
    return np.concatenate([np.cos(angles), np.sin(angles)]).round(9).astype(np.float32)


@lru_cache(maxsize=2)
def _lag_pairs(window: int) -> tuple[Array, Array]:
    """Where the difference and the sum of each two lags lie in a window of twice the reach."""
    wide = 2 * window - 1
    steps = np.arange(window) - window // 2
    lags = np.add.outer(steps * wide, steps).ravel()[: window**2 // 2 + 1]
    centre = wide**2 // 2
    return centre - np.abs(np.subtract.outer(lags, lags)), centre + np.add.outer(lags, lags)
