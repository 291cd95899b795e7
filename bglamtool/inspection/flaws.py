"""What the measures of the flaw map share: their input, their result and their scale."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.inspection.cells import smooth

_MOST_A_KIND = 8


@dataclass(frozen=True)
class Flaw:
    """A place in an output that is unlike every place of the example."""

    kind: str
    """One of "seam", "smudge", "foreign patch" and "broken pattern"."""
    score: float
    """0 if the example has as much of it, and above 1 if it fails the output."""
    box: tuple[int, int, int, int]
    """Its left, top, width and height, in pixels."""


class Picture(NamedTuple):
    gray: Array
    """(rows, columns) float32, from 0 to 1. NaN marks a missing pixel."""
    colour: Array
    """(rows, columns, channels), in its own type."""
    unit: float
    """The difference between white and black in `colour`."""


class Found(NamedTuple):
    score: float
    """Of the worst place, even if that is within tolerance."""
    flaws: list[Flaw]


NOTHING = Found(0.0, [])


def excess(values: Array, own: float, limit: float) -> Array:
    """0 up to the example's `own` worst value, and 1 at the limit, which stays well above that."""
    return np.fmax(values - own, 0) / max(limit - own, 0.2 * limit)


def allowance(output: int, example: int) -> float:
    """A factor for limits, from the two areas: the worst of more places is worse by chance."""
    return 1 + 0.05 * float(np.log2(np.clip(output / example, 1, 64)))


def worst_places(scores: Array, reach: tuple[int, int]) -> list[tuple[int, int]]:
    """The highest of the (row, column) `scores` above 1, no two of them within `reach`."""
    left, places = scores.copy(), list[tuple[int, int]]()
    while len(places) < _MOST_A_KIND and left.max() > 1:
        y, x = divmod(int(left.argmax()), left.shape[1])
        left[max(y - reach[0], 0) : y + reach[0] + 1, max(x - reach[1], 0) : x + reach[1] + 1] = 0
        places.append((y, x))
    return places


def joined(findings: list[Found]) -> Found:
    """Worst first, without the flaws that lie mostly in a worse one or around it."""
    kept: list[Flaw] = []
    for flaw in sorted((f for found in findings for f in found.flaws), key=lambda f: -f.score):
        if not any(_overlap(flaw.box, other.box) for other in kept if other.kind == flaw.kind):
            kept.append(flaw)
    return Found(max((found.score for found in findings), default=0.0), kept)


def _overlap(one: tuple[int, ...], other: tuple[int, ...]) -> bool:
    width, height = (
        max(min(one[a] + one[a + 2], other[a] + other[a + 2]) - max(one[a], other[a]), 0)
        for a in (0, 1)
    )
    return 3 * width * height > min(one[2] * one[3], other[2] * other[3])


def halved(plane: Array, times: int) -> Array:
    for _ in range(times):
        plane = smooth(plane, 2)
    return plane


def spaced(count: int, most: int) -> Array:
    """At most `most` indices below `count`, which fall in with no period of an image."""
    if count <= most:
        return np.arange(count)
    stretches = np.arange(most)
    return ((stretches + stretches * (5**0.5 - 1) / 2 % 1) * (count / most)).astype(np.intp)


def middle_value(values: Array, share: float = 0.5) -> float:
    """A quantile of the values that are not NaN. NumPy's own is slow to load."""
    known = np.sort(values[np.isfinite(values)])
    return float(known[int(share * len(known))]) if len(known) else 0.0


def apart_distances(points: Array, places: Array, reach: float, most: int = 64) -> Array:
    """From some of `points` to the nearest whose (row, column) place is `reach` or more away."""
    some = spaced(len(points), most)
    lengths = np.einsum("ij,ij->i", points, points)
    squares = lengths - 2 * (points[some] @ points.T)
    rows, columns = places.T.astype(np.int16)
    is_near = (abs(rows[some, None] - rows) < reach) & (abs(columns[some, None] - columns) < reach)
    squares[is_near] = np.inf
    return np.sqrt(np.maximum(squares.min(axis=1) + lengths[some], 0))
