"""What the library accepts as a mesh."""

from typing import NamedTuple

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.core.errors import InputError
from bglamtool.core.limits import MAX_TRIANGLES


class Mesh(NamedTuple):
    """A surface of triangles, with y pointing up."""

    vertices: Array
    """(count, 3) positions: x, y, z."""
    faces: Array
    """(count, 3) indices into `vertices`, from 0."""


def check_triangles(count: int) -> None:
    if count > MAX_TRIANGLES:
        raise InputError(f"the mesh has more than {MAX_TRIANGLES:,} triangles; simplify it")


def checked_mesh(mesh: Mesh) -> Mesh:
    """`mesh` without unused vertices, as 64-bit floats and 32-bit indices."""
    vertices, faces = np.asarray(mesh.vertices), np.asarray(mesh.faces)
    if not faces.size:
        raise InputError("the mesh has no faces; export it as a surface, not as points or lines")
    for array, kinds in ((vertices, "uif"), (faces, "ui")):
        if array.shape[1:] != (3,) or array.dtype.kind not in kinds:
            raise InputError(
                f"the mesh has an array of {array.shape} {array.dtype}; use (count, 3) numbers "
                "for the vertices and (count, 3) integers for the faces"
            )
    check_triangles(len(faces))
    if faces.min() < 0 or faces.max() >= len(vertices):
        raise InputError("a face of the mesh names a vertex that is not there; export it again")
    used, faces = np.unique(faces.ravel(), return_inverse=True)
    vertices = vertices[used].astype(np.float64)
    # NaN fails this too.
    if not np.abs(vertices).max() < 1e100:
        raise InputError("the mesh has vertices that are NaN or infinite; remove them")
    if np.ptp(vertices, axis=0).max() < 1e-100:
        raise InputError("all the vertices of the mesh lie at one point; export it again")
    return Mesh(vertices, faces.reshape(-1, 3).astype(np.int32))
