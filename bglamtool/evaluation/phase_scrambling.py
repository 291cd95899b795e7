"""A copy of a texture with its spectrum and histogram, but none of its shapes.

Shapes lie in the phases of the Fourier transform. So those are drawn at random, and the texture's
values are put back by rank.
"""

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.core.seeds import uniform

_LEAST_PIXELS = 2**14
_MOST_COPIES = 4


def scrambled(planes: Array) -> Array:
    """Each plane with random phases and then its own values again, in their new order.

    Small planes are scrambled several times over, so that chance plays less of a part.
    """
    planes = np.repeat(planes, np.clip(_LEAST_PIXELS // planes.size, 1, _MOST_COPIES), axis=0)
    result = np.full(planes.shape, np.nan, np.float32)
    for key, (plane, out) in enumerate(zip(planes, result, strict=True)):
        known = ~np.isnan(plane)
        values = np.sort(plane[known])
        if not len(values):
            continue
        spectrum = np.fft.rfft2(np.where(known, plane - values.mean(), 0))
        angles = (2 * np.pi * uniform(key, spectrum.size)).astype(np.float32)
        turns = (np.cos(angles) + 1j * np.sin(angles)).reshape(spectrum.shape)
        noise = np.fft.irfft2(spectrum * _mirrored(turns), plane.shape)[known]
        ranked = np.empty_like(values)
        ranked[np.argsort(noise)] = values
        out[known] = ranked
    return result


def _mirrored(turns: Array) -> Array:
    """A real image's first column of frequencies is its own conjugate, or it loses strength."""
    half = (len(turns) - 1) // 2
    turns[len(turns) - half :, 0] = turns[half:0:-1, 0].conj()
    return turns
