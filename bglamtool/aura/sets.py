"""Auras of sets of pixels. A set is a boolean image or volume."""

import numpy as np
from numpy.typing import ArrayLike

from bglamtool.aura.counting import BOUNDARIES, count_bglams
from bglamtool.aura.offsets import distinct_offsets
from bglamtool.core.arrays import Array, as_mask
from bglamtool.core.errors import InputError, check_choice


def aura_set(a: ArrayLike, b: ArrayLike, offsets: ArrayLike, *, boundary: str = "discard") -> Array:
    """The aura of `a` with respect to `b`: the pixels of `b` at an offset from a pixel of `a`.

    With N(s) the pixels at the offsets from s, it is the union over s in `a` of `N(s) & b`.

    Args:
        a: A set of pixels, as a boolean image or volume.
        b: Another, of the same shape. The two may overlap.
        offsets: The neighbourhood, as a list of (rows down, columns right); planes first in a
            volume.
        boundary: "discard" leaves out pairs that cross the border; "wrap" joins opposite borders.

    Returns:
        A boolean array of that shape.

    >>> aura_set([[1, 0, 1, 0, 0]], [[0, 1, 0, 0, 1]], [(0, -1), (0, 1)]).astype(int).tolist()
    [[0, 1, 0, 0, 0]]
    """
    first, second = _as_sets(a, b)
    wrap = check_choice("boundary", boundary, BOUNDARIES) == "wrap"
    reached = np.zeros_like(first)
    for offset in distinct_offsets(offsets, first.ndim).tolist():
        if wrap:
            reached |= np.roll(first, offset, tuple(range(first.ndim)))
        else:
            reached[_overlap(offset, 1)] |= first[_overlap(offset, -1)]
    return reached & second


def aura_measure(
    a: ArrayLike, b: ArrayLike, offsets: ArrayLike, *, boundary: str = "discard"
) -> int:
    """The neighbours in `b`, summed over the pixels of `a`. A shared neighbour counts each time.

    With N(s) the pixels at the offsets from s, it is the sum over s in `a` of `|N(s) & b|`.

    Args:
        a: A set of pixels, as a boolean image or volume.
        b: Another, of the same shape. The two may overlap.
        offsets: The neighbourhood, as a list of (rows down, columns right); planes first in a
            volume.
        boundary: "discard" leaves out pairs that cross the border; "wrap" joins opposite borders.

    >>> aura_measure([[1, 0, 1, 0, 0]], [[0, 1, 0, 0, 1]], [(0, -1), (0, 1)])
    2
    """
    first, second = _as_sets(a, b)
    # The sets may overlap, so they part the pixels four ways: neither, a, b, both.
    parts = first + np.uint8(2) * second
    counts = count_bglams(parts, distinct_offsets(offsets, first.ndim), 4, boundary=boundary)
    return int(counts[:, 1::2, 2:].sum())


def _as_sets(a: ArrayLike, b: ArrayLike) -> tuple[Array, Array]:
    first = np.asarray(a, bool)
    if first.ndim not in (2, 3) or first.size == 0:
        raise InputError(f"set a has shape {first.shape}; use a boolean image or volume")
    return first, as_mask(b, first.shape, "set b")


def _overlap(offset: list[int], sign: int) -> tuple[slice, ...]:
    """The pixels that a move by `sign * offset` arrives at."""
    return tuple(
        slice(sign * step, None) if sign * step >= 0 else slice(sign * step) for step in offset
    )
