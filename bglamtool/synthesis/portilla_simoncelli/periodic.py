"""Makes an example whole and periodic, so that its borders and holes do not count as texture.

The statistics are then those of an image that exists, and can all be met at once. The steps between
opposite borders go with the smooth part of the periodic-plus-smooth split (Moisan 2011).
"""

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.imaging.holes import box_around

_RIM = 3
_LEAST_COVER = 0.7
_LEAST_KEPT = 0.65
_REGULAR_MISFIT = 0.5


def periodic_example(planes: Array, used: Array) -> Array:
    box = box_around(used)
    planes, used = planes[:, *box].copy(), used[box].copy()
    _fill_holes(planes, used)
    planes = planes[:, : _whole_periods(planes[0]), : _whole_periods(planes[0].T)].copy()
    for plane in planes:
        # Taking the smooth part away changes the values a little; they are put back by rank.
        order = np.argsort(plane - _smooth_part(plane), axis=None, kind="stable")
        plane.flat[order] = np.sort(plane, axis=None)
    return planes


def _whole_periods(plane: Array) -> int:
    """How many rows to keep: of a regular pattern, as many as lead back to the first ones."""
    count = len(plane)
    lengths = range(count - _RIM, int(count * _LEAST_KEPT), -1)
    misfits = [((plane[end : end + _RIM] - plane[:_RIM]) ** 2).mean() for end in lengths]
    if not misfits or min(misfits) >= _REGULAR_MISFIT * np.mean(misfits):
        return count
    return lengths[np.argmin(misfits)]


def _smooth_part(plane: Array) -> Array:
    """The smoothest image with the steps between the opposite borders of `plane` (Moisan 2011)."""
    steps = np.zeros(plane.shape)
    for lines, border in ((plane, steps), (plane.T, steps.T)):
        step = lines[-1] - lines[0]
        # A step no greater than those inside belongs to an example that tiles already.
        if (step**2).sum() > (np.diff(lines, axis=0) ** 2).sum(axis=1).max(initial=0):
            border[0] += step
            border[-1] -= step
    down, right = np.fft.fftfreq(plane.shape[0]), np.fft.rfftfreq(plane.shape[1])
    laplacian = np.add.outer(2 * np.cos(2 * np.pi * down), 2 * np.cos(2 * np.pi * right)) - 4
    laplacian[0, 0] = np.inf
    return np.fft.irfft2(np.fft.rfft2(steps) / laplacian, plane.shape)


def _fill_holes(planes: Array, known: Array) -> None:
    """Copies texture into the holes, by shifts that cover much of them and fit their rims."""
    while not known.all():
        rim = ~known
        for axis in (0, 1) * _RIM:
            rim = rim | np.roll(rim, 1, axis) | np.roll(rim, -1, axis)
        rim &= known
        values = planes[0] * known
        overlap = np.rint(_overlaps(rim, known))
        misfit = _overlaps(rim * values**2, known) + _overlaps(rim, values**2)
        misfit -= 2 * _overlaps(rim * values, values)
        # The added pair, of unrelated pixels, keeps a shift with no overlap from fitting best.
        misfit = (misfit + 2) / (overlap + 1)
        cover = np.rint(_overlaps(~known, known))
        misfit[cover < _LEAST_COVER * cover.max()] = np.inf
        shift = np.unravel_index(misfit.argmin(), known.shape)
        filled = np.roll(known, shift, (0, 1)) & ~known
        planes[:, filled] = np.roll(planes, shift, (1, 2))[:, filled]
        known |= filled


def _overlaps(fixed: Array, moved: Array) -> Array:
    """The sum of `fixed` times `moved`, for each shift of `moved`."""
    first, second = (np.fft.rfft2(values.astype(float)) for values in (fixed, moved))
    return np.fft.irfft2(first * second.conj(), fixed.shape)
