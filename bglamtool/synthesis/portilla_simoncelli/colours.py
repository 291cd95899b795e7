"""Pixels as uncorrelated planes of unit variance, and back."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bglamtool.aura.source import Example
from bglamtool.core.arrays import Array
from bglamtool.imaging.decorrelation import ColourSpace, fit_colour_space
from bglamtool.imaging.labels import label_colours

# No pixel of an example lies so many deviations out; one of another image would overflow.
_FARTHEST = 1e4


class Colours(NamedTuple):
    space: ColourSpace
    spreads: Array
    channels: Array
    """Those that repeat no earlier one. Gray stored as RGB is thus exactly gray."""
    copies: Array
    """For each channel, which of `channels` it equals."""
    labels: Array | None
    """The examples' colours, where they are so few that nothing between them has a meaning."""

    def to_planes(self, pixels: Array) -> Array:
        components = self.space.to_components(pixels[..., self.channels])
        components /= self.spreads[:, None, None]
        return np.clip(components, -_FARTHEST, _FARTHEST).astype(np.float32)

    def to_pixels(self, planes: Array) -> Array:
        spreads = self.spreads[:, None, None]
        if self.labels is None:
            return self.space.to_pixels(planes * spreads).take(self.copies, axis=2)
        nearest, least = np.zeros(planes.shape[1:], np.uint8), np.full(planes.shape[1:], np.inf)
        for number, label in enumerate(self.labels):
            distance = (((planes - self.to_planes(label[None, None])) * spreads) ** 2).sum(axis=0)
            nearest[distance < least] = number
            least = np.minimum(least, distance)
        return self.labels[nearest]

    @property
    def directions(self) -> Array:
        """Unit rows along which the pixels' moments are kept: each plane, then each channel."""
        planes = np.eye(len(self.spreads), dtype=np.float32)
        if len(planes) == 1:
            return planes
        channels = (self.space.axes.T * self.spreads)[self.space.high > self.space.low]
        channels /= np.linalg.norm(channels, axis=1, keepdims=True) + 1e-30
        return np.concatenate([planes, channels], dtype=np.float32)


def fit_colours(examples: Sequence[Example]) -> Colours:
    pixels = np.concatenate([example.layers[0][example.used] for example in examples])
    first_equal = [
        next(n for n, other in enumerate(pixels.T) if np.array_equal(channel, other))
        for channel in pixels.T
    ]
    channels, copies = np.unique(first_equal, return_inverse=True)
    space = fit_colour_space(pixels[:, channels])
    spreads = space.to_components(pixels[:, channels]).std(axis=1)
    return Colours(space, spreads, channels, copies, label_colours(pixels))
