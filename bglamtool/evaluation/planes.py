"""Images as the stacks of float planes that a signature is measured on."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from bglamtool.core.arrays import Array, without_alpha
from bglamtool.core.luminance import luminance
from bglamtool.imaging.holes import box_around
from bglamtool.imaging.tones import ValueRange, shares_of
from bglamtool.inspection.flaws import Picture

MOST_PIXELS = 2**18
_TILE = 128
_GOLDEN_RATIO = (5**0.5 - 1) / 2
# Values this far outside the example's range are wrong already, and more would overflow.
_FARTHEST = 64


class Planes(NamedTuple):
    """Images of one size that are judged together. Black is 0, white is 1, and NaN is missing."""

    gray: Array
    """(image, row, column) luminance."""
    colour: Array
    """(image, row, column, channel) pixels, in their own type."""
    span: ValueRange

    def picture(self) -> Picture:
        """The first image, as the flaw map takes it."""
        return Picture(self.gray[0], self.colour[0], self.span[1] - self.span[0])

    def quarters(self) -> list["Planes"]:
        """Those of the four that hold any pixel."""
        _, rows, columns = self.gray.shape
        quarters = [
            Planes(self.gray[:, down, across], self.colour[:, down, across], self.span)
            for down in (slice(rows // 2), slice(rows // 2, None))
            for across in (slice(columns // 2), slice(columns // 2, None))
        ]
        return [quarter for quarter in quarters if not np.isnan(quarter.gray).all()]


def gray_of(image: Array) -> Array:
    return _in_strips(luminance, image, image.dtype)


def planes_of(image: Array, gray: Array, used: Array | None, span: ValueRange) -> Planes:
    """The box around the `used` pixels of a (row, column, channel) image and of its luminance."""
    if used is not None:
        box = box_around(used)
        image, gray, used = image[box], gray[box], used[box]
    shares = _in_strips(lambda strip: scaled(strip, span), gray, np.float32)
    if used is not None:
        shares[~used] = np.nan
    return Planes(shares[None], without_alpha(image)[None], span)


def _in_strips(convert: Callable[[Array], Array], image: Array, dtype: DTypeLike) -> Array:
    """Keeps the wide temporaries of `convert` small."""
    result = np.empty(image.shape[:2], dtype)
    rows = max(MOST_PIXELS // image.shape[1], 1)
    for top in range(0, len(image), rows):
        result[top : top + rows] = convert(image[top : top + rows])
    return result


def scaled(values: Array, span: ValueRange) -> Array:
    """`values` as float32, with `span` running from 0 to 1."""
    low, high = span
    if values.dtype.kind == "u" and values.dtype.itemsize <= 2 and low == 0 and 1 <= high <= 65536:
        return values * np.float32(1 / high)
    return np.clip(shares_of(values, span), -_FARTHEST, _FARTHEST).astype(np.float32)


def sample(gray: Array, *others: Array, grid: int = 1) -> list[Array]:
    """The stacks themselves or, past `MOST_PIXELS`, the same tiles of each, spread over `gray`.

    Tiles start at multiples of `grid`.
    """
    if gray.size <= MOST_PIXELS:
        return [gray, *others]
    _, rows, columns = gray.shape
    height, width = min(rows, _TILE), min(columns, _TILE)
    tops, lefts = (
        (np.linspace(0, side - tile, -(-side // tile)).astype(int) // grid * grid).tolist()
        for side, tile in ((rows, height), (columns, width))
    )
    tiles = [
        np.s_[plane, top : top + height, left : left + width]
        for plane in range(len(gray))
        for top in tops
        for left in lefts
    ]
    if np.isnan(gray.min()):
        tiles = [tile for tile in tiles if not np.isnan(gray[tile]).all()] or tiles
    chosen = [tiles[index] for index in spread(MOST_PIXELS // (height * width), len(tiles))]
    return [np.stack([stack[tile] for tile in chosen]) for stack in (gray, *others)]


def spread(count: int, total: int) -> Array:
    """At most `count` indices below `total`: one from each of as many equal stretches."""
    if total <= count:
        return np.arange(total)
    stretches = np.arange(count)
    # Steps of the golden ratio fall in with no period of an image.
    within = stretches * _GOLDEN_RATIO
    return ((stretches + within - np.floor(within)) * (total / count)).astype(np.intp)
