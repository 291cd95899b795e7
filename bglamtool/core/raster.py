"""Pixels together with what their file says about them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bglamtool.core.arrays import Array


class Spacing(NamedTuple):
    """The size of a pixel or voxel."""

    sizes: tuple[float, ...]
    """In the order of the array's axes: (down, across), or (between planes, down, across)."""
    unit: str = ""
    """Such as "um" or "mm". It is empty if the file names none."""


@dataclass(frozen=True, eq=False)
class Raster:
    """An image or a volume, with what its file says about it."""

    pixels: Array
    """(rows, columns) or (planes, rows, columns), with 2 to 4 channels last unless it is gray."""
    valid: Array | None = None
    """False where there is no data, and `pixels` holds a stand-in. None if all are valid."""
    profile: bytes | None = None
    """The ICC colour profile."""
    spacing: Spacing | None = None
    """The size of a pixel or voxel."""
    value_range: tuple[float, float] | None = None
    """The (low, high) that the file declares its values to lie in, such as 0 to 4096."""
    indices: Array | None = None
    """For a file with a palette, each pixel's index into it."""
    alpha: str | None = None
    """What the last channel means if it is ever 0: "hole", "texture" or "data"."""
    is_volume: bool = False
    """Whether the first axis counts planes."""

    @property
    def with_channels(self) -> Array:
        """`pixels`, with an axis of channels even if it is gray."""
        return self.pixels[..., None] if self.pixels.ndim == 2 + self.is_volume else self.pixels

    @property
    def measured(self) -> Array:
        """The pixels as measurements take them: fully transparent just where they do not count."""
        layers = self.with_channels
        has_alpha = layers.shape[-1] in (2, 4)
        if self.valid is None and not (has_alpha and self.alpha == "data"):
            return self.pixels
        colours = layers[..., :-1] if has_alpha else layers
        if self.valid is None:
            return colours[..., 0] if colours.shape[-1] == 1 else colours
        opaque = np.iinfo(layers.dtype).max if layers.dtype.kind in "iu" else 1
        alpha = layers[..., -1] if has_alpha and self.alpha != "data" else layers.dtype.type(opaque)
        return np.concatenate([colours, (self.valid * alpha)[..., None]], axis=-1)
