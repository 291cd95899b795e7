"""Values between the voxels of a volume that repeats on all axes, and plane cuts through it.

Points and directions are (plane, row, column), and a voxel's centre has whole coordinates.
"""

from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from bglamtool.core.arrays import Array, as_volume, cast_like
from bglamtool.core.errors import InputError, check_integer
from bglamtool.core.limits import MAX_VOLUME_SIDE
from bglamtool.imaging.labels import label_values


def sample(volume: Array, points: Array, *, nearest: bool = False) -> Array:
    """The (..., channel) values of a 4-D volume at (..., 3) points.

    Trilinear values are floats; the `nearest` ones keep the volume's type.
    """
    sides = volume.shape[:3]
    if nearest:
        index = np.floor(points + 0.5).astype(np.intp) % sides
        return volume[index[..., 0], index[..., 1], index[..., 2]]
    real = np.result_type(volume.dtype, np.float32)
    below = np.floor(points)
    past, index = (points - below).astype(real), below.astype(np.intp)
    ends = [
        (
            (index[..., axis] % side, 1 - past[..., axis]),
            ((index[..., axis] + 1) % side, past[..., axis]),
        )
        for axis, side in enumerate(sides)
    ]
    total = np.zeros((*points.shape[:-1], volume.shape[3]), real)
    for (plane, deep), (row, down), (column, across) in product(*ends):
        total += volume[plane, row, column] * (deep * down * across)[..., None]
    return total


def section_axes(normal: ArrayLike) -> Array:
    """Unit vectors as rows: the normal, and down and rightwards in a section across it.

    Across an axis of the volume they are the other two axes, in the order that indexing gives.
    """
    try:
        ahead = np.array(normal, float).reshape(3)
    except (TypeError, ValueError):
        ahead = np.zeros(3)
    if not (np.isfinite(ahead).all() and ahead.any()):
        raise InputError(f"the direction is {normal!r}; use three numbers that are not all 0")
    ahead /= np.abs(ahead).max()
    axes = [ahead / np.linalg.norm(ahead)]
    for axis in np.delete(np.eye(3), np.abs(ahead).argmax(), axis=0):
        rest = axis - sum((axis * earlier).sum() * earlier for earlier in axes)
        axes.append(rest / np.linalg.norm(rest))
    return np.array(axes)


def section(
    volume: ArrayLike,
    normal: ArrayLike,
    offset: float,
    size: int | tuple[int, int],
    *,
    nearest: bool | None = None,
) -> Array:
    """The cut across `normal` at `offset` voxels from the first voxel, at one pixel a voxel.

    `size` is a side or (rows, columns). The image has the volume's type and channels. Label
    volumes are sampled at the nearest voxel and others trilinearly, unless `nearest` says which;
    saying it spares a pass over the volume.

    >>> volume = np.arange(24).reshape(2, 3, 4)
    >>> bool((section(volume, (0, 1, 0), 2, (2, 4)) == volume[:, 2]).all())
    True
    """
    voxels = as_volume(volume)
    ahead, down, across = section_axes(normal)
    rows, columns = (
        np.arange(check_integer("the section's size", side, 1, MAX_VOLUME_SIDE))
        for side in (size if isinstance(size, tuple) else (size, size))
    )
    points = offset * ahead + rows[:, None, None] * down + columns[:, None] * across
    if nearest is None:
        nearest = label_values(voxels) is not None
    image = sample(voxels, points, nearest=nearest)
    image = image if nearest else cast_like(image, voxels.dtype)
    return image[..., 0] if np.ndim(volume) == 3 else image
