"""JPEG and the other formats that Pillow reads for us, with the depth that it would drop."""

import io
import struct
from importlib import import_module
from typing import Any, BinaryIO

import numpy as np
from PIL import Image
from PIL.ImageFile import ImageFile

from bglamtool.core.arrays import Array, has_alpha
from bglamtool.io.decoding import (
    ORIENTATION_TAG,
    Decoded,
    check_one_page,
    check_size,
    from_palette,
    range_of_bits,
)
from bglamtool.io.header_checks import check_length, check_room
from bglamtool.io.icc import from_cmyk
from bglamtool.io.spacing import INCH, from_density

_JPEG_FRAMES = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
# Huffman codes spend a bit on each block of 8x8 at least. Arithmetic ones, from 0xC9 on, may not.
_FIRST_ARITHMETIC_FRAME, _MOST_PIXELS_A_HUFFMAN_BYTE = 0xC9, 512
_ORIENTATION_SOURCES = {"exif", "Raw profile type exif", "xmp", "XML:com.adobe.xmp"}
_JFIF_METRES = {1: INCH, 2: 0.01}
_TGA_FLAGS_AT, _TGA_ALPHA_BITS = 17, 0x0F
_SAVE_OPTIONS: dict[str, dict[str, Any]] = {
    ".jpg": {"quality": 95, "subsampling": 0},
    ".webp": {"lossless": True, "exact": True, "method": 1},
}


def read_gif(file: BinaryIO) -> Decoded:
    return decoded_from(open_picture(file, "Gif"))


def read_webp(file: BinaryIO) -> Decoded:
    decoded = decoded_from(open_picture(file, "WebP"))
    file.seek(0)
    return decoded._replace(is_lossy=b"VP8L" not in file.read())


def read_tga(file: BinaryIO) -> Decoded:
    """Alpha that the header does not declare counts only if it varies."""
    decoded = decoded_from(open_picture(file, "Tga"))
    file.seek(_TGA_FLAGS_AT)
    if has_alpha(decoded.samples) and not file.read(1)[0] & _TGA_ALPHA_BITS:
        alpha = decoded.samples[..., -1]
        if alpha.min() == alpha.max() < 255:
            return decoded._replace(samples=decoded.samples[..., :-1])
    return decoded


def read_jpeg(file: BinaryIO) -> Decoded:
    """Of a file with further pictures (MPO), such as a phone's depth map, the first."""
    frame = _jpeg_frame(file)
    if frame is None or frame[0] <= 8:
        picture = open_picture(file, "Jpeg")
        decoded = decoded_from(picture)
    else:
        import imagecodecs

        file.seek(0)
        content = file.read()
        # The decoder would make up what is missing.
        if content.rfind(b"\xff\xd9") < content.rfind(b"\xff\xda"):
            raise EOFError
        samples = imagecodecs.jpeg8_decode(content)
        # Pillow reads the metadata only of a file that claims 8 bits.
        at = frame[1]
        picture = open_picture(io.BytesIO(content[:at] + b"\x08" + content[at + 1 :]), "Jpeg")
        decoded = _described(samples, picture)._replace(
            value_range=range_of_bits(frame[0], samples)
        )
    if metres := _JFIF_METRES.get(picture.info.get("jfif_unit", 0)):
        across, down = picture.info["jfif_density"]
        decoded = decoded._replace(spacing=from_density(down, across, metres))
    return decoded._replace(is_lossy=True)


def _jpeg_frame(file: BinaryIO) -> tuple[int, int] | None:
    """The bits of a sample, and where the file says so."""
    file.seek(2)
    while len(start := file.read(9)) == 9:
        lead, marker, length, *frame = struct.unpack(">BBHBHH", start)
        if lead != 0xFF or marker == 0xFF or length < 2:
            break
        if marker in _JPEG_FRAMES:
            check_size(frame[1], frame[2])
            if marker < _FIRST_ARITHMETIC_FRAME:
                check_length(file, frame[1] * frame[2] // _MOST_PIXELS_A_HUFFMAN_BYTE)
            return frame[0], file.tell() - 5
        file.seek(length - 7, io.SEEK_CUR)
    return None


def read_bmp(file: BinaryIO) -> Decoded:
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
        return Decoded(pixels if is_declared or alpha.min() < alpha.max() else pixels[..., :3])
    return decoded_from(picture)


def open_picture(file: BinaryIO, plugin: str) -> ImageFile:
    # Image.open would import several plugins, and apply its own limit on pixels.
    file.seek(0)
    picture = getattr(import_module(f"PIL.{plugin}ImagePlugin"), f"{plugin}ImageFile")(file)
    check_size(picture.height, picture.width)
    # Pillow's own pixels, their bytes, and the array.
    check_room(3 * picture.height * picture.width * len(picture.getbands()))
    check_one_page(getattr(picture, "is_animated", False))
    return picture


def decoded_from(picture: Image.Image) -> Decoded:
    picture.load()
    indices = np.array(picture) if picture.mode == "P" else None
    return _described(_pixels_of(picture), picture)._replace(indices=indices)


def _described(samples: Array, picture: Image.Image) -> Decoded:
    about = picture.info
    return Decoded(samples, profile=about.get("icc_profile"), orientation=orientation_in(about))


def _pixels_of(picture: Image.Image) -> Array:
    if picture.mode == "P":
        # Converting one pixel of each index lets Pillow apply the palette's transparency.
        swatch = picture.resize((256, 1))
        swatch.frombytes(bytes(range(256)))
        colours = swatch.convert("RGBA" if picture.has_transparency_data else "RGB")
        return from_palette(np.asarray(picture), np.asarray(colours)[0])
    if picture.mode == "L" and picture.has_transparency_data:
        return np.array(picture.convert("LA"))
    if picture.mode == "CMYK":
        if profile := picture.info.get("icc_profile"):
            return from_cmyk(np.asarray(picture), 255, profile)
        return np.array(picture.convert("RGB"))
    return np.array(picture.convert("L") if picture.mode == "1" else picture)


def orientation_in(about: dict[Any, Any]) -> object:
    """From EXIF or XMP, under the keys of Pillow's `info`."""
    if _ORIENTATION_SOURCES.isdisjoint(about):
        return None
    carrier = Image.Image()
    carrier.info = about
    try:
        return carrier.getexif().get(ORIENTATION_TAG)
    except Exception:
        # Damaged metadata does not spoil the pixels.
        return None


def encoded(pixels: Array, extension: str, **options: Any) -> memoryview:
    # Told a name and not a format, Pillow imports only the plugin that it needs.
    buffer = io.BytesIO()
    buffer.name = f"image{extension}"
    given = {name: value for name, value in options.items() if value is not None}
    Image.fromarray(pixels).save(buffer, **_SAVE_OPTIONS.get(extension, {}), **given)
    return buffer.getbuffer()
