"""Packs up to four channels into four bytes a pixel, the form in which kernels compare colours."""

from typing import NamedTuple

import numpy as np

from bglamtool.core.arrays import Array

_SAMPLE = 2**14
# Highlights far beyond this many deviations would leave the rest of the image no resolution.
_MOST_DEVIATIONS = 8


class Packing(NamedTuple):
    centre: Array
    gain: float
    """One for all channels, so that distances keep their proportions."""

    @classmethod
    def fit(cls, values: Array) -> "Packing":
        """For rows of channels."""
        sample = values[:: len(values) // _SAMPLE | 1].T.astype(np.float64, order="C")
        centre = sample.mean(axis=1)
        sample -= centre[:, None]
        reach = min(np.abs(sample).max(), _MOST_DEVIATIONS * sample.std(axis=1).max())
        return cls(centre.astype(np.float32), 127 / max(float(reach), 1e-6))

    def __call__(self, values: Array) -> Array:
        packed = np.zeros((*values.shape[:-1], 4), np.uint8)
        for channel, centre in enumerate(self.centre):
            plane = values[..., channel] - centre
            plane *= self.gain
            plane += 128.5
            packed[..., channel] = plane.clip(0, 255, out=plane)
        return packed


def total_variance(packed: Array) -> float:
    """The summed variance of the bytes of rows of 4, and at least 1: the unit of their errors."""
    return max(1.0, float(packed[:: len(packed) // _SAMPLE | 1].var(axis=0).sum()))


def to_bytes(planes: Array) -> Array:
    """(channel, ...) floats about 0 as (..., 4) bytes about 128."""
    packed = np.zeros((*planes.shape[1:], 4), np.uint8)
    for channel, plane in enumerate(planes):
        packed[..., channel] = (plane + np.float32(128.5)).clip(0, 255)
    return packed
