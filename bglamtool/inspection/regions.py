"""Finds smudges and foreign patches: squares whose cells are unlike any square of the example."""

from typing import NamedTuple

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.inspection.cells import DIRECTIONS, cell_means, pair_moments, smooth
from bglamtool.inspection.flaws import (
    NOTHING,
    Found,
    Flaw,
    Picture,
    allowance,
    apart_distances,
    excess,
    halved,
    joined,
    middle_value,
    spaced,
    worst_places,
)
from bglamtool.inspection.memory import Memory, nearest_squares

# For the side of a square, in cells: its limit, as a multiple of the usual distances.
_TOLERANCES = {3: 1.55, 5: 1.2, 8: 1.15}
_STRENGTHS = 20
_REMEMBERED = 400
_FLOOR, _COLOUR_WEIGHT = 0.12, 6
_MOST_EXAMPLE_PIXELS = 2**17
# A larger output is looked at where this many bands of cells cross as many others.
_BANDS, _BAND = 6, 12


class _Squares(NamedTuple):
    memory: Memory
    own: float
    """The example's worst distance to the squares that are remembered."""
    usual: float
    """The median distance from a square of the example to its other parts."""
    faintest: float
    """The least fine detail in a square of the example."""


class KnownRegions:
    """The example's squares, at each side that fits into it a few times."""

    def __init__(self, example: Picture) -> None:
        self.area = area = example.gray.size
        self.scale = max(int(np.ceil(np.log2(area / _MOST_EXAMPLE_PIXELS) / 2)), 0)
        self.cell = max(round(area**0.5 / 2**self.scale / 32), 4)
        self.has_colour = example.colour.shape[2] == 3
        self.squares: dict[int, _Squares] = {}
        if min(example.gray.shape) < 8 * self.cell << self.scale:
            return
        cells = self._cells(example)
        known = cells[~np.isnan(cells).any(axis=2), :_STRENGTHS]
        self.faint = 0.15 * known.sum(axis=0) / max(len(known), 1) + np.float32(1 / 255)
        for side in _TOLERANCES:
            vectors = self._pooled(cells, side) if 2.5 * side <= min(cells.shape[:2]) else cells[:0]
            places = np.argwhere(~np.isnan(vectors).any(axis=2))
            if len(places) < 24:
                continue
            vectors, some = vectors[tuple(places.T)], spaced(len(places), _REMEMBERED)
            memory = Memory.fit(vectors[some], _REMEMBERED, floor=_FLOOR)
            apart = apart_distances(memory.cells, places[some], 1.5 * side / _stride(side))
            own, faintest = _distances(memory, vectors).max(), _detail(vectors).min()
            if np.isfinite(apart).any():
                self.squares[side] = _Squares(memory, own, middle_value(apart), faintest)

    def find(self, output: Picture) -> Found:
        pixels = self.cell << self.scale
        if not self.squares or min(output.gray.shape) < 8 * pixels:
            return NOTHING
        leeway = allowance(output.gray.size, self.area)
        rows, columns = (_bands(side, pixels) for side in output.gray.shape)
        if len(rows) * len(columns) < output.gray.size:
            gray, colour = (a.take(rows, 0).take(columns, 1) for a in output[:2])
            output = Picture(gray, colour, output.unit)
        cells = self._cells(output)
        for lines, taken in ((cells, rows), (cells.swapaxes(0, 1), columns)):
            joins = np.flatnonzero(np.diff(taken) > 1) // pixels
            lines[joins] = lines[joins + 1] = np.nan
        findings = []
        for side, known in self.squares.items():
            vectors = self._pooled(cells, side)
            distances = _distances(known.memory, vectors)
            # What is unlike the example all over is no flaw of one place.
            usual = known.usual + 2 * middle_value(distances, 0.8) + 0.5
            scores = excess(distances, known.own, _TOLERANCES[side] * usual * leeway)
            flaws, step = [], _stride(side)
            for y, x in worst_places(scores, (side // step, side // step)):
                kind = "smudge" if _detail(vectors[y, x]) < known.faintest else "foreign patch"
                left, top = int(columns[x * step * pixels]), int(rows[y * step * pixels])
                box = left, top, side * pixels, side * pixels
                flaws.append(Flaw(kind, float(scores[y, x]), box))
            findings.append(Found(float(scores.max()), flaws))
        return joined(findings)

    def _cells(self, picture: Picture) -> Array:
        """(rows, columns, features) of the whole cells: strengths, and then mean colours."""
        gray, features = halved(picture.gray, self.scale), []
        rows, columns = (side // (self.cell << self.scale) for side in picture.gray.shape)
        for plane, offsets in ((gray, DIRECTIONS), (smooth(gray), 2 * DIRECTIONS)):
            moments = pair_moments(plane, offsets, self.cell)[:rows, :columns]
            slopes, ridges, valleys = (moments[..., kind::3] for kind in range(3))
            signs = [part @ np.full((4, 1), 0.25, np.float32) for part in (ridges, valleys)]
            features.append(np.sqrt(np.concatenate([ridges + valleys, slopes, *signs], axis=2)))
        means = [cell_means(gray, self.cell)[:rows, :columns]]
        if self.has_colour:
            colour = picture.colour[:: 1 << self.scale, :: 1 << self.scale]
            red, green, blue = (
                cell_means(_shares(colour[..., c % colour.shape[2]], picture.unit), self.cell)
                for c in range(3)
            )
            means += [part[:rows, :columns] for part in (red - green, (red + green) / 2 - blue)]
        return np.concatenate([*features, _COLOUR_WEIGHT * np.stack(means, axis=2)], axis=2)

    def _pooled(self, cells: Array, side: int) -> Array:
        """The means over squares of cells, with the strengths as logarithms."""
        for _ in range(2):
            count = len(cells) - side + 1
            parts = [cells[first : first + count : _stride(side)] for first in range(side)]
            cells = sum(parts[1:], parts[0]).swapaxes(0, 1)
        means = np.ascontiguousarray(cells) / np.float32(side * side)
        means[..., :_STRENGTHS] = np.log(means[..., :_STRENGTHS] + self.faint)
        return means


def _shares(channel: Array, unit: float) -> Array:
    if channel.dtype.kind == "u" and channel.dtype.itemsize <= 2 and unit >= 1:
        return channel * np.float32(1 / unit)
    with np.errstate(over="ignore"):
        return np.clip(channel.astype(np.float64) / unit, -1e4, 1e4).astype(np.float32)


def _stride(side: int) -> int:
    return (side + 1) // 3


def _detail(vectors: Array) -> Array:
    return vectors[..., :4].mean(axis=-1)


def _distances(memory: Memory, vectors: Array) -> Array:
    squares = nearest_squares(memory.whiten(vectors), memory.cells)
    return np.sqrt(squares).reshape(vectors.shape[:-1])


def _bands(side: int, cell: int) -> Array:
    """The rows, or columns, to look at."""
    if side // cell <= _BANDS * _BAND:
        return np.arange(side)
    starts = np.arange(_BANDS) * (side - _BAND * cell) // (_BANDS - 1)
    return (starts[:, None] + np.arange(_BAND * cell)).ravel()
