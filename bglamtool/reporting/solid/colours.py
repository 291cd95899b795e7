"""The colours in which a volume is shown, and sRGB's relation to light."""

import numpy as np

from bglamtool.core.arrays import Array, cast_like
from bglamtool.imaging.labels import label_values
from bglamtool.imaging.tones import value_range

_BYTE = np.dtype(np.uint8)
# Grays that are closer than this are hard to tell apart once they are shaded.
_LEAST_CONTRAST = 32


def visible(volume: Array) -> tuple[Array, bool]:
    """A 4-D volume as 8-bit gray or RGB, and whether it holds labels. Alpha is dropped.

    Gray labels that lie close together, such as 0, 1 and 2, are spread from black to white.
    """
    colour = volume[..., : 1 if volume.shape[3] < 3 else 3]
    labels = label_values(colour)
    low, high = value_range(colour)
    if colour.shape[3] == 1 and labels is not None and len(labels) > 1:
        grays = _as_bytes(labels[:, 0], low, high)
        if np.diff(grays).min() < _LEAST_CONTRAST:
            grays = cast_like(np.linspace(0, 255, len(labels)), _BYTE)
        return np.stack([grays[np.searchsorted(labels[:, 0], plane)] for plane in colour]), True
    if colour.dtype == _BYTE:
        are_ids = colour.shape[3] == 1 and labels is None and colour.max() < _LEAST_CONTRAST
        if not are_ids:
            return colour, labels is not None
        high = float(colour.max())
    return np.stack([_as_bytes(plane, low, high) for plane in colour]), labels is not None


def _as_bytes(values: Array, low: float, high: float) -> Array:
    # Halved, so that the widest floats do not overflow.
    share = (values.astype(np.float64) / 2 - low / 2) / max(high / 2 - low / 2, 1e-300)
    return np.minimum(share * 256, 255).astype(_BYTE)


def to_light(values: Array) -> Array:
    """Linear light, from sRGB values of 0 to 255."""
    share = values / 255
    curved = ((share + 0.055) / 1.055) ** 2.4
    return np.where(share <= 0.04045, share / 12.92, curved).astype(np.float32)


def from_light(light: Array) -> Array:
    """sRGB bytes, from linear light."""
    curved = 1.055 * light ** (1 / 2.4) - 0.055
    return cast_like(255 * np.where(light <= 0.0031308, 12.92 * light, curved), _BYTE)
