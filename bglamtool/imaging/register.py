"""Whether two images show the same surface, and how to lay one over the other."""

import numpy as np

from bglamtool.core.arrays import Array, cast_like, without_alpha

_SIDE = 256
# Of the correlation of edges: its least value, and by how many deviations it must beat chance.
_LEAST_LIKENESS, _LEAST_DEVIATIONS = 0.1, 5
_SHIFTS = 16


def edges_of(image: Array) -> Array:
    """How fast a reduced copy changes at each pixel, less how fast it does nearby."""
    from scipy.ndimage import uniform_filter

    step = -(-max(image.shape[:2]) // _SIDE)
    rows, columns = (side // step for side in image.shape[:2])
    if min(rows, columns) < 3:
        return np.zeros((1, 1))
    blocks = without_alpha(image)[: rows * step, : columns * step]
    small = blocks.reshape(rows, step, columns, step, -1).mean(axis=(1, 3), dtype=float)
    small /= np.abs(small).max() or 1
    slopes = np.sqrt(np.square(np.gradient(small, axis=(0, 1))).sum(axis=(0, 3)))
    edges = slopes - uniform_filter(slopes, 9)
    return (edges - edges.mean()) / (edges.std() or 1)


def line_up(edges: Array, others: Array) -> bool:
    """Whether two results of `edges_of` agree much better in place than when one is shifted."""
    if edges.shape != others.shape:
        return False
    shifts = np.arange(1, _SHIFTS + 1)[:, None] * [0.618, 0.755] % 1 * edges.shape
    chance = [np.mean(edges * np.roll(others, tuple(by), (0, 1))) for by in shifts.astype(int)]
    return bool(np.mean(edges * others) > max(_LEAST_LIKENESS, _LEAST_DEVIATIONS * np.std(chance)))


def stretched(image: Array, shape: tuple[int, ...], crisp: bool) -> Array:
    """`image` over (rows, columns) of `shape`. A `crisp` one gets no new values."""
    if crisp:
        rows, columns = (
            ((np.arange(new) + 0.5) * old / new).astype(int)
            for old, new in zip(image.shape[:2], shape, strict=True)
        )
        return image[rows][:, columns]
    from PIL import Image

    planes = (Image.fromarray(plane.astype(np.float32)) for plane in np.moveaxis(image, 2, 0))
    resized = (plane.resize((shape[1], shape[0]), Image.Resampling.BILINEAR) for plane in planes)
    return np.dstack([cast_like(np.asarray(plane), image.dtype) for plane in resized])
