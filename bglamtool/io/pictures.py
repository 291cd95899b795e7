"""PNG, JPEG and the other formats that Pillow knows, with the 16 bits that it would drop."""

import io
import zlib
from importlib import import_module
from typing import Any, BinaryIO

import numpy as np
from PIL import Image
from PIL.ImageFile import ImageFile

from bglamtool.arrays import Array, cast_like
from bglamtool.io.decoding import ORIENTATION_TAG, check_one_page, check_size, from_palette, upright

_PNG_DEPTH_AT = 24
_ORIENTATION_SOURCES = {"exif", "Raw profile type exif", "xmp", "XML:com.adobe.xmp"}
_SAVE_OPTIONS: dict[str, dict[str, Any]] = {
    # On textures, runs alone pack about as well as the default search, in under half the time.
    ".png": {"compress_level": 1, "compress_type": zlib.Z_RLE},
    ".jpg": {"quality": 95, "subsampling": 0},
    ".webp": {"lossless": True, "exact": True, "method": 1},
}


def read_picture(file: BinaryIO, plugin: str) -> Array:
    picture = _open(file, plugin)
    picture.load()
    return _turned(_pixels(picture), picture)


def read_png(file: BinaryIO) -> Array:
    # Decoding alone skips the checksums of the pixel data.
    _open(file, "Png").verify()
    file.seek(_PNG_DEPTH_AT)
    depth = file.read(1)[0]
    picture = _open(file, "Png")
    has_key_colour = "transparency" in picture.info and picture.mode != "P"
    if has_key_colour or (depth == 16 and picture.mode != "I;16"):
        return _turned(_decode_with_libpng(file), picture)
    # Where the data ends early, Pillow leaves rows blank and says nothing; libpng objects.
    if not all(row.any() for row in np.asarray(picture)[-2:]):
        _decode_with_libpng(file)
    return _turned(_pixels(picture), picture)


def _decode_with_libpng(file: BinaryIO) -> Array:
    import imagecodecs

    file.seek(0)
    return imagecodecs.png_decode(file.read())


def read_pnm(file: BinaryIO) -> Array:
    picture = _open(file, "Ppm")
    codec, _, start, arguments = picture.tile[0]
    brightest = arguments[-1] if codec != "raw" and isinstance(arguments, tuple) else 255
    if brightest <= 255:
        pixels = _pixels(picture)
        return pixels.astype(np.uint16) if picture.mode == "I" else pixels
    shape = picture.height, picture.width, len(picture.getbands())
    file.seek(start)
    if codec == "ppm":
        samples = np.frombuffer(file.read(), ">u2", int(np.prod(shape)))
    else:
        samples = np.array(file.read().split(), np.uint16)
    return cast_like(samples.reshape(shape) * (65535 / brightest), np.dtype(np.uint16))


def _open(file: BinaryIO, plugin: str) -> ImageFile:
    # Image.open would import several plugins, and apply its own limit on pixels.
    file.seek(0)
    picture = getattr(import_module(f"PIL.{plugin}ImagePlugin"), f"{plugin}ImageFile")(file)
    check_size(picture.height, picture.width)
    check_one_page(getattr(picture, "is_animated", False))
    return picture


def _pixels(picture: Image.Image) -> Array:
    if picture.mode == "P":
        # Converting one pixel of each index lets Pillow apply the palette's transparency.
        swatch = picture.resize((256, 1))
        swatch.frombytes(bytes(range(256)))
        colours = swatch.convert("RGBA" if picture.has_transparency_data else "RGB")
        return from_palette(np.asarray(picture), np.asarray(colours)[0])
    if picture.mode in ("1", "CMYK"):
        picture = picture.convert("L" if picture.mode == "1" else "RGB")
    return np.array(picture)


def _turned(pixels: Array, picture: Image.Image) -> Array:
    if _ORIENTATION_SOURCES.isdisjoint(picture.info):
        return pixels
    try:
        return upright(pixels, picture.getexif().get(ORIENTATION_TAG))
    except Exception:
        # Damaged metadata does not spoil the pixels.
        return pixels


def write_picture(file: BinaryIO, pixels: Array, extension: str) -> None:
    if pixels.dtype == np.uint16 and pixels.ndim == 3:
        import imagecodecs

        file.write(imagecodecs.png_encode(pixels, level=1))
        return
    # Told a name and not a format, Pillow imports only the plugin that it needs.
    buffer = io.BytesIO()
    buffer.name = f"image{extension}"
    Image.fromarray(pixels).save(buffer, **_SAVE_OPTIONS.get(extension, {}))
    file.write(buffer.getbuffer())
