"""A texture repeated, to see how it tiles."""

import numpy as np
from numpy.typing import ArrayLike

from bglamtool.core.arrays import Array, as_image, cast_like
from bglamtool.core.errors import check_integer
from bglamtool.imaging.pyramid import halve

_LONGEST_SIDE = 4096


def tiled_preview(image: ArrayLike, repeats: int = 3) -> Array:
    """Copies of an image side by side, to show whether it tiles.

    Args:
        image: The tile. It is halved as often as it takes for the whole to fit 4096 pixels.
        repeats: How many copies lie along each side, from 1 to 64.

    >>> tiled_preview(np.zeros((4, 5), np.uint8)).shape
    (12, 15)
    """
    tile, repeats = as_image(image), check_integer("repeats", repeats, 1, 64)
    while max(tile.shape[:2]) * repeats > _LONGEST_SIDE:
        tile = cast_like(halve(tile.astype(np.result_type(tile.dtype, np.float32))), tile.dtype)
    tiled = np.tile(tile, (repeats, repeats, 1))
    return tiled[..., 0] if np.ndim(image) == 2 else tiled
