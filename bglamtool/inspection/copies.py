"""Two facts about an output that are no flaws: how much of it is copied, and whether it tiles."""

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.inspection.flaws import middle_value, spaced

_REDUCED_SIDE = 44
# In a lattice, the best shift at a reduced size is not always the one that was copied.
_SHIFTS = 4
_PROBES, _PROBE = 256, 4
# As a share of the example's deviation: what compression or levelled light may change.
_SAME = 0.15


def copied_share(example: Array, output: Array) -> float:
    """The largest share of the gray `example` that reappears in `output` under one shift.

    The output wraps around. Of one over four times as wide or high, a corner is searched.
    """
    output = output[: 4 * len(example), : 4 * example.shape[1]]
    rows, columns = (side - _PROBE + 1 for side in example.shape)
    if min(rows, columns) < 1:
        return 0.0
    tops, lefts = np.divmod(spaced(rows * columns, _PROBES), columns)
    down, right = np.divmod(np.arange(_PROBE * _PROBE), _PROBE)
    ys, xs = tops[:, None] + down, lefts[:, None] + right
    is_whole = ~np.isnan(example[ys, xs].sum(axis=1))
    if not is_whole.any():
        return 0.0
    ys, xs = ys[is_whole], xs[is_whole]
    probes = example[ys, xs]
    same = _SAME * float(probes.std()) + 1e-6
    factor = max(min(round(example.size**0.5 / _REDUCED_SIDE), *example.shape, *output.shape), 1)

    def misses(shifts: Array, some: tuple[slice, slice]) -> Array:
        y, x = (shifts[:, axis, None, None] + at[some] for axis, at in enumerate((ys, xs)))
        found = output[y % len(output), x % output.shape[1]]
        return np.fmin(np.abs(found - probes[some]), 1)

    shifts, step = _likeliest_shifts(example, output, factor), factor
    around = np.indices((5, 5)).reshape(2, -1).T - 2
    while step > 1:
        step = -(-step // 3)
        tries = shifts[:, None] + step * around
        costs = np.sqrt(misses(tries.reshape(-1, 2), np.s_[::3, :1])).mean(axis=(1, 2))
        shifts = tries[np.arange(len(tries)), costs.reshape(len(tries), -1).argmin(axis=1)]
    share = float((misses(shifts, np.s_[:, :]).mean(axis=2) < same).mean(axis=1).max())
    return min(share, output.size / example.size)


def _likeliest_shifts(example: Array, output: Array, factor: int) -> Array:
    """By phase correlation of the two, reduced by `factor`."""
    small = []
    for plane in (example, output):
        rows, columns = (side // factor for side in plane.shape)
        strips = plane[: rows * factor, : columns * factor].reshape(rows, factor, -1).sum(axis=1)
        sums = sum((strips[:, x::factor] for x in range(1, factor)), strips[:, ::factor])
        small.append(np.nan_to_num(sums - middle_value(sums[::4, ::4])))
    shape = [-(-max(sides) // 16) * 16 for sides in zip(*(s.shape for s in small), strict=True)]
    cross = np.fft.rfft2(small[1], shape) * np.fft.rfft2(small[0], shape).conj()
    match = np.fft.irfft2(cross / (np.abs(cross) ** 0.8 + 1e-12), shape)
    best = np.argpartition(match, -_SHIFTS, axis=None)[-_SHIFTS:]
    peak = np.stack(np.divmod(best, shape[1]), axis=1)
    # A peak past the middle of what is left stands for a shift up or to the left.
    is_back = 2 * peak > np.add(small[1].shape, shape) - small[0].shape
    return (peak - is_back * shape) * factor


def tiles(gray: Array) -> bool:
    """Whether the steps across both borders are like those between other rows and columns."""
    for plane in (gray, gray.T):
        if len(plane) < 2:
            continue
        near = np.arange(min(4, len(plane) - 1))
        firsts = np.concatenate([[-1], near, len(plane) - 2 - near, spaced(len(plane) - 1, 48)])
        steps = np.fmax(np.abs(plane[firsts] - plane[firsts + 1]), 0).mean(axis=1)
        beside = steps[1 : 1 + 2 * len(near)].max()
        if steps[0] > max(1.25 * beside, 1.1 * middle_value(steps[1:], 0.95)) + 1e-3:
            return False
    return True
