"""Colour axes along which an image's channels are uncorrelated, by singular value decomposition."""

from dataclasses import dataclass

import numpy as np

from bglamtool.core.arrays import Array, cast_like

# An axis with less of the first one's variance than this holds only rounding error.
_LEAST_VARIANCE = 1e-12


@dataclass(frozen=True)
class ColourSpace:
    """Components are (component, ...) arrays; pixels are (..., channel) arrays of any type."""

    low: Array
    high: Array
    """Each channel's least and greatest value, in the type of the pixels."""
    mean: Array
    axes: Array
    """Orthonormal rows, by falling variance. Gray stored as RGB has one, a flat colour none."""

    def to_components(self, pixels: Array) -> Array:
        # Not a matrix product: BLAS may round equal pixels differently, and split their level.
        centred = _to_unit(pixels, self.low, self.high)
        components = np.zeros((len(self.axes), *pixels.shape[:-1]))
        for channel, mean, weights in zip(centred, self.mean, self.axes.T, strict=True):
            components += np.multiply.outer(weights, channel - mean)
        return components

    def to_pixels(self, components: Array) -> Array:
        """The inverse of `to_components`, clipped to the range that each channel had."""
        pixels = np.empty((*components.shape[1:], len(self.mean)), self.low.dtype)
        half_span = _half_span(self.low, self.high)
        for channel, (low, high) in enumerate(zip(self.low, self.high, strict=True)):
            unit = np.full(components.shape[1:], self.mean[channel])
            for component, weight in zip(components, self.axes[:, channel], strict=True):
                unit += weight * component
            halves = np.clip(unit * half_span + float(low) / 2, float(low) / 2, float(high) / 2)
            pixels[..., channel] = cast_like(2 * halves, pixels.dtype)
        return pixels


def fit_colour_space(pixels: Array) -> ColourSpace:
    """The principal axes of (..., channel) pixels, in units of the widest channel's range."""
    flat = pixels.reshape(-1, pixels.shape[-1])
    low, high = flat.min(axis=0), flat.max(axis=0)
    channels = _to_unit(flat, low, high)
    mean = channels.mean(axis=1)
    channels -= mean[:, None]
    covariance = np.array([[(first * second).mean() for first in channels] for second in channels])
    _, variances, axes = np.linalg.svd(covariance)
    # The last digits depend on the processor.
    axes = axes[variances > _LEAST_VARIANCE * variances[0]].round(12)
    # An axis's sign is the solver's whim. Uneven weights fix it even for an axis like (1, -1, 0).
    signs = np.where(axes @ np.sqrt([2, 3, 5, 7])[: len(mean)] < 0, -1, 1)
    return ColourSpace(low, high, mean, axes * signs[:, None])


def _half_span(low: Array, high: Array) -> float:
    # Halves, because the whole range of a float image may not itself be a float.
    return float((high.astype(np.float64) / 2 - low.astype(np.float64) / 2).max()) or 1.0


def _to_unit(pixels: Array, low: Array, high: Array) -> Array:
    """Channels first, as floats from 0 to 1 on one common scale."""
    channels = np.moveaxis(pixels, -1, 0).astype(np.float64, order="C")
    channels /= 2
    channels -= low.astype(np.float64).reshape(-1, *[1] * (pixels.ndim - 1)) / 2
    channels /= _half_span(low, high)
    return channels
