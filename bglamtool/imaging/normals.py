"""Normal maps: how to tell one, and how to give its vectors unit length."""

import numpy as np

from bglamtool.core.arrays import Array, cast_like
from bglamtool.imaging.sampling import bands_of, some_pixels

_MOST_SAMPLES = 4096


def normal_zero(image: Array, used: Array, is_named: bool = False) -> float | None:
    """The value that stands for 0 if `image` holds three-channel normals, and otherwise None.

    Less is asked of one that `is_named` as a normal map.
    """
    if image.shape[2] < 3 or image.dtype.kind == "b":
        return None
    pixels = some_pixels(image, used)
    pixels = pixels[:: len(pixels) // _MOST_SAMPLES | 1, :3].T.astype(float, order="C")
    top = _top(image)
    if not pixels.size or np.abs(pixels).max() > 2 * top:
        return None
    zeros = (top / 2,) if image.dtype.kind == "u" else (top / 2, 0.0)
    fitting = (z for z in zeros if _are_normals((pixels - z) / (top - z), z == 0, is_named))
    return next(fitting, None)


def unit_normals(image: Array, zero: float) -> Array:
    """A copy in which each vector has unit length. One that has it within rounding stays exact."""
    scale, result = _top(image) - zero, image.copy()
    step = np.finfo(image.dtype).eps if image.dtype.kind == "f" else 1
    work = np.result_type(image.dtype, np.float32)
    for band in bands_of(image):
        planes = np.moveaxis(result[band], 2, 0)[:3]
        vectors = planes.astype(work, order="C")
        vectors -= zero
        lengths = np.sqrt(np.einsum("ijk,ijk->jk", vectors, vectors))
        # Opposite normals cancel, and leave no direction but that of the surface.
        is_lost = lengths < 0.02 * scale
        is_off = np.abs(lengths - scale) > 0.87 * step
        if is_lost.any():
            vectors[:, is_lost], lengths[is_lost] = [[0], [0], [1]], 1
        vectors *= scale / lengths
        vectors += zero
        for plane, new in zip(planes, cast_like(vectors, image.dtype), strict=True):
            plane[...] = np.where(is_off, new, plane)
    return result


def _top(image: Array) -> float:
    return 1.0 if image.dtype.kind == "f" else float(np.iinfo(image.dtype).max)


def _are_normals(vectors: Array, is_signed: bool, is_named: bool) -> bool:
    x, y, z = vectors
    lengths = np.sort(np.sqrt(np.square(vectors).sum(axis=0)))
    short, middle, long, longest = lengths[(np.array([0.05, 0.5, 0.9, 0.98]) * len(x)).astype(int)]
    # Maps that were shrunk or compressed have many short vectors, but hardly any long ones.
    if middle < 0.7 or longest > 1.2 or abs(long - 1) > (0.15 if is_named else 0.05):
        return False
    # A map of two channels leaves the third empty or full, for its reader to work out.
    if z.mean() < -0.9 or (np.ptp(z) == 0 and longest > 1.01):
        return False
    if is_named:
        return True
    # In tangent space they lean every way about the third axis. The colours of a photograph that
    # lie there rise and fall together.
    is_unit = short > 0.98 and longest < 1.02
    if max(abs(x.mean()), abs(y.mean())) < 0.1 and np.mean(z < -0.05) < 0.02:
        if is_signed and min(x.min(), y.min()) >= 0:
            return False
        return bool(is_unit or np.mean((x - x.mean()) * (y - y.mean())) < 0.6 * x.std() * y.std())
    # In any other space, only many directions tell them from a plain colour of that length.
    return bool(is_unit and np.square(vectors.mean(axis=1)).sum() < 0.9)
