"""The transfer curve of sRGB, between stored values and linear light."""

import numpy as np

from bglamtool.core.arrays import Array, cast_like


def to_light(values: Array) -> Array:
    """Linear light, from sRGB values of 0 to 255."""
    share = values / 255
    curved = ((share + 0.055) / 1.055) ** 2.4
    return np.where(share <= 0.04045, share / 12.92, curved).astype(np.float32)


def from_light(light: Array) -> Array:
    """sRGB bytes, from linear light."""
    curved = 1.055 * light ** (1 / 2.4) - 0.055
    return cast_like(255 * np.where(light <= 0.0031308, 12.92 * light, curved), np.dtype(np.uint8))
