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
_BLURS = (2, 0, 1)
_WEIGHTS = (1, 1, 1)
# A zone of few cells counts as if it had so many of the middle's too.
_BORROWED = 16
_LEAST_SPREAD = 0.02


def smoothed(view: int, distances: Array, valid: Array) -> Array:
    """A view's map from the distances of its valid cells. The other cells are NaN."""
    placed = np.zeros((*valid.shape, 2), np.float32)
    placed[valid, 0], placed[valid, 1] = distances, 1
    sums = blurred(placed, _BLURS[view])
    return np.where(valid, sums[..., 0] / np.maximum(sums[..., 1], 1e-6), np.float32("nan"))


def levels_of(maps: Sequence[Array]) -> Array:
    """(2, bands, bands): the usual distance and the spread, from one view's maps of good images."""
    values = np.concatenate([one[~np.isnan(one)] for one in maps])
    zones = np.concatenate([_zones(one.shape)[~np.isnan(one)] for one in maps])
    middle = values[zones == zones.max()]
    middle = middle if len(middle) > _BORROWED else values
    centre = float(np.median(middle))
    usual, spread = np.full(BANDS**2, centre), np.zeros(BANDS**2)
    for zone in np.unique(zones):
        own = values[zones == zone]
        usual[zone] += (np.median(own) - centre) * len(own) / (len(own) + _BORROWED)
        spread[zone] = _tail(own - usual[zone])
    spread = np.maximum(spread, max(_tail(middle - centre), _LEAST_SPREAD)).reshape(BANDS, BANDS)
    spread = np.maximum(spread, np.maximum(spread[-1:], spread[:, -1:]))
    return np.stack([usual.reshape(BANDS, BANDS), spread]).astype(np.float32)


def combined(maps: Sequence[Array], levels: Array) -> Array:
    """The score of each cell of the first view; 0 where it is not valid."""
    total = np.zeros(maps[0].shape, np.float32)
    for distances, (usual, spread), weight in zip(maps, levels, _WEIGHTS, strict=True):
        zones = _zones(distances.shape)
        excess = np.nan_to_num((distances - usual.take(zones)) / spread.take(zones))
        total += weight * (
            excess if excess.shape == total.shape else enlarged(excess, 2, total.shape)
        )
    return np.where(np.isnan(maps[0]), np.float32(0), total)


def _tail(excess: Array) -> float:
    """A fourth power, since it is the worst cell of an image that raises the alarm."""
    return float(np.mean(np.square(np.square(np.maximum(excess, 0), dtype=float))) ** 0.25)


def _zones(shape: tuple[int, ...]) -> Array:
    down, across = (
        _BANDS.take(np.minimum(np.arange(count), np.arange(count)[::-1]), mode="clip")
        for count in shape
    )
    return down[:, None] * np.int8(BANDS) + across
