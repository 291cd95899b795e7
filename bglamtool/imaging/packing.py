"""Packs any channels into four bytes a pixel, the form in which kernels compare colours."""

from dataclasses import dataclass

import numpy as np

from bglamtool.arrays import Array

_SAMPLE = 2**14
# Highlights far beyond this many deviations would leave the rest of the image no resolution.
_MOST_DEVIATIONS = 8


@dataclass(frozen=True)
class Packing:
    centre: Array
    axes: Array
    """(channels, 4): a rotation and one scale, so distances keep their proportions."""

    @classmethod
    def fit(cls, values: Array) -> "Packing":
        """For rows of channels. More than four channels are cut to their principal components."""
        sample = values[:: len(values) // _SAMPLE | 1].astype(np.float64)
        centre = sample.mean(axis=0)
        sample -= centre
        axes = np.eye(len(centre), 4)
        if len(centre) > 4:
            axes = np.linalg.eigh(sample.T @ sample)[1][:, :-5:-1]
        packed = sample @ axes
        reach = min(np.abs(packed).max(), _MOST_DEVIATIONS * packed.std(axis=0).max())
        return cls(centre.astype(np.float32), (axes * 127 / (reach or 1)).astype(np.float32))

    def __call__(self, values: Array) -> Array:
        packed = (values - self.centre).reshape(-1, len(self.centre)) @ self.axes
        packed += 128.5
        return packed.clip(0, 255, out=packed).astype(np.uint8).reshape(*values.shape[:-1], 4)


def total_variance(packed: Array) -> float:
    """The summed variance of the bytes of rows of 4, and at least 1: the unit of their errors."""
    return max(1.0, float(packed[:: len(packed) // _SAMPLE | 1].var(axis=0).sum()))
