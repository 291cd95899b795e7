"""What synthesis compares pixels by: up to three colours, and the strength of the finest detail.

A blend of patches keeps the strength where it loses the detail itself, so a blurred seam is not
mistaken for a smooth part of the example. Thin lines also stay visible at coarse scales.
"""

from typing import NamedTuple

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.imaging.pyramid import binomial_sums

_DETAIL_WEIGHT = 3.0
_MAP_WEIGHT = 0.6
_SAMPLE = 2**14


class AppearanceSpace(NamedTuple):
    axes: Array | None
    """(channel, 3), where there are maps or more than three channels."""

    @classmethod
    def fit(cls, values: Array, used: Array, layer_channels: list[int]) -> "AppearanceSpace":
        """Each layer after the first counts for a share of it, whatever its contrast."""
        if len(layer_channels) == 1 and values.shape[2] <= 3:
            return cls(None)
        places = np.flatnonzero(used)
        sample = values.reshape(used.size, -1)[places[:: len(places) // _SAMPLE | 1]].astype(float)
        sample -= sample.mean(axis=0)
        layers = np.repeat(np.arange(len(layer_channels)), layer_channels)
        spreads = np.sqrt(np.bincount(layers, sample.var(axis=0))) + 0.01
        gains = (np.where(layers > 0, _MAP_WEIGHT, 1) * spreads.min() / spreads[layers])[:, None]
        components = np.linalg.eigh(gains * (sample.T @ sample) * gains.T)[1][:, :-4:-1]
        axes = gains * components
        return cls((axes / np.abs(axes).sum(axis=0).max()).astype(np.float32))

    def __call__(self, values: Array, used: Array) -> Array:
        # Not a matrix product: BLAS rounds differently from one processor to the next.
        colours = values if self.axes is None else np.einsum("...c,ca->...a", values, self.axes)
        appearance = np.empty((*used.shape, colours.shape[2] + 1), np.float32)
        appearance[..., :-1] = colours
        appearance[..., -1] = _detail(colours, used)
        return appearance


def _detail(colours: Array, used: Array) -> Array:
    """The size of the Laplacian, smoothed."""
    squares = np.zeros(used.shape, np.float32)
    for channel in np.moveaxis(colours, 2, 0):
        padded = np.pad(channel, 1, "edge")
        ridge = padded[2:, 1:-1] + padded[:-2, 1:-1] + padded[1:-1, 2:] + padded[1:-1, :-2]
        ridge -= 4 * padded[1:-1, 1:-1]
        squares += ridge * ridge
    if used.all():
        detail = binomial_sums(np.sqrt(squares)) / 16
    else:
        padded = np.pad(used, 1, "edge")
        whole = padded[2:, 1:-1] & padded[:-2, 1:-1] & padded[1:-1, 2:] & padded[1:-1, :-2] & used
        detail = binomial_sums(np.sqrt(squares) * whole) / np.maximum(
            binomial_sums(whole.astype(np.float32)), 1
        )
    return np.minimum(detail * (_DETAIL_WEIGHT / 4), 2)
