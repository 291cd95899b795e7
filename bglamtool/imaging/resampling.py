"""Resizes and warps images of any type, in strips, so that no large float copy is made."""

from collections.abc import Callable

import numpy as np
from PIL import Image

from bglamtool.core.arrays import Array, cast_like, has_alpha
from bglamtool.imaging.crispness import is_crisp

Shape = tuple[int, int]
Move = Callable[[Array], Array]

_PIXELS_A_STRIP = 2**20
_LANCZOS = Image.Resampling.LANCZOS


def has_palette(image: Array, valid: Array | None = None, *, is_map: bool = False) -> bool:
    """Whether the values are labels, a mask or pixel art, and must not be blended."""
    return is_crisp(
        image, np.broadcast_to(True, image.shape[:2]) if valid is None else valid, is_map
    )


def picked(values: Array, shape: Shape) -> Array:
    """Resized by taking the nearest pixel."""
    down, across = (
        ((np.arange(new) + 0.5) * (old / new)).astype(np.intp)
        for new, old in zip(shape, values.shape, strict=False)
    )
    return values.take(down, axis=0).take(across, axis=1)


def resized(plane: Array, shape: Shape) -> Array:
    """Bytes or float32 of (rows, columns), or RGB bytes, by Lanczos's filter."""
    rows, columns = shape
    step = max(_PIXELS_A_STRIP // plane.shape[1], 1)
    narrow = Image.new(Image.fromarray(plane[:1]).mode, (columns, len(plane)))
    for top in range(0, len(plane), step):
        strip = Image.fromarray(plane[top : top + step])
        narrow.paste(strip.resize((columns, strip.height), _LANCZOS, reducing_gap=2), (0, top))
    return np.array(narrow.resize((columns, rows), _LANCZOS, reducing_gap=2))


def warped(plane: Array, matrix: Array, shape: Shape) -> Array:
    """As `resized`. `matrix` takes (x, y, 1) from the result's unit square to that of `plane`."""
    # A warp does not filter, so it works from a copy that is nearly as coarse as its result.
    corners = _projected(matrix, np.array([0, 1, 1, 0]), np.array([0, 0, 1, 1]))
    sides = np.hypot(
        *((c - np.roll(c, -1)) * n for c, n in zip(corners, plane.shape, strict=False))
    )
    if (factor := max(shape[1] / sides[::2].min(), shape[0] / sides[1::2].min())) < 0.8:
        rows, columns = (max(round(side * factor), 1) for side in plane.shape[:2])
        plane = resized(plane, (rows, columns))
    pixels = np.diag([*plane.shape[1::-1], 1]) @ matrix @ np.diag([1 / shape[1], 1 / shape[0], 1])
    return np.array(
        Image.fromarray(plane).transform(
            shape[::-1],
            Image.Transform.PERSPECTIVE,
            (pixels / pixels[2, 2]).ravel()[:8].tolist(),
            Image.Resampling.BICUBIC,
        )
    )


def picked_through(values: Array, matrix: Array, shape: Shape) -> Array:
    """As `warped`, by taking the nearest pixel."""
    result = np.empty((*shape, *values.shape[2:]), values.dtype)
    down, across = ((np.arange(side) + 0.5) / side for side in shape)
    step = max(_PIXELS_A_STRIP // shape[1], 1)
    for top in range(0, shape[0], step):
        places = zip(
            _projected(matrix, across, down[top : top + step, None]), values.shape, strict=False
        )
        index = tuple((own * side).astype(np.intp).clip(0, side - 1) for own, side in places)
        result[top : top + step] = values[index]
    return result


def _projected(matrix: Array, x: Array, y: Array) -> tuple[Array, Array]:
    """Down, then across."""
    across, down, depth = (row[0] * x + row[1] * y + row[2] for row in matrix)
    return down / depth, across / depth


def blended(image: Array, move: Move, pick: Move, valid: Array | None, role: str | None) -> Array:
    """A (row, column, channel) image after `move`. Hidden or missing pixels do not bleed in."""
    weights = valid
    if has_alpha(image) and role != "data" and not image[..., -1].all():
        weights = image[..., -1] > 0 if valid is None else valid & (image[..., -1] > 0)
    if weights is None and image.dtype == np.uint8 and image.shape[2] == 3:
        return move(image)
    result = pick(image)
    shares = None if weights is None else move(weights.astype(np.float32))
    for channel, plane in enumerate(np.moveaxis(image, 2, 0)):
        is_alpha = has_alpha(image) and channel == image.shape[2] - 1
        # A cut-out keeps its crisp edge, and a hole its extent.
        if is_alpha and (role == "hole" or has_palette(plane[..., None], is_map=True)):
            continue
        if plane.dtype == np.uint8 and (weights is None or is_alpha):
            result[..., channel] = move(plane)
            continue
        seen = plane if weights is None or is_alpha else plane[weights]
        low, high = (float(seen.min()), float(seen.max())) if seen.size else (0, 0)
        if low == high:
            continue
        # As shares of their range, values of any size keep their precision in 32 bits.
        scaled, half = np.empty(plane.shape, np.float32), high / 2 - low / 2
        for row, out in zip(plane, scaled, strict=True):
            out[:] = (row.astype(np.float64).clip(low, high) / 2 - low / 2) / half
        if shares is None or is_alpha:
            moved, known = move(scaled), np.array(True)
        else:
            moved, known = move(scaled * weights) / np.maximum(shares, 0.1), shares > 0.1
        moved = moved.clip(0, 1).astype(np.float64)
        values = cast_like(low * (1 - moved) + high * moved, image.dtype)
        np.copyto(result[..., channel], values, where=known)
    return result
