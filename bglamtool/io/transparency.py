"""Gives an image that was read the meaning of its alpha channel."""

from dataclasses import replace

import numpy as np

from bglamtool.core.arrays import has_alpha
from bglamtool.core.notices import note
from bglamtool.core.raster import Raster
from bglamtool.core.transparency import alpha_role


def with_alpha_role(raster: Raster, role: str | None, name: object) -> Raster:
    pixels = raster.pixels
    if role is None and has_alpha(pixels) and not pixels[..., -1].any():
        # Some programs write a fourth channel and never fill it.
        note(f"{name}: alpha is 0 everywhere, so it is ignored; --alpha data keeps it")
        colours = pixels[..., :3] if pixels.shape[2] == 4 else pixels[..., 0]
        return replace(raster, pixels=np.ascontiguousarray(colours))
    return replace(raster, alpha=alpha_role(pixels, role, name))
