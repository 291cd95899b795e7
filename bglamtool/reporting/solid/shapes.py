"""The built-in shapes as meshes, and the normals of any mesh."""

from itertools import product

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.core.meshes import Mesh

_AROUND = 96
_TUBE_RADIUS = 0.44
# Faces that meet at more than 50 degrees keep a sharp edge.
_CREASE_COSINE = 0.64
_MOST_NEIGHBOURS = 128


def box(sides: Array) -> Mesh:
    """A box from the origin to `sides`."""
    return _cells(np.ones((1, 1, 1), bool), np.outer(sides, [0, 1]))


def cut_box(sides: Array, corner: Array) -> Mesh:
    """`box` without the eighth in the direction `corner`, cut at whole coordinates."""
    filled = np.ones((2, 2, 2), bool)
    filled[tuple((corner >= 0).astype(int))] = False
    middle = np.where(sides < 2, sides / 2, sides // 2)
    return _cells(filled, np.stack([0 * sides, middle, sides], axis=1))


def _cells(filled: Array, edges: Array) -> Mesh:
    """The walls between the filled cells of a grid and the empty ones."""
    padded, steps, corners = np.pad(filled, 1), np.eye(3, dtype=int), []
    for cell, axis, far in product(np.argwhere(filled), range(3), (0, 1)):
        if not padded[tuple(cell + 1 + (2 * far - 1) * steps[axis])]:
            start, one, other = cell + far * steps[axis], steps[axis - 1], steps[axis - 2]
            corners += [start, start + one, start + one + other, start + other]
    vertices = edges[np.arange(3), np.array(corners)]
    return _of_quads(vertices, np.arange(len(corners)).reshape(-1, 4))


def sphere() -> Mesh:
    angles = np.linspace(0, np.pi, _AROUND // 2 + 1)
    return _revolved(np.sin(angles), np.cos(angles))


def torus() -> Mesh:
    angles = np.linspace(0, 2 * np.pi, _AROUND // 2 + 1)
    return _revolved(1 + _TUBE_RADIUS * np.cos(angles), _TUBE_RADIUS * np.sin(angles))


def _revolved(radii: Array, heights: Array) -> Mesh:
    angles = np.linspace(0, 2 * np.pi, _AROUND + 1)[:, None]
    grid = np.broadcast_arrays(radii * np.cos(angles), heights, radii * np.sin(angles))
    index = np.arange(grid[0].size).reshape(grid[0].shape)
    quads = np.stack([index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]], axis=-1)
    return _of_quads(np.stack(grid, axis=-1).reshape(-1, 3), quads.reshape(-1, 4))


def _of_quads(vertices: Array, quads: Array) -> Mesh:
    return Mesh(vertices, quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3))


def unit(vectors: Array) -> Array:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-30)


def normals(mesh: Mesh) -> tuple[Array, Array]:
    """The normal of each face, and of each of its corners, for a mesh within the unit ball.

    A corner takes the mean of the faces around it, weighted by their angles there, leaving out
    those beyond a crease. The faces need neither share vertices nor be wound alike.
    """
    corners = mesh.vertices[mesh.faces]
    edges = unit(np.roll(corners, -1, axis=1) - corners)
    of_faces = unit(np.cross(edges[:, 0], edges[:, 1]))
    angles = np.arccos(np.clip(-(edges * np.roll(edges, 1, axis=1)).sum(axis=2), -1, 1))
    cells = np.rint((mesh.vertices + 1) * 2**19).astype(np.int64)
    places = (cells << [0, 21, 42]).sum(axis=1)[mesh.faces].ravel()
    order = np.argsort(places, kind="stable")
    places, own = places[order], of_faces[order // 3]
    weighted = own * angles.reshape(-1, 1)[order]
    total, first = weighted.copy(), np.arange(len(order))
    # Sorted by place, the corners of one vertex are neighbours in the list.
    for apart in range(1, _MOST_NEIGHBOURS + 1):
        first = first[first + apart < len(order)]
        first = first[places[first] == places[first + apart]]
        cosines = (own[first] * own[first + apart]).sum(axis=1, keepdims=True)
        signs = np.sign(cosines) * (np.abs(cosines) > _CREASE_COSINE)
        total[first] += signs * weighted[first + apart]
        total[first + apart] += signs * weighted[first]
    of_corners = np.empty_like(total)
    of_corners[order] = unit(total)
    return of_faces, of_corners.reshape(-1, 3, 3)
