"""Merges a patchwork into a few large pieces of the example, cut out where the cut shows least.

Patches see only their surroundings, so they fuse objects and let lines stop. Here a move looks at a
window of up to most of the example's size. It finds the places whose surroundings there fit the
window's rim, cuts a piece out of each along the cheapest closed path, and pastes the best if
that lowers the cost (after Kwatra et al. 2003; the path is found in polar form, by dynamic
programming). The cost is the sum of three things:

- At each seam, how unlike each side is to the way in which the other would have gone on.
- How far each pixel is from what a guide or the lattice asks.
- For each part of the example, the square of how much more or less than its share it is used.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from bglamtool._kernels.pasting import Paster, Window
from bglamtool.aura.source import Level, brightness
from bglamtool.core.arrays import Array
from bglamtool.core.seeds import derive
from bglamtool.core.threads import map_threads
from bglamtool.imaging.pyramid import binomial_sums
from bglamtool.synthesis.aura.balance import square_parts
from bglamtool.synthesis.aura.steering import Steering


class _Lap(NamedTuple):
    radius: float
    """Of the windows, as a share of the example's sides."""
    moves: int
    """For each area of the example's size."""
    balance: float
    leeway: float
    """How much worse a move may make things, to get out of a rut."""
    draws: int
    """Windows go to the worst seam among this many pixels."""


# The first has the widest window.
_LAPS = (
    _Lap(0.5, 20, 0.8, 3, 2),
    _Lap(0.33, 20, 1.0, 3, 4),
    _Lap(0.45, 10, 1.0, 2, 8),
    _Lap(0.33, 10, 1.0, 1, 8),
    _Lap(0.2, 20, 1.0, 0, 16),
    _Lap(0.12, 20, 0.8, 0, 64),
)
_TRIES = 8
# The share of the example that may reappear in one piece.
_LARGEST_COPY = 0.51
# Costs are in units of the squared distance of two unrelated pixels, roughly.
_LEAST_SEAM = 0.06
# Even use is worth this much of what the seams cost. So where clean joins exist, they come first.
# The coarser the scale, the more of a seam is mended later, so the worth is for this side.
_BALANCE, _USUAL_SIDE = 0.42, 64
_GUIDE_WEIGHT = 8
# Seams between unlike examples are dear, so one of a mix would be pasted over the others.
_MIXING_GAIN = 10
_DETAIL_GAIN, _SLOPE_GAIN, _WIDE_SLOPE_GAIN = 1.3, 1.3, 2.6
_MOST_DEVIATIONS = 6
_RAY_SPACING = 2.3
# An output of more than this many examples' areas gets fewer moves for each, down to a quarter.
_FULL_EFFORT_AREAS = 4
_LEAST_SIDE, _MOST_PIXELS = 12, 160**2


class _Example(NamedTuple):
    """Flat, with a margin. Parts are numbered from 0, and are -1 where nothing may be used."""

    descriptors: Array
    parts: Array
    guides: Array
    shares: Array
    stiffness: Array
    shape: tuple[int, int]
    line: int
    first: int
    least_seam: float
    largest: float


class _Output(NamedTuple):
    places: Array
    shown: Array
    kept: Array
    wanted: Array

    def free_pixels(self, top: int, height: int) -> int:
        return len(self.free_places(top, height))

    def free_places(self, top: int, height: int) -> Array:
        rows = np.arange(top, top + height) % len(self.places)
        return self.places[rows][self.kept[rows] == 0]


def can_paste(level: Level, shape: tuple[int, int]) -> bool:
    """A move takes time in proportion to the example's pixels, so it must be at a coarse scale."""
    return min(shape) >= _LEAST_SIDE and int(np.count_nonzero(level.weights)) <= _MOST_PIXELS


def paste_pieces(
    level: Level, steering: Steering, number: int, sources: Array, key: int, threads: int
) -> Array:
    """Better `sources`: for each pixel of the output at level `number`, its (row, column) there."""
    used, (height, width) = level.weights > 0, sources.shape[:2]
    box = np.array([np.count_nonzero(used.any(axis=other)) for other in (1, 0)])
    extent = box * (used.sum() / box.prod()) ** 0.5
    most = (height // 2 - 2, width // 2 - 2)
    radii = [np.clip(extent * lap.radius, 3, most).astype(int).tolist() for lap in _LAPS]
    windows = [_window(*pair) for pair in radii]
    example, output = _prepare(level, steering, number, sources, np.add(radii[0], 2))
    areas = output.free_pixels(0, height) / used.sum()
    effort = max(areas, 1) if areas < _FULL_EFFORT_AREAS else (areas * _FULL_EFFORT_AREAS) ** 0.5
    coarseness = float(np.clip(_USUAL_SIDE / extent.mean(), 1, 2))
    worth = _BALANCE * min(areas / 2, 1) * coarseness**2
    # A coarse scale has fewer ways to place a piece, and runs out of good moves sooner.
    effort = max(effort, areas / 4) * (2 - coarseness / 2)
    # Bands are what threads share out. They move from lap to lap, so that their borders are mended.
    bands = max(1, height // (8 * radii[0][0] + 16))

    def work(turn: int, band: int) -> None:
        lap, start = _LAPS[turn], height * band // bands
        top, rows = start + turn * height // (3 * bands), height * (band + 1) // bands - start
        places = output.free_places(top, rows)
        counts = np.bincount(example.parts[places], minlength=len(example.shares))
        excess = (counts - example.shares * len(places)).astype(np.float32)
        paster = Paster(example, output, top, rows, excess, windows[0])
        moves = round(lap.moves * effort / bands)
        seams = paster.seam_cost() / max(len(places), 1)
        balance = worth * lap.balance * seams
        own_key = derive(key, turn, band)
        leeway = lap.leeway * seams * extent.mean() / 5
        paster.improve(windows[turn], moves, lap.draws, _TRIES, balance, leeway, own_key)

    for turn in range(len(_LAPS)):
        map_threads(partial(work, turn), range(bands), threads)
    pasted = np.dstack(np.divmod(output.places - example.first, example.line))
    return np.where(output.kept[..., None], sources, pasted)


def _prepare(
    level: Level, steering: Steering, number: int, sources: Array, margins: Array
) -> tuple[_Example, _Output]:
    used, (down, right) = level.weights > 0, margins.tolist()
    line = used.shape[1] + 2 * right

    def flat(values: Array, fill: int = 0) -> Array:
        padded = np.full((len(used) + 2 * down, line, *values.shape[2:]), fill, values.dtype)
        padded[down:-down, right:-right][used] = values[used]
        return padded.reshape(len(padded) * line, *values.shape[2:])

    features = _features(level.appearance)
    known = features[used]
    centre, deviations = known.mean(axis=0), known.std(axis=0)
    reach = min(np.abs(known - centre).max(), _MOST_DEVIATIONS * deviations.max())
    gain = 127 / max(float(reach), 1e-6)
    unit = max(1.0, float(deviations.sum() * gain) ** 2)

    def described(values: Array) -> Array:
        return (
            ((values - centre) * gain + 128.5).clip(0, 255).astype(np.uint8).view(np.uint64)[..., 0]
        )

    parts = square_parts(level.weights, used.shape, 0)
    shares = np.bincount(parts[used], level.weights[used]) / level.weights.sum()
    wanted, weights = steering.guides_at(number, level.guides.shape[2])
    if steering.painted is not None and not steering.firmness:
        weights *= _MIXING_GAIN
    roots = np.sqrt(weights * np.float32(_GUIDE_WEIGHT * unit / used.sum() ** 0.5))
    example = _Example(
        flat(described(features), 2**64 - 1),
        flat(parts, -1),
        flat(level.guides * roots),
        shares,
        (1 / np.maximum(shares, shares.max() / 8)).astype(np.float32),
        (len(used), used.shape[1]),
        line,
        down * line + right,
        _LEAST_SEAM * unit,
        _LARGEST_COPY * float(used.sum()),
    )
    places = (example.first + sources[..., 0] * line + sources[..., 1]).astype(np.int32, order="C")
    shown, kept = example.descriptors[places], np.zeros(places.shape, bool)
    if steering.kept:
        given, kept = steering.kept[number]
        both = np.where(kept[..., None], given, level.appearance[sources[..., 0], sources[..., 1]])
        shown[kept] = described(_features(both))[kept]
        # No piece goes on into the place 0, which lies in the margin.
        places[kept] = 0
    wanted = np.ascontiguousarray(wanted * roots)
    return example, _Output(places, shown, kept.view(np.uint8), wanted)


def _features(appearance: Array) -> Array:
    """Eight for each pixel: its colours, its detail, and its slope at two scales."""
    features = np.zeros((*appearance.shape[:2], 8), np.float32)
    features[..., : appearance.shape[2] - 1] = appearance[..., :-1]
    features[..., 3] = appearance[..., -1] * _DETAIL_GAIN
    gray = (brightness(appearance) / (appearance.shape[2] - 1) ** 0.5).astype(np.float32)
    smooth = binomial_sums(binomial_sums(binomial_sums(gray))) / 16**3
    features[..., 4:6] = np.dstack([*np.gradient(gray)]) * _SLOPE_GAIN
    features[..., 6:] = np.dstack([*np.gradient(smooth)]) * _WIDE_SLOPE_GAIN
    return features


def _window(down: int, across: int) -> Window:
    steps, rim = max(down, across), np.pi * (down + across)
    count = max(24, round(rim / _RAY_SPACING))
    # The odd fractions keep every pixel away from a tie, which processors would round differently.
    turns = (np.arange(count)[:, None] + 0.31) * (2 * np.pi / count)
    reaches = (np.arange(steps) + 1) / steps
    rays = np.rint(np.dstack([np.sin(turns) * reaches * down, np.cos(turns) * reaches * across]))
    y, x = np.linspace(-1, 1, 2 * down + 1)[:, None], np.linspace(-1, 1, 2 * across + 1)
    ray = np.rint(np.arctan2(y, x) * (count / (2 * np.pi)) - 0.31) % count
    step = np.rint(np.hypot(y, x) * steps - 0.513).clip(0, steps)
    return Window(rays.astype(np.int32), np.dstack([ray, step]).astype(np.int32), rim / count)
