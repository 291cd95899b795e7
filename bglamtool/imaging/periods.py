"""Drawn patterns, which repeat exactly and so can be continued exactly."""

from collections.abc import Sequence
from math import gcd
from typing import NamedTuple

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.core.seeds import uniform

# Of the image, what must overlap under a shift for it to count as a repeat.
_LEAST_OVERLAP = 0.2
_SEARCHED = np.s_[:1536, :1536]
_PROBES, _MOST_TESTS, _MOST_SHIFTS = 128, 24, 2**19


class Period(NamedTuple):
    """The pattern repeats after `columns` to the right, and after `rows` down and `shear` right."""

    rows: int
    shear: int
    columns: int

    @property
    def tile(self) -> tuple[int, int]:
        """The smallest upright rectangle that tiles."""
        return self.rows * self.columns // gcd(self.shear, self.columns), self.columns

    def cells(self, rows: Array, columns: Array) -> Array:
        """For each pixel, its number within one cell of the pattern."""
        bands, down = np.divmod(rows[:, None], self.rows)
        return down * self.columns + (columns - bands * self.shear) % self.columns


def find_period(layers: Sequence[Array], used: Array) -> Period | None:
    """If every layer repeats exactly in two directions. Only `used` pixels count."""
    found: list[Array] = []
    shifts = _likely_shifts([layer[_SEARCHED] for layer in layers], used[_SEARCHED])
    for _ in range(_MOST_TESTS):
        if not len(shifts):
            break
        shift, shifts = shifts[0], shifts[1:]
        if _repeats(layers, used, *shift.tolist()):
            found.append(shift)
            shifts = shifts[shifts[:, 0] * shift[1] != shifts[:, 1] * shift[0]]
        if len(found) == 2:
            # Two long shifts can both miss a flaw, or span a cell that is not all shown.
            period = _period_of(*found)
            return None if _cell_values(layers, used, period) is None else period
    return None


def continued(
    layers: Sequence[Array], used: Array, period: Period, shape: tuple[int, int], key: int
) -> list[Array]:
    """The pattern from a random start, for the `period` that `find_period` gave."""
    tables = _cell_values(layers, used, period)
    assert tables is not None
    top, left = (uniform(key, 2) * period.tile).astype(int)
    rows, columns = period.tile
    wanted = period.cells(np.arange(rows) + top, np.arange(columns) + left)
    return [np.tile(t[wanted], (shape[0] // rows, shape[1] // columns, 1)) for t in tables]


def _cell_values(layers: Sequence[Array], used: Array, period: Period) -> list[Array] | None:
    """Of each layer. None if the example does not show a whole, true cell."""
    cells = period.cells(*map(np.arange, used.shape))[used].astype(np.int32)
    sources = np.full(period.rows * period.columns, -1)
    sources[cells] = np.flatnonzero(used)
    tables = [layer.reshape(used.size, -1)[sources] for layer in layers]
    if sources.min() < 0 or any(
        (t[cells] != x[used]).any() for t, x in zip(tables, layers, strict=True)
    ):
        return None
    return tables


def _likely_shifts(layers: Sequence[Array], used: Array) -> Array:
    """Those of one half-plane under which a sample of pixels recurs, shortest first."""
    # A pixel on an edge recurs less often than one in a flat part, and so leaves fewer shifts.
    plane = layers[0][..., 0]
    for changes in (plane != np.roll(plane, 1, 1), plane != np.roll(plane, 1, 0), used):
        starts = np.zeros_like(used)
        starts[1:, 1:] = (changes & used)[1:, 1:] & used[1:, :-1] & used[:-1, 1:]
        if starts.any():
            break
    flat = np.flatnonzero(starts)
    if not len(flat):
        return np.zeros((0, 2), int)
    middle = np.unravel_index(flat[len(flat) // 2], used.shape)
    shifts = np.argwhere(starts & (plane == plane[middle])) - np.array(middle)
    shifts[(shifts[:, 0] < 0) | ((shifts[:, 0] == 0) & (shifts[:, 1] < 0))] *= -1
    overlaps = np.prod(used.shape - np.abs(shifts), axis=1)
    shifts = shifts[shifts.any(axis=1) & (overlaps >= _LEAST_OVERLAP * used.size)]
    shifts = shifts[np.argsort(np.square(shifts).sum(axis=1), kind="stable")]
    for turn, draw in enumerate(uniform(0, 2 * _PROBES).reshape(-1, 2), 1):
        if not len(shifts):
            break
        own = (draw * (used.shape - np.abs(shifts))).astype(int) + np.maximum(-shifts, 0)
        here, there = tuple(own.T), tuple((own + shifts).T)
        same = np.hstack([x[here] == x[there] for x in layers]).all(axis=1)
        same |= ~(used[here] & used[there])
        # Where many survive, they are true repeats, and the short ones are enough.
        shifts = shifts[same][: _MOST_SHIFTS // turn]
    return shifts


def _repeats(layers: Sequence[Array], used: Array, down: int, right: int) -> bool:
    height, width = used.shape
    here = np.s_[: height - down, max(-right, 0) : width - max(right, 0)]
    there = np.s_[down:, max(right, 0) : width - max(-right, 0)]
    both = (used[here] & used[there])[..., None]
    is_enough = np.count_nonzero(both) >= _LEAST_OVERLAP * np.count_nonzero(used)
    return bool(is_enough) and not any((x[here] != x[there]).any(where=both) for x in layers)


def _period_of(first: Array, second: Array) -> Period:
    """Euclid's algorithm on the shifts' rows leaves one of them level."""
    while second[0]:
        first, second = second, first - first[0] // second[0] * second
    columns = abs(int(second[1]))
    return Period(int(first[0]), int(first[1]) % columns, columns)
