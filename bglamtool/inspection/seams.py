"""Finds straight seams: lines whose two sides agree less than those of the lines beside them.

Across a cut, the step is larger than its neighbours, and what happens along one side says nothing
of the other. The edge of a brick has the first sign only.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bglamtool._kernels import seams as kernel
from bglamtool.core.arrays import Array
from bglamtool.inspection.flaws import Found, Flaw, allowance, excess, joined, worst_places

RUN = 16
LAGS = np.array([1, 2, 5], np.int32)
_MOST_STRETCHES = 32
# In stretches. The last is the whole line.
_LENGTHS = (2, 4, 8, _MOST_STRETCHES)
_FAINT = 0.5 / 255
# The limit is this times the sum of the example's scatter and what chance gives a short line.
_TOLERANCE = 2.1
_BOX_WIDTH = 6


class _Lines(NamedTuple):
    breaks: Array
    """(run, line): about 0 in a texture. Line 0 lies before column 3."""
    tops: Array
    bottoms: Array
    pixels: int
    """How many each value rests on."""


class KnownSeams:
    """How abrupt the example's own lines are, upright and level, at each length."""

    def __init__(self, gray: Array) -> None:
        self.area = gray.size
        self.own, self.scatter = np.zeros((2, 2, len(_LENGTHS)))
        for turn, plane in enumerate((gray, gray.T)):
            for length, lines in enumerate(_lines_of(plane)):
                above = np.maximum(lines.breaks - lines.breaks.mean(), 0)
                self.scatter[turn, length] = np.sqrt(2 * np.square(above).mean())
                self.own[turn, length] = max(lines.breaks.max(), 0)

    def find(self, gray: Array) -> Found:
        findings = []
        for turn, plane in enumerate((gray, gray.T)):
            for length, lines in enumerate(_lines_of(plane)):
                chance = (min(lines.pixels, 320) / 32) ** -0.7
                own = self.own[turn, length]
                limit = max(_TOLERANCE * (self.scatter[turn, length] + chance), 1.4 * own)
                scores = excess(lines.breaks, own, limit * allowance(gray.size, self.area))
                flaws = []
                for run, line in worst_places(scores, (1, 2)):
                    top, height = int(lines.tops[run]), int(lines.bottoms[run] - lines.tops[run])
                    box = (top, line, height, _BOX_WIDTH), (line, top, _BOX_WIDTH, height)
                    flaws.append(Flaw("seam", float(scores[run, line]), box[1 - turn]))
                findings.append(Found(float(scores.max()), flaws))
        return joined(findings)


def step_sums(plane: Array, starts: Array) -> Array:
    """(kind, stretch, line), as the kernel's `add_steps` describes them."""
    if not plane.flags.c_contiguous:  # Only the rows that are read are copied.
        rows = np.minimum(starts[:, None] + np.arange(RUN + LAGS.max()), len(plane) - 1)
        plane, starts = plane[rows.ravel()], np.arange(len(starts)) * rows.shape[1]
    sums = np.zeros((1 + 2 * len(LAGS), len(starts), plane.shape[1] - 1), np.float32)
    kernel.add_steps(np.ascontiguousarray(plane), starts.astype(np.int32), RUN, LAGS, sums)
    return sums


def _lines_of(plane: Array) -> Iterator[_Lines]:
    """The upright lines, at each of the `_LENGTHS`. A long one is sampled in stretches."""
    count = min(len(plane) // RUN, _MOST_STRETCHES)
    if count < 2 or plane.shape[1] < RUN:
        return
    starts = np.arange(count) * (len(plane) - RUN) // (count - 1)
    sums = step_sums(plane, starts)
    missing = np.isnan(sums).any(axis=0)
    if missing.any():
        sums[:, missing] = 0
    for length in _LENGTHS:
        length = min(length, count)
        firsts = np.array(sorted({*range(0, count - length, length // 2), count - length}))
        within = np.arange(count) - firsts[:, None]
        runs = ((within >= 0) & (within < length)).astype(np.float32) / (length * RUN)
        means = runs @ sums
        step, beside = _with_neighbours(means[0])
        unlike = (means[1::2] + _FAINT) / (means[2::2] + 4 * _FAINT)
        own, other = (part.mean(axis=0) for part in _with_neighbours(unlike))
        breaks = 2 * (step - beside) / (step + beside + 2 * _FAINT) + 4 * (own - other)
        if missing.any():
            breaks *= _with_neighbours(runs @ missing)[1] + (runs @ missing)[:, 2:-2] == 0
        yield _Lines(breaks, starts[firsts], starts[firsts + length - 1] + RUN, length * RUN)


def _with_neighbours(values: Array) -> tuple[Array, Array]:
    return values[..., 2:-2], np.maximum(values[..., 1:-3], values[..., 3:-1])
