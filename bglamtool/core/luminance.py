"""The gray value of a colour."""

import numpy as np

from bglamtool.core.arrays import Array, cast_like, without_alpha

# Rec. 601 in 16-bit fixed point. The weights sum to 65536, so gray stored as RGB keeps its values.
_LUMA = (19595, 38470, 7471)


def luminance(image: Array) -> Array:
    """The (row, column) gray values of a (row, column, channel) image, in the image's type."""
    colour = without_alpha(image)
    if colour.shape[2] == 1:
        return colour[..., 0]
    if colour.dtype.kind in "bu" and colour.dtype.itemsize <= 2:
        return ((_weighted(colour, np.uint32(1)) + 32768) >> 16).astype(colour.dtype)
    with np.errstate(over="ignore"):
        total = _weighted(colour, np.float64(2**-16))
    if colour.dtype.itemsize < 8:
        return cast_like(total, colour.dtype)
    # In 64 bits the sum is rounded, which must neither change a gray nor carry it out of range.
    return cast_like(total, colour.dtype).clip(colour.min(axis=2), colour.max(axis=2))


def _weighted(colour: Array, unit: np.number) -> Array:
    total: Array = colour[..., 0] * (unit * _LUMA[0])
    total += colour[..., 1] * (unit * _LUMA[1])
    total += colour[..., 2] * (unit * _LUMA[2])
    return total
