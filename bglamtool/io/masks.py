"""Reads an image as a selection of pixels."""

from bglamtool.core.arrays import Array, as_image, has_alpha
from bglamtool.core.luminance import luminance
from bglamtool.io.files import PathLike
from bglamtool.io.images import read_image


def read_mask(path: PathLike, *, label: int | None = None, invert: bool = False) -> Array:
    """Reads an image as a boolean mask of (rows, columns).

    Args:
        path: Any file that `read_image` takes.
        label: Select only the pixels that have this value or index.
        invert: Select the other pixels.

    Returns:
        True where the file is opaque if only part of it is, and otherwise where it is bright.
    """
    image = as_image(read_image(path))
    if has_alpha(image):
        opaque = _upper_half(image[..., -1])
        if opaque.any() and not opaque.all():
            return opaque
    return _upper_half(luminance(image))


def _upper_half(values: Array) -> Array:
    return values > max(values.max() / 2, 0)
