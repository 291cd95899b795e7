"""Reads and writes images and masks. A format's library is imported only when it is needed."""

import io
from collections.abc import Callable, Sequence
from functools import partial
from typing import BinaryIO

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from bglamtool.core.arrays import Array, as_image
from bglamtool.core.errors import InputError
from bglamtool.core.raster import Raster, Spacing
from bglamtool.io import pillow_formats
from bglamtool.io.decoding import plain, refusing_damage
from bglamtool.io.files import PathLike, open_input, open_output
from bglamtool.io.formats import SIGNATURE_BYTES, Format, identify, output_format
from bglamtool.io.npy import read_npy
from bglamtool.io.pnm import read_pnm
from bglamtool.io.transparency import with_alpha_role

_READERS: dict[str, Callable[[BinaryIO], Array]] = {
    "PNG": pillow_formats.read_png,
    "JPEG": pillow_formats.read_jpeg,
    "BMP": pillow_formats.read_bmp,
    "WebP": partial(pillow_formats.read_picture, plugin="WebP"),
    "GIF": partial(pillow_formats.read_picture, plugin="Gif"),
    "TGA": partial(pillow_formats.read_picture, plugin="Tga"),
    "PNM": read_pnm,
    "NPY": read_npy,
}


def read_image(path: PathLike) -> Array:
    """Reads an image, upright and at the file's own depth.

    Args:
        path: A PNG, TIFF, JPEG, WebP, BMP, GIF, PNM, TGA or NPY file. The content tells the format,
            not the extension.

    Returns:
        (rows, columns), or with 2 to 4 channels last: gray and alpha, RGB, or RGBA.
    """
    with open_input(path) as opened:
        try:
            file = opened if opened.seekable() else io.BytesIO(opened.read())
            form = identify(file.read(SIGNATURE_BYTES), path)
            return _plain(as_image(_decode(file, form)))
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        except OSError as error:
            raise InputError(f"{path}: cannot be read ({error.strerror})") from None


def load_image(
    path: PathLike,
    *,
    bands: Sequence[int] | None = None,
    nodata: float | None = None,
    alpha: str | None = None,
    spacing: Spacing | None = None,
) -> Raster:
    """Reads an image together with what its file says about it.

    Args:
        path: Any file that `read_image` takes.
        bands: One band or three, counted from 1, to read as gray or RGB.
        nodata: A value that marks missing pixels, beside NaN and any that the file names.
        alpha: What transparency means: "hole", "texture" or "data". By default it is chosen.
        spacing: The size of a pixel, in the place of the file's.
    """
    return with_alpha_role(Raster(read_image(path), spacing=spacing), alpha, path)


def check_writable(path: PathLike, dtype: DTypeLike, channels: int) -> None:
    """Refuses an unknown extension, or a format that would lose depth or alpha."""
    output_format(path, dtype, channels)


def write_image(path: PathLike, image: ArrayLike | Raster) -> None:
    """Writes an image, whole or not at all.

    Args:
        path: The file to write. Its extension names the format; .tif and .npy hold any type.
        image: (rows, columns), or with 1 to 4 channels last.

    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     write_image(f"{folder}/deep.png", np.array([[0, 40000]], np.uint16))
    ...     read_image(f"{folder}/deep.png").tolist()
    [[0, 40000]]
    """
    pixels = as_image(image.pixels if isinstance(image, Raster) else image)
    form = output_format(path, pixels.dtype, pixels.shape[2])
    if max(pixels.shape[:2]) > form.longest_side:
        raise InputError(
            f"{path}: {form.name} holds at most {form.longest_side} pixels a side; use .png or .tif"
        )
    pixels = _plain(pixels)
    with open_output(path) as file:
        if form.name == "NPY":
            np.save(file, pixels, allow_pickle=False)
        elif form.name == "TIFF":
            from bglamtool.io.tiff import write_tiff

            write_tiff(file, pixels)
        else:
            pillow_formats.write_picture(file, pixels, form.extensions[0])


def _decode(file: BinaryIO, form: Format) -> Array:
    with refusing_damage(form.name):
        if form.name == "TIFF":
            from bglamtool.io.tiff import read_tiff

            return read_tiff(file)
        return _READERS[form.name](file)


def _plain(image: Array) -> Array:
    """With gray in two dimensions."""
    return plain(image[..., 0] if image.shape[2] == 1 else image)
