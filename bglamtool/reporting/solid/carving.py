"""Draws an object that is carved from a volume."""

import math

import numpy as np
from numpy.typing import ArrayLike
from PIL import ImageColor

from bglamtool._kernels.raster import rasterize
from bglamtool._kernels.shading import SAMPLES, Surface
from bglamtool.core.arrays import Array, as_volume, cast_like
from bglamtool.core.errors import InputError, check_choice, check_integer
from bglamtool.core.limits import MAX_RENDER_SIDE, MAX_VOLUME_SIDE
from bglamtool.core.memory import check_memory
from bglamtool.core.meshes import Mesh, checked_mesh
from bglamtool.core.threads import map_threads, thread_count
from bglamtool.reporting.solid import shapes
from bglamtool.reporting.solid.camera import Camera, frame_of, framing
from bglamtool.reporting.solid.lighting import floor_shadow, studio
from bglamtool.reporting.solid.paint import paint_of
from bglamtool.reporting.solid.srgb import from_light, to_light

SHAPES = ("cube", "cut", "sphere", "torus")
_BAND_ROWS = 32
_BYTES_A_PIXEL = 10


def render(
    volume: ArrayLike,
    shape: str | Mesh = "cube",
    *,
    size: int | tuple[int, int] = 640,
    view: tuple[float, float] = (35, 25),
    span: int | None = None,
    background: str = "#e9ecef",
    shadow: bool = True,
    threads: int | None = None,
) -> Array:
    """An 8-bit picture of an object carved from a volume.

    Args:
        volume: The (plane, row, column[, channel]) array to carve.
        shape: "cube", "cut", "sphere", "torus" or a `Mesh`.
        size: The picture's side, or (rows, columns).
        view: The viewer's turn to the right and rise, in degrees; (0, 0) faces the first plane.
        span: How many voxels lie along the object's longest side; the volume repeats as needed. By
            default the volume's longest side does, and a cube takes the volume's proportions.
        background: A CSS colour, or "transparent" for an RGBA picture.
        shadow: Whether the object casts a shadow on the floor.
        threads: How many threads to use; by default all cores. The result is the same.

    >>> render(np.indices((8, 8, 8)).sum(axis=0) % 2, "sphere", size=(24, 32)).shape
    (24, 32, 3)
    """
    voxels, threads, backdrop = as_volume(volume), thread_count(threads), parse_colour(background)
    rows, columns = _checked_size(size)
    needed = voxels.nbytes + voxels[..., 0].size + _BYTES_A_PIXEL * rows * columns
    check_memory(needed, f"a picture of {columns}x{rows} from this volume")
    azimuth, elevation = _checked_view(view)
    if span is not None:
        span = check_integer("span", span, 2, MAX_VOLUME_SIDE)
    frame = frame_of(azimuth, elevation)
    # From centre to centre, so that the faces of a cube show voxels and not blends of two.
    sides = np.maximum(np.array(voxels.shape[2::-1] if span is None else [span] * 3) - 1.0, 0.01)
    mesh = _in_unit_ball(_mesh_of(shape, sides, frame[2]))
    camera = framing(mesh.vertices, frame, rows, columns)
    voxels_per_unit = float(sides.max() / np.ptp(mesh.vertices, axis=0).max())
    paint = paint_of(voxels, mesh.vertices, voxels_per_unit, camera.pixels_per_unit)
    lights = studio(mesh, azimuth, elevation, threads)
    floor = np.zeros((rows, 1), np.float32)
    if shadow:
        floor = floor_shadow(lights, camera, float(mesh.vertices[:, 1].min()), rows, columns)
    projected = _at_samples(camera, mesh.vertices)
    eye = camera.eye.astype(np.float32)
    surface = Surface(mesh.vertices, projected, mesh.faces, *shapes.normals(mesh), eye)

    def draw(top: int) -> Array:
        band = np.zeros((min(_BAND_ROWS, rows - top), columns, 4), np.float32)
        depths = np.zeros((len(band) * SAMPLES, columns * SAMPLES), np.float32)
        nearest = np.full(depths.shape, -1, np.int32)
        rasterize(projected, mesh.faces, top * SAMPLES, depths, nearest)
        surface.shade(paint, lights, nearest, top * SAMPLES, band)
        return _composed(band, floor[top : top + _BAND_ROWS, :, None], backdrop)

    return np.vstack(map_threads(draw, range(0, rows, _BAND_ROWS), threads))


def parse_colour(name: str) -> Array | None:
    """The linear light of a colour, or None for "transparent"."""
    if name == "transparent":
        return None
    try:
        colour = ImageColor.getrgb(name)
    except (ValueError, TypeError, AttributeError):
        colour = None
    if colour is None or len(colour) != 3:
        raise InputError(
            f"background is {name!r}; use a name such as white, a code such as '#20242b', "
            "or transparent"
        )
    return to_light(np.array(colour))


def _checked_size(size: int | tuple[int, int]) -> list[int]:
    sides = size if isinstance(size, tuple | list) and len(size) == 2 else (size, size)
    return [check_integer("a side of the size", side, 1, MAX_RENDER_SIDE) for side in sides]


def _checked_view(view: tuple[float, float]) -> tuple[float, float]:
    try:
        azimuth, elevation = map(float, view)
    except (TypeError, ValueError):
        azimuth = elevation = math.nan
    if not (math.isfinite(azimuth) and abs(elevation) <= 90):
        raise InputError(f"view is {view}; use a turn in degrees, and a rise from -90 to 90")
    return azimuth, elevation


def _mesh_of(shape: str | Mesh, sides: Array, towards_viewer: Array) -> Mesh:
    if isinstance(shape, Mesh):
        return checked_mesh(shape)
    check_choice("shape", shape, SHAPES)
    if shape == "cube":
        return shapes.box(sides)
    if shape == "cut":
        return shapes.cut_box(sides, towards_viewer)
    return shapes.sphere() if shape == "sphere" else shapes.torus()


def _in_unit_ball(mesh: Mesh) -> Mesh:
    centred = mesh.vertices - (mesh.vertices.min(axis=0) + mesh.vertices.max(axis=0)) / 2
    vertices = centred / np.linalg.norm(centred, axis=1).max()
    return Mesh(
        np.ascontiguousarray(vertices, np.float32), np.ascontiguousarray(mesh.faces, np.int32)
    )


def _at_samples(camera: Camera, vertices: Array) -> Array:
    projected = camera.project(vertices)
    projected[:, :2] = projected[:, :2] * SAMPLES - 0.5
    return np.ascontiguousarray(projected, np.float32)


def _composed(band: Array, shadow: Array, backdrop: Array | None) -> Array:
    """The object over its shadow, over the backdrop if there is one."""
    light, uncovered = band[..., :3], np.maximum(1 - band[..., 3:], 0)
    if backdrop is not None:
        return from_light(light + uncovered * (1 - shadow) * backdrop)
    # Viewers blend sRGB values and not light, which would make the shadow darker.
    alpha = 1 - uncovered * (1 - shadow) ** (1 / 2.2)
    colour = from_light(light / np.maximum(alpha, 1e-6))
    return np.dstack([colour, cast_like(alpha * 255, colour.dtype)])
