"""PNG, JPEG and the other formats that Pillow knows, with the 16 bits that it would drop."""

import io
import struct
import zlib
from importlib import import_module
from typing import Any, BinaryIO

import numpy as np
from PIL import Image
from PIL.ImageFile import ImageFile

from bglamtool.core.arrays import Array
from bglamtool.io.decoding import ORIENTATION_TAG, check_one_page, check_size, from_palette, upright
from bglamtool.io.header_checks import check_length, check_room

_PNG_DEPTH_AT = 24
_JPEG_FRAMES = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
# Huffman codes spend a bit on each block of 8x8 at least. Arithmetic ones, from 0xC9 on, may not.
_FIRST_ARITHMETIC_FRAME, _MOST_PIXELS_A_HUFFMAN_BYTE = 0xC9, 512
_ORIENTATION_SOURCES = {"exif", "Raw profile type exif", "xmp", "XML:com.adobe.xmp"}
_SAVE_OPTIONS: dict[str, dict[str, Any]] = {
    # On textures, runs alone pack about as well as the default search, in under half the time.
    ".png": {"compress_level": 1, "compress_type": zlib.Z_RLE},
    ".jpg": {"quality": 95, "subsampling": 0},
    ".webp": {"lossless": True, "exact": True, "method": 1},
}


def read_picture(file: BinaryIO, plugin: str) -> Array:
    picture = open_picture(file, plugin)
    picture.load()
    return _turned(pixels_of(picture), picture)


def read_png(file: BinaryIO) -> Array:
    # Decoding alone skips the checksums of the pixel data.
    open_picture(file, "Png").verify()
    file.seek(_PNG_DEPTH_AT)
    depth = file.read(1)[0]
    picture = open_picture(file, "Png")
    has_key_colour = "transparency" in picture.info and picture.mode != "P"
    if has_key_colour or (depth == 16 and picture.mode != "I;16"):
        return _turned(_decode_with_libpng(file), picture)
    # Where the data ends early, Pillow leaves rows blank and says nothing; libpng objects.
    if not all(row.any() for row in np.asarray(picture)[-2:]):
        _decode_with_libpng(file)
    return _turned(pixels_of(picture), picture)


def _decode_with_libpng(file: BinaryIO) -> Array:
    import imagecodecs

    file.seek(0)
    return imagecodecs.png_decode(file.read())


def read_jpeg(file: BinaryIO) -> Array:
    """Of a file with further pictures (MPO), such as a phone's depth map, the first."""
    frame = _jpeg_frame(file)
    if frame is None or frame[0] <= 8:
        return read_picture(file, "Jpeg")
    import imagecodecs

    file.seek(0)
    content = file.read()
    # The decoder would make up what is missing.
    if content.rfind(b"\xff\xd9") < content.rfind(b"\xff\xda"):
        raise EOFError
    return imagecodecs.jpeg8_decode(content)


def _jpeg_frame(file: BinaryIO) -> tuple[int, int, int] | None:
    """The bits of a sample, the rows and the columns."""
    file.seek(2)
    while len(start := file.read(9)) == 9:
        lead, marker, length, *frame = struct.unpack(">BBHBHH", start)
        if lead != 0xFF or marker == 0xFF or length < 2:
            break
        if marker in _JPEG_FRAMES:
            check_size(frame[1], frame[2])
            if marker < _FIRST_ARITHMETIC_FRAME:
                check_length(file, frame[1] * frame[2] // _MOST_PIXELS_A_HUFFMAN_BYTE)
            return frame[0], frame[1], frame[2]
        file.seek(length - 7, io.SEEK_CUR)
    return None


def read_bmp(file: BinaryIO) -> Array:
    """The fourth byte of a pixel is alpha if it varies. Writers disagree on how to declare it."""
    picture = open_picture(file, "Bmp")
    tile = picture.tile[0]
    if isinstance(tile.args, tuple) and tile.args[0] in ("BGRX", "BGRA"):
        check_length(file, 4 * picture.width * picture.height)
        file.seek(tile.offset)
        content = file.read(4 * picture.width * picture.height)
        whole = Image.frombytes("RGBA", picture.size, content, "raw", "BGRA", *tile.args[1:])
        pixels = np.array(whole)
        alpha = pixels[..., 3]
        is_declared = picture.mode == "RGBA" and alpha.any()
        return pixels if is_declared or alpha.min() < alpha.max() else pixels[..., :3]
    return pixels_of(picture)


def open_picture(file: BinaryIO, plugin: str) -> ImageFile:
    # Image.open would import several plugins, and apply its own limit on pixels.
    file.seek(0)
    picture = getattr(import_module(f"PIL.{plugin}ImagePlugin"), f"{plugin}ImageFile")(file)
    check_size(picture.height, picture.width)
    # Pillow's own pixels, their bytes, and the array.
    check_room(3 * picture.height * picture.width * len(picture.getbands()))
    check_one_page(getattr(picture, "is_animated", False))
    return picture


def pixels_of(picture: Image.Image) -> Array:
    if picture.mode == "P":
        # Converting one pixel of each index lets Pillow apply the palette's transparency.
        swatch = picture.resize((256, 1))
        swatch.frombytes(bytes(range(256)))
        colours = swatch.convert("RGBA" if picture.has_transparency_data else "RGB")
        return from_palette(np.asarray(picture), np.asarray(colours)[0])
    if picture.mode == "L" and picture.has_transparency_data:
        return np.array(picture.convert("LA"))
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
