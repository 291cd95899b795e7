"""Images and volumes of any type as pictures for a screen."""

import base64
import io

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image

from bglamtool.core.arrays import as_image, has_alpha
from bglamtool.imaging.tones import screen_colours
from bglamtool.reporting.theme import PAPER


def picture_of(image: ArrayLike) -> Image.Image:
    """8-bit gray or RGB, with paper behind what is transparent."""
    pixels = as_image(image)
    colours = screen_colours(pixels[None])[0][0]
    picture = Image.fromarray(colours[..., 0] if colours.shape[2] == 1 else colours)
    if not has_alpha(pixels):
        return picture
    alpha = pixels[..., -1].astype(float).clip(0)
    cover = Image.fromarray(np.rint(alpha / (alpha.max() or 1) * 255).astype(np.uint8))
    return Image.composite(picture.convert("RGB"), Image.new("RGB", picture.size, PAPER), cover)


def scaled(picture: Image.Image, factor: float) -> Image.Image:
    """Enlarged pixels stay sharp."""
    width, height = (max(1, round(side * factor)) for side in picture.size)
    method = Image.Resampling.NEAREST if factor >= 1 else Image.Resampling.LANCZOS
    return picture.resize((width, height), method)


def data_uri(picture: Image.Image, *, exact: bool = True) -> str:
    """The picture as text for a page: a PNG, or if it need not be `exact` a JPEG."""
    form, buffer = "png" if exact else "jpeg", io.BytesIO()
    picture.save(buffer, form, quality=90, subsampling=0, compress_level=3)
    return f"data:image/{form};base64,{base64.b64encode(buffer.getvalue()).decode()}"
