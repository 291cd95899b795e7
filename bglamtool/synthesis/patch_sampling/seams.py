"""How much of each pixel a new patch takes from what lies under it.

An overlap is either feathered (Liang et al. 2001), or cut along the path of least error, which
dynamic programming finds (Efros and Freeman 2001).
"""

from itertools import pairwise

import numpy as np

from bglamtool.core.arrays import Array, cast_like
from bglamtool.synthesis.patch_sampling.layout import Span


def feathered(down: Span, across: Span) -> Array:
    """Shares that rise linearly through each overlap."""
    return np.outer(_ramp(down), _ramp(across))


def _ramp(span: Span) -> Array:
    shares = np.ones(len(span.pixels), np.float32)
    shares[: span.before] = np.arange(1, span.before + 1) / (span.before + 1)
    shares[::-1][: span.after] = np.arange(1, span.after + 1) / (span.after + 1)
    return shares


def cut(errors: Array, down: Span, across: Span) -> Array:
    """True inside the cheapest path through the `errors` of each overlap."""
    inside = np.ones(errors.shape, bool)
    for span, costs, taken in ((across, errors, inside), (down, errors.T, inside.T)):
        for width, step in ((span.before, 1), (span.after, -1)):
            if width:
                path = cheapest_path(costs[:, ::step][:, :width])
                taken[:, ::step][:, :width] &= np.arange(width) >= path[:, None]
    return inside


def cheapest_path(costs: Array) -> Array:
    """A column for each row, at most one from that of the row before, of least total cost."""
    totals = np.full((len(costs), costs.shape[1] + 2), np.inf)
    totals[:, 1:-1] = costs
    for above, row in pairwise(totals):
        row[1:-1] += np.minimum(np.minimum(above[:-2], above[2:]), above[1:-1])
    path = [int(totals[-1].argmin())]
    for row in totals[-2::-1]:
        path.append(path[-1] - 1 + int(row[path[-1] - 1 : path[-1] + 2].argmin()))
    return np.array(path[::-1]) - 1


def blend(old: Array, new: Array, shares: Array) -> Array:
    """In the pixels' own type, and exact where they agree or a share is whole."""
    shares = shares[..., None].repeat(new.shape[2], axis=2)
    if shares.dtype == bool:
        return np.where(shares, new, old)
    rest = 1 - shares
    mixed = cast_like(old * rest + new * shares, new.dtype)
    within = np.minimum(np.maximum(mixed, np.minimum(old, new)), np.maximum(old, new))
    return np.where(rest == 0, new, within)
