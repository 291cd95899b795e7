"""Recognizes a round sample in a flat surround, as a scan of a drilled core has."""

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.imaging.holes import box_around

_MOST_PLANES, _MOST_SIDE, _LEAST_DIAMETER = 16, 256, 24
_SECTORS, _RIM, _LEAST_ON_RIM, _MOST_OUTSIDE = 8, 0.8, 0.08, 0.01


def surround_of(voxels: Array) -> Array | None:
    """For a 4-D volume whose texture fills a disc across any axis, the value around that disc."""
    for axis in range(3 if len(voxels) > 1 else 1):
        planes = np.moveaxis(voxels, axis, 0)
        step = max(planes.shape[1:3]) // _MOST_SIDE + 1
        planes = planes[:: len(planes) // _MOST_PLANES + 1, ::step, ::step]
        if _is_core(planes):
            return planes[0, 0, 0]
    return None


def _is_core(planes: Array) -> bool:
    differs = (planes != planes[0, 0, 0]).any(axis=(0, 3))
    if not differs.any():
        return False
    box = box_around(differs)
    inner = differs[box]
    if min(inner.shape) < max(_LEAST_DIAMETER, 0.85 * max(inner.shape)):
        return False
    down, across = np.meshgrid(*(np.linspace(-1, 1, side) for side in inner.shape), indexing="ij")
    radius = np.hypot(down, across)
    if inner[radius > 1.06].mean() > _MOST_OUTSIDE:
        return False
    sector = (np.arctan2(down, across) / (2 * np.pi) % 1 * _SECTORS).astype(int)
    rim = (radius > _RIM) & (radius <= 1)
    if any(inner[rim & (sector == n)].mean() < _LEAST_ON_RIM for n in range(_SECTORS)):
        return False
    # A plain disc is one dot of a pattern.
    middle = planes[:, box[0], box[1]][:, radius < _RIM]
    return bool((middle != middle[0, 0]).any())
