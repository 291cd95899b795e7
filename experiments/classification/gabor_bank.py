"""The Gabor filters of section 6.4.1 at any numbers of scales and orientations.

The feature sets `gabor` and `sglam` are fixed at 4 and 6, where these filters equal theirs.
"""

from math import log, sqrt

import numpy as np
from scipy import fft

from bglamtool.classification.features.gabor import HIGHEST, LOWEST
from bglamtool.core.arrays import Array

_MARGIN = 32


def bank(side: int, scales: int, orientations: int) -> Array:
    """(filter, row, column): the gains for square images of `side` with their margins."""
    ratio = (HIGHEST / LOWEST) ** (1 / (scales - 1))
    # Half widths at half the peak, as shares of the centre frequency, where neighbours touch.
    along = (ratio - 1) / (ratio + 1)
    across = np.tan(np.pi / (2 * orientations)) * sqrt(1 - along**2)
    steps = np.fft.fftfreq(side + 2 * _MARGIN)
    frequencies = steps + 1j * steps[:, None]
    turns = np.exp(1j * np.pi * np.arange(orientations) / orientations)
    centres = np.outer(HIGHEST / ratio ** np.arange(scales), turns).reshape(-1, 1, 1)
    gaps = frequencies - centres
    # The spectrum wraps around. Dividing by the centre turns a gap and scales it.
    gaps = ((gaps.real + 0.5) % 1 - 0.5 + 1j * ((gaps.imag + 0.5) % 1 - 0.5)) / centres
    exponents = log(2) * ((gaps.real / along) ** 2 + (gaps.imag / across) ** 2)
    return np.exp(-np.minimum(exponents, 40)).astype(np.float32)


def magnitudes(gray: Array, gains: Array) -> Array:
    """(filter, row, column), without the mean. Borders are mirrored."""
    spectrum = fft.fft2(np.pad(gray.astype(np.float32), _MARGIN, "symmetric"))
    spectrum[0, 0] = 0
    inner = slice(_MARGIN, -_MARGIN)
    return np.abs(fft.ifft(fft.ifft(spectrum * gains)[..., inner], axis=1)[:, inner])
