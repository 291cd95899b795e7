"""How large the patches are, and where they lie on the torus of the output."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.core.errors import InputError
from bglamtool.imaging.windows import whole_windows

_PATCHES_ACROSS, _LEAST_PATCHES_ACROSS, _LEAST_SIDE = 3.2, 2, 8
_OVERLAPS_A_PATCH = 5
_PERIODS_A_PATCH = 1.5
# A chosen patch shrinks until it has this many places for each pixel of texture.
_LEAST_SHARE = 0.15


class Span(NamedTuple):
    """A patch along one axis, and how much of each end lies over what is there already."""

    pixels: Array
    before: int
    after: int


def box_of(down: Span, across: Span) -> tuple[Any, ...]:
    """An index of the patch's pixels in the output: plain slices, unless it wraps around."""
    if down.after or across.after:
        return np.ix_(down.pixels, across.pixels)
    return tuple(slice(span.pixels[0], span.pixels[-1] + 1) for span in (down, across))


def spans_along(length: int, side: int) -> list[Span]:
    """Patches of at most `side` pixels, evenly around a circle. The last one meets the first."""
    overlap = min(max(side // _OVERLAPS_A_PATCH, min(2, side // 2)), length // 4 or length // 2)
    # With two at least, no patch has to meet itself.
    count = min(length, max(2, -(-length // (side - overlap))))
    overlap = min(overlap, length // count)
    edges = [length * number // count for number in range(count + 1)]
    return [
        Span(
            np.arange(start, stop + overlap) % length,
            overlap * (start > 0),
            overlap * (stop == length),
        )
        for start, stop in pairwise(edges)
    ]


def patch_side(used: Array, period: float, asked: int | None) -> int:
    if asked is not None:
        if not whole_windows(used, (asked, asked)).any():
            raise InputError(
                f"patch is {asked}, but the example has no {asked}x{asked} square of texture; "
                "use a smaller patch"
            )
        return asked
    across = min(int(used.any(axis=axis).sum()) for axis in (0, 1))
    wanted = max(across / _PATCHES_ACROSS, _PERIODS_A_PATCH * period, _LEAST_SIDE)
    side = int(min(wanted, -(-across // _LEAST_PATCHES_ACROSS)))
    while side > 1 and whole_windows(used, (side, side)).sum() < _LEAST_SHARE * used.sum():
        side = side * 4 // 5
    return side
