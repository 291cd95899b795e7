"""Puts the distances of all views on one scale, by what is usual at each place of a good image.

Borders vary more than the middle, in the parts and in the filters. So each zone, by its distance
from the borders, has its own usual distance and spread.
"""

from collections.abc import Sequence

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.inspection.grids import blurred, enlarged

# The band of a cell that is so many cells from the border. The last is the middle.
_BANDS = np.array([0, 1, 2, 2, 3], np.int8)
BANDS = 4
_BLURS = 2
# Good images differ most in the wide view, so it counts least.
_WIDE = 0.2
# A zone of few cells counts as if it had so many of the middle's too.
_BORROWED = 16
_LEAST_SPREAD = 0.02


def smoothed(distances: Array, valid: Array) -> Array:
    """A view's map from the distances of its valid cells. The other cells are NaN."""
    placed = np.zeros((*valid.shape, 2), np.float32)
    placed[valid, 0], placed[valid, 1] = distances, 1
    sums = blurred(placed, _BLURS)
    return np.where(valid, sums[..., 0] / np.maximum(sums[..., 1], 1e-6), np.float32("nan"))


def levels_of(maps: Sequence[Array]) -> Array:
    """(2, bands, bands): the usual distance and the spread, from one view's maps of good images."""
    values = np.concatenate([one[~np.isnan(one)] for one in maps])
    zones = np.concatenate([_zones(one.shape)[~np.isnan(one)] for one in maps])
    middle = values[zones == zones.max()]
    middle = middle if len(middle) > _BORROWED else values
    centre = float(np.median(middle))
    usual, tails = np.full(BANDS**2, centre), np.zeros(BANDS**2)
    for zone in np.unique(zones):
        own = values[zones == zone]
        usual[zone] += (np.median(own) - centre) * len(own) / (len(own) + _BORROWED)
        tails[zone] = _tail(own - usual[zone])
    spread = np.maximum(tails, max(_tail(middle - centre), _LEAST_SPREAD)).reshape(BANDS, BANDS)
    spread = np.maximum(spread, np.maximum(spread[-1:], spread[:, -1:]))
    levels = np.stack([usual.reshape(BANDS, BANDS), spread]).astype(np.float32)
    levels[1] *= max(np.median([_excess(one, levels).max() for one in maps]), 1)
    return levels


def combined(maps: Sequence[Array], levels: Array) -> Array:
    """The score of each cell of the first view; 0 where it is not valid."""
    near, rows, columns, wide = (
        enlarged(_excess(distances, own), 2, maps[0].shape)
        for distances, own in zip(maps, levels, strict=True)
    )
    total = np.maximum(near, np.maximum(rows, columns)) + _WIDE * wide
    return np.where(np.isnan(maps[0]), np.float32(0), total)


def _excess(distances: Array, levels: Array) -> Array:
    zones = _zones(distances.shape)
    return np.nan_to_num((distances - levels[0].take(zones)) / levels[1].take(zones))


def _tail(excess: Array) -> float:
    """A fourth power, since it is the worst cell of an image that raises the alarm."""
    return float(np.mean(np.square(np.square(np.maximum(excess, 0), dtype=float))) ** 0.25)


def _zones(shape: tuple[int, ...]) -> Array:
    def bands(count: int) -> Array:
        before = _BANDS.take(np.arange(count), mode="clip")
        return np.minimum(before, before[::-1])

    return bands(shape[0])[:, None] * np.int8(BANDS) + bands(shape[1])
