"""A studio of many weak lights: a soft key, a dome all around, and the shadow on the floor."""

import numpy as np
from PIL import Image

from bglamtool._kernels.raster import rasterize
from bglamtool._kernels.shading import Lights
from bglamtool.core.arrays import Array
from bglamtool.core.meshes import Mesh
from bglamtool.core.threads import map_threads
from bglamtool.reporting.solid.camera import Camera, frame_of
from bglamtool.reporting.solid.shapes import unit

_KEYS, _DOME = 32, 128
_KEY_STRENGTH, _DOME_STRENGTH = 0.88, 1.35
_KEY_TURN, _KEY_RISE, _KEY_RADIUS = -48.0, 46.0, 0.36
_MAP_SIDE = 150
_FLOOR_SIDE = 160
_SHADOW_OPACITY, _FAINT = 1.1, 0.22
_SHADOW_MARGIN = 0.14


def studio(mesh: Mesh, azimuth: float, elevation: float, threads: int) -> Lights:
    """Lights that turn with the viewer, with the shadows that `mesh` casts in each."""
    from_below = min(elevation, 0)
    key = _spiral(_KEYS, np.cos(_KEY_RADIUS)) @ frame_of(
        azimuth + _KEY_TURN, _KEY_RISE + from_below
    )
    dome = _spiral(_DOME, -1) @ frame_of(azimuth, 90)
    # The lower half stands for light that the floor gives back.
    sky = 1 + 0.55 * dome[:, 1]
    strengths = np.concatenate(
        [np.full(_KEYS, _KEY_STRENGTH / _KEYS), sky * _DOME_STRENGTH / _DOME]
    )
    towards = np.vstack([key, dome])
    across = unit(np.cross(towards, np.eye(3)[np.abs(towards).argmin(axis=1)]))
    frames = np.stack([across, np.cross(towards, across), towards], axis=1).astype(np.float32)
    maps = np.full((len(frames), _MAP_SIDE, _MAP_SIDE), np.inf, np.float32)
    half = (_MAP_SIDE - 1) / 2
    scale, shift = np.array([[half, half, -1], [half, half, 0]], np.float32)

    def cast(light: int) -> None:
        rasterize(mesh.vertices @ (frames[light].T * scale) + shift, mesh.faces, 0, maps[light])

    map_threads(cast, range(len(frames)), threads)
    return Lights(frames, strengths.astype(np.float32), maps, _KEYS)


def _spiral(count: int, lowest: float) -> Array:
    """Directions spread evenly over the part of a sphere where z is above `lowest`."""
    steps = np.arange(count) + 0.5
    heights, angles = 1 - (1 - lowest) * steps / count, steps * np.pi * (3 - 5**0.5)
    radii = np.sqrt(1 - heights**2)
    return np.stack([radii * np.cos(angles), radii * np.sin(angles), heights], axis=1)


def floor_shadow(lights: Lights, camera: Camera, level: float, rows: int, columns: int) -> Array:
    """For each pixel, the share of light that the object keeps from a floor at y = `level`."""
    if camera.eye[1] <= level:
        return np.zeros((rows, columns), np.float32)
    coarse = [max(1, _FLOOR_SIDE * side // max(rows, columns)) for side in (columns, rows)]
    places = np.stack(np.meshgrid(*((np.arange(side) + 0.5) / side for side in coarse)), axis=-1)
    rays = camera.rays(places * (columns, rows))
    points = camera.eye + rays * (level - camera.eye[1]) / np.minimum(rays[..., 1:2], -1e-6)
    # The last point is above the object, where nothing is in the way.
    probes = np.vstack([points.reshape(-1, 3), (0, 2, 0)]).astype(np.float32)
    light = np.empty(len(probes), np.float32)
    lights.on_floor(probes, light)
    shadow = _blurred(1 - light[:-1].reshape(rays.shape[:2]) / light[-1])
    # Its faint skirt is cut off, smoothly.
    shadow = np.maximum(np.hypot(shadow, _FAINT) - 1.1 * _FAINT, 0)
    # It fades out before the border, so that the picture blends into a page of the same colour.
    inside = np.minimum(np.minimum(places, 1 - places) / _SHADOW_MARGIN, 1)
    shadow = shadow * (inside**2 * (3 - 2 * inside)).prod(axis=-1) * _SHADOW_OPACITY
    picture = Image.fromarray(shadow.astype(np.float32))
    return np.asarray(picture.resize((columns, rows), Image.Resampling.BICUBIC)).clip(0, 1)


def _blurred(image: Array) -> Array:
    """Hides the steps between the shadows of single lights."""
    for _ in range(6):
        padded = np.pad(image, ((1, 1), (0, 0)), "edge")
        image = ((padded[:-2] + padded[2:] + 2 * image) / 4).T
    return image
