"""Describes each square cell of an image by moments of its local aura matrices.

The mean squared slope at an offset is the contrast of the cell's aura matrix there. Ridges and
valleys are the two signs of the curvature, which tell a bright line from a dark one.
"""

from typing import NamedTuple

import numpy as np

from bglamtool._kernels import cells as kernel
from bglamtool.core.arrays import Array

DIRECTIONS = np.array([(0, 1), (1, 1), (1, 0), (1, -1)], np.int32)
# How far from its cell a descriptor reads, in pixels of its scale.
_REACH = 3


class Cells(NamedTuple):
    vectors: Array
    """(rows, columns, features), float32."""
    valid: Array
    """(rows, columns): False where a cell, or what its descriptor reads, has an invalid pixel."""
    side: int
    """In pixels of the image. The last row and column of cells may reach past it."""


def describe_cells(
    image: Array, scale: int = 0, valid: Array | None = None, *, cell: int = 8, wrap: bool = False
) -> Cells:
    """The descriptors of `image` after it is halved `scale` times, in cells of `cell` pixels.

    `image` is (rows, columns) or (rows, columns, channels), with no alpha, and best from 0 to 1.
    A descriptor is 24 strengths of the channels' mean, then each channel's mean and spread.
    Beyond its borders the image is mirrored, or with `wrap` repeated.
    """
    layers = np.asarray(image, np.float32).reshape(*image.shape[:2], -1)
    planes = [layers[..., channel] for channel in range(layers.shape[2])]
    for _ in range(scale):
        planes = [smooth(plane, 2, wrap) for plane in planes]
    gray = sum(planes[1:], planes[0]) / np.float32(len(planes))
    squares = [
        pair_moments(gray, DIRECTIONS, cell, wrap),
        pair_moments(smooth(gray, 1, wrap), 2 * DIRECTIONS, cell, wrap),
    ]
    means = np.stack([cell_means(plane, cell, wrap) for plane in planes], axis=-1)
    powers = np.stack([cell_means(plane * plane, cell, wrap) for plane in planes], axis=-1)
    squares.append(np.maximum(powers - means * means, 0))
    # The root of a strength varies about as much in a faint texture as in a bold one.
    roots = np.sqrt(np.sqrt(np.concatenate(squares, axis=-1)))
    vectors = np.concatenate([roots[..., :24], means, roots[..., 24:]], axis=-1)
    side = cell << scale
    if valid is None:
        return Cells(vectors, np.ones(vectors.shape[:2], bool), side)
    return Cells(vectors, valid_cells(valid, side, _REACH << scale), side)


def smooth(plane: Array, stride: int = 1, wrap: bool = False) -> Array:
    """The 3x3 binomial mean at every `stride`th pixel."""
    padded = _padded(plane, 1, 1, wrap)
    out = np.empty([-(-side // stride) for side in plane.shape], np.float32)
    kernel.smooth(padded, stride, out, np.empty(padded.shape[1], np.float32))
    return out


def pair_moments(plane: Array, offsets: Array, cell: int, wrap: bool = False) -> Array:
    """(rows, columns, 3 * offsets): each cell's mean squared slope, ridge and valley."""
    margin = int(np.abs(offsets).max())
    rows, columns = (-(-side // cell) for side in plane.shape)
    out = np.empty((rows, columns, len(offsets), 3), np.float32)
    lines = np.empty((3, columns * cell), np.float32)
    offsets = np.ascontiguousarray(offsets, np.int32)
    kernel.pair_moments(_padded(plane, margin, cell, wrap), margin, offsets, cell, out, lines)
    return out.reshape(rows, columns, -1)


def cell_means(plane: Array, cell: int, wrap: bool = False) -> Array:
    whole = _padded(plane, 0, cell, wrap)
    strips = whole.reshape(-1, cell, whole.shape[1]).sum(axis=1)
    total: Array = sum((strips[:, x::cell] for x in range(1, cell)), strips[:, ::cell])
    return total / np.float32(cell * cell)


def valid_cells(valid: Array, side: int, reach: int) -> Array:
    """True for the cells that have no invalid pixel in them or within `reach` of them."""
    bad = ~np.asarray(valid, bool)
    for _ in range(2):
        starts = range(0, len(bad), side)
        bad = np.stack([bad[max(at - reach, 0) : at + side + reach].any(axis=0) for at in starts]).T
    return ~bad


def _padded(plane: Array, margin: int, cell: int, wrap: bool) -> Array:
    """Filled up to whole cells, with a margin around them."""
    widths = [(margin, margin + -side % cell) for side in plane.shape]
    if any(after for _, after in widths):
        plane = np.pad(plane, widths, "wrap") if wrap else np.pad(plane, widths, "reflect")
    return np.ascontiguousarray(plane, np.float32)
