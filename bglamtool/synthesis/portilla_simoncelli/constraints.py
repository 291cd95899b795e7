"""What is known of the output beforehand (section 4.2). Each is put back after every round."""

from collections.abc import Callable

import numpy as np

from bglamtool.core.arrays import Array, visible_pixels
from bglamtool.imaging.steerable import (
    Shape,
    from_spectrum,
    low_gain,
    polar_grid,
    resized,
    to_spectrum,
)
from bglamtool.synthesis.options import Canvas
from bglamtool.synthesis.portilla_simoncelli.colours import Colours

_FEATHER = 1.5
_LEAST_NEARNESS = 0.2

Restore = Callable[[Array], Array]


def known_pixels(canvas: Canvas, colours: Colours) -> Restore:
    """Spatial extrapolation."""
    image = canvas.layers[0]
    known = colours.to_planes(image)
    held = canvas.keep & visible_pixels(image)
    blur = np.exp(-((np.pi * _FEATHER * polar_grid(held.shape, 0)[0]) ** 2) / 2).astype(np.float32)

    def blurred(planes: Array) -> Array:
        return from_spectrum(to_spectrum(planes) * blur).real

    nearness = np.maximum(blurred(held.astype(np.float32)), _LEAST_NEARNESS)

    def restore(planes: Array) -> Array:
        # Free pixels follow their held neighbours, or each reset would draw an edge between them.
        return np.where(held, known, planes + blurred((known - planes) * held) / nearness)

    return restore


def known_frequencies(coarse: Array, shape: Shape) -> Restore:
    """Scale extrapolation, from planes whose pixels are the means of the areas that they cover."""
    known = resized(to_spectrum(coarse), shape)
    trust = np.ones(shape, np.float32)
    for axis, (given, wanted) in enumerate(zip(coarse.shape[1:], shape, strict=True)):
        cycles = np.expand_dims(np.fft.fftfreq(wanted, 1 / wanted), 1 - axis)
        # The centres of the first pixels of the two grids are not at one place.
        known *= np.exp(1j * np.pi * cycles * (1 / wanted - 1 / given))
        if given < wanted:
            known /= np.sinc(np.clip(cycles / given, -0.5, 0.5)) / np.sinc(cycles / wanted)
            # The top of its spectrum is aliased, and a sharp cut would ring.
            trust *= low_gain((2 * cycles / given) ** 2) ** 2

    def restore(planes: Array) -> Array:
        return planes + from_spectrum(trust * (known - to_spectrum(planes))).real

    return restore
