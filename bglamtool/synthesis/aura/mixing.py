"""Gives each of several examples its share of the output, as a guide of random smooth regions.

Left to themselves, unlike textures compete until one of them has the whole output.
"""

from collections.abc import Sequence

import numpy as np

from bglamtool.aura.source import Example
from bglamtool.core.arrays import Array
from bglamtool.core.seeds import derive, uniform
from bglamtool.imaging.pyramid import halved_shape

_KEY = 3000
# The regions' smoothness, as a share of an example's side, and in pixels of the map at most.
_SMOOTHNESS, _MOST_SMOOTHNESS = 1 / 7, 12


def share_out(
    examples: Sequence[Example], shape: tuple[int, int], seed: int
) -> tuple[list[Example], Array]:
    """The examples with their regions, and the target map. It tiles, and may be below `shape`."""
    smoothness = _SMOOTHNESS * min(int(e.used.sum()) ** 0.5 for e in examples)
    smoothness = min(smoothness, _SMOOTHNESS * max(shape))
    while smoothness > _MOST_SMOOTHNESS:
        smoothness, shape = smoothness / 2, halved_shape(shape, 1)
    owners = np.zeros(shape[0] * shape[1], int)
    left, total = np.arange(len(owners)), sum(example.share for example in examples)
    for number, example in enumerate(examples[1:], 1):
        heights = _smooth_noise(shape, smoothness, derive(seed, _KEY, number)).ravel()
        left = left[np.argsort(heights[left], kind="stable")]
        taken, left = np.split(left, [round(len(owners) * example.share / total)])
        owners[taken] = number
    marks = 2 * np.eye(len(examples), dtype=np.float32)
    marked = [
        example._replace(regions=np.broadcast_to(mark, (*example.used.shape, len(mark))))
        for example, mark in zip(examples, marks, strict=True)
    ]
    return marked, marks[owners.reshape(shape)]


def _smooth_noise(shape: tuple[int, int], smoothness: float, key: int) -> Array:
    squares = np.fft.fftfreq(shape[0])[:, None] ** 2 + np.fft.rfftfreq(shape[1]) ** 2
    spectrum = np.fft.rfft2(uniform(key, shape[0] * shape[1]).reshape(shape))
    return np.fft.irfft2(spectrum * np.exp(-2 * (np.pi * smoothness) ** 2 * squares), shape)
