"""Places a volume in the scene, filtered to suit the size of its voxels in the picture."""

from itertools import pairwise

import numpy as np

from bglamtool._kernels.shading import CUBIC, LINEAR, MAJORITY, Paint
from bglamtool.core.arrays import Array
from bglamtool.imaging.tones import screen_colours
from bglamtool.reporting.solid.srgb import from_light, to_light

_DECODING = to_light(np.arange(257))
# Past this, a pixel's samples would skip voxels.
_MOST_VOXELS_A_PIXEL = 2.0
_EVEN_VOXELS = 0.35
# Seen from the front, the first plane is upright: rows run down, and planes away from the viewer.
_AXES = np.array([[0, 0, -1], [0, -1, 0], [1, 0, 0]])


def paint_of(
    volume: Array, vertices: Array, voxels_per_unit: float, pixels_per_unit: float
) -> Paint:
    """The first voxel lies at the top left front corner of the box around `vertices`."""
    colours, are_labels = screen_colours(volume)
    turned = _AXES * voxels_per_unit
    placement = np.column_stack([turned, -(vertices @ turned.T).min(axis=0)])
    voxels_a_pixel = voxels_per_unit / pixels_per_unit
    kind = MAJORITY if are_labels else CUBIC if voxels_a_pixel < 0.75 else LINEAR
    if voxels_a_pixel > _MOST_VOXELS_A_PIXEL:
        colours, kind = _shrunk(colours, voxels_a_pixel), LINEAR
        placement[:, 3] += 0.5
        placement *= np.divide(colours.shape[:3], volume.shape[:3])[:, None]
        placement[:, 3] -= 0.5
    even_within = _EVEN_VOXELS / voxels_per_unit if kind == CUBIC else 0
    voxels = np.zeros((*colours.shape[:3], 4), np.uint8)
    voxels[..., :3] = colours
    return Paint(voxels, placement, _DECODING, kind, even_within)


def _shrunk(colours: Array, factor: float) -> Array:
    """The mean light of blocks with about `factor` voxels a side."""
    deep, down, across = (
        np.linspace(0, side, max(1, round(side / factor)) + 1).round().astype(int)
        for side in colours.shape[:3]
    )
    areas = np.outer(np.diff(down), np.diff(across))[..., None]
    planes = []
    for start, stop in pairwise(deep):
        light = np.asarray(sum(_DECODING[plane] for plane in colours[start:stop]))
        light = np.add.reduceat(np.add.reduceat(light, down[:-1]), across[:-1], axis=1)
        planes.append(from_light(light / (areas * (stop - start))))
    return np.stack(planes)
