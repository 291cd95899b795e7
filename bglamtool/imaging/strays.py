"""Hot and dead pixels: a few values that a wide gap parts from all the others."""

from collections.abc import Iterator

import numpy as np

from bglamtool.core.arrays import Array, without_alpha
from bglamtool.imaging.labels import label_colours

_LEAST_VALUES = 128
# The gap must exceed this share of the others' spread, and so many times the width of their
# outermost values. A long tail, as of sparks or of depths, has wide gaps of its own.
_LEAST_GAP, _TAIL_WIDTHS, _TAIL = 0.25, 3, 24
# A spike leaps so many times as far as the steepest step between other pixels.
_MOST_SPIKES, _LEAST_LEAP = 8, 1.5
_NEIGHBOURS = [(down, right) for down in (-1, 0, 1) for right in (-1, 0, 1) if down or right]
_VALUES_A_STRIP = 2**18


def usual_extremes(values: Array) -> tuple[float, float]:
    """The minimum and maximum without strays. A label image has none: its rare values are phases.

    One value alone that would need more bits than all the others is a stray too, however near.
    """
    whole = float(values.min()), float(values.max())
    if values.size < _LEAST_VALUES or values.dtype.itemsize == 1:
        return whole
    most = min(values.size // 64, 8 + values.size // 2000)
    lows, highs = _tails(values, most + _TAIL + 1)
    below, above = _count_apart(-lows, -highs[most], most), _count_apart(highs, lows[most], most)
    if values.dtype.kind == "u":
        above += any(highs[above + 1] < 2**bits <= highs[above] for bits in range(8, 17, 2))
    elif values.dtype.kind == "f" and lows[below + 1] >= 0 and highs[above + 1] <= 1:
        below, above = below + int(lows[below] < 0), above + int(highs[above] > 1)
    low, high = float(lows[below]), float(highs[above])
    if (low, high) == whole or label_colours(values.clip(low, high).reshape(-1, 1)) is not None:
        return whole
    return low, high


def without_strays(
    image: Array, used: Array | None = None, harmless: tuple[float, float] = (np.inf, -np.inf)
) -> Array:
    """(row, column, channel) pixels with each stray set to its neighbours' median, or `image`.

    Three that touch are a speck of the texture, and stay. So do values within `harmless`.
    """
    result = image
    for channel in range(without_alpha(image).shape[2] if image.dtype.itemsize > 1 else 0):
        plane = image[..., channel]
        low, high = usual_extremes(plane if used is None else plane[used])
        apart = (plane < np.float64(low)) | (plane > np.float64(high))
        if used is None:
            apart |= _spikes(plane, (plane == low) | (plane == high), apart)
        else:
            apart &= used
            apart |= _spikes(plane, used & ((plane == low) | (plane == high)), apart | ~used)
        rows, columns = np.nonzero(apart)
        own = plane[rows, columns].astype(np.float64)
        mended = (_around(apart, rows, columns).sum(axis=0) < 2) & (
            (own < harmless[0]) | (own > harmless[1])
        )
        if mended.any():
            rows, columns = rows[mended], columns[mended]
            result = image.copy() if result is image else result
            medians = np.sort(_around(plane, rows, columns), axis=0)[len(_NEIGHBOURS) // 2]
            result[rows, columns, channel] = medians.clip(low, high)
    return result


def _spikes(plane: Array, extreme: Array, ignored: Array) -> Array:
    """Of the `extreme` pixels, those far further from all their neighbours than any others are.

    So a dead pixel is found even where the texture's own darkest values are nearly as dark.
    """
    spikes = np.zeros_like(extreme)
    if plane.size < _LEAST_VALUES or np.count_nonzero(extreme) > _MOST_SPIKES:
        return spikes
    rows, columns = np.nonzero(extreme)
    halves = _around(plane, rows, columns).astype(np.float64) / 2
    leaps = np.abs(halves - plane[rows, columns] / np.float64(2)).min(axis=0)
    others, steepest = ~(extreme | ignored), 0.0
    for strip, counted in zip(_strips(plane), _strips(others), strict=True):
        strip = strip / np.float64(2)
        for step, both in (
            (np.diff(strip, axis=1), counted[:, 1:] & counted[:, :-1]),
            (np.diff(strip, axis=0), counted[1:] & counted[:-1]),
        ):
            steepest = max(steepest, np.abs(step).max(initial=0, where=both))
        if _LEAST_LEAP * steepest >= leaps.max(initial=0):
            return spikes
    if label_colours(plane[others][:, None]) is None:
        spikes[rows, columns] = leaps > _LEAST_LEAP * steepest
    return spikes


def _around(plane: Array, rows: Array, columns: Array) -> Array:
    """(neighbour, pixel) values. Borders are mirrored."""
    last_row, last_column = (side - 1 for side in plane.shape)
    return np.array(
        [
            plane[
                last_row - abs(last_row - abs(rows + down)),
                last_column - abs(last_column - abs(columns + right)),
            ]
            for down, right in _NEIGHBOURS
        ]
    )


def _tails(values: Array, count: int) -> tuple[Array, Array]:
    """The `count` lowest and highest values, each from the outermost inwards."""

    def ends(flat: Array) -> Array:
        if len(flat) <= 2 * count:
            return flat
        lowest = np.partition(flat, count)[:count]
        return np.concatenate([lowest, np.partition(flat, -count)[-count:]])

    kept = np.sort(np.concatenate([ends(strip.ravel()) for strip in _strips(values)])).astype(
        np.float64
    )
    return kept[:count], kept[::-1][:count]


def _strips(values: Array) -> Iterator[Array]:
    step = max(_VALUES_A_STRIP * len(values) // values.size, 1)
    return (values[start : start + step] for start in range(0, len(values), step))


def _count_apart(falling: Array, far_end: float, most: int) -> int:
    """How many of the first of `falling` lie beyond a wide gap."""
    # Scaled down, so that the widest floats do not overflow.
    falling, far_end = falling / 8, far_end / 8
    rest = falling[1 : most + 1]
    least = np.maximum(_LEAST_GAP * (rest - far_end), _TAIL_WIDTHS * (rest - falling[_TAIL + 1 :]))
    return int(np.max(np.flatnonzero(falling[:most] - rest > least) + 1, initial=0))
