"""PNG. Its metadata is kept from the decoders, which would refuse sound pixels on its account."""

import io
import struct
import zlib
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, BinaryIO

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.io.decoding import Decoded, range_of_bits
from bglamtool.io.pillow_formats import decoded_from, open_picture, orientation_in
from bglamtool.io.png_rows import packed_rows
from bglamtool.io.spacing import from_density

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_SIGNATURE_END, _DEPTH_AT = 8, 24
_COLOUR_TYPES = {1: 0, 2: 4, 3: 2, 4: 6}
# Beside the critical chunks, whose names begin with a capital.
_FOR_DECODERS = (b"tRNS", b"acTL", b"fcTL", b"fdAT")
_MOST_UNPACKED = 2**26
_XMP, _EXIF_AS_TEXT = b"XML:com.adobe.xmp", b"Raw profile type exif"


def read_png(file: BinaryIO) -> Decoded:
    file.seek(0)
    content, about = _split(file.read())
    picture = open_picture(io.BytesIO(content), "Png")
    has_key_colour = "transparency" in picture.info and picture.mode != "P"
    if has_key_colour or (content[_DEPTH_AT] == 16 and picture.mode != "I;16"):
        decoded = Decoded(_decode_with_libpng(content))
    else:
        # Where the data ends early, Pillow leaves rows blank and says nothing; libpng objects.
        if not all(row.any() for row in np.asarray(picture)[-2:]):
            _decode_with_libpng(content)
        decoded = decoded_from(picture)
    return decoded._replace(
        profile=about.get("profile"),
        spacing=about.get("spacing"),
        value_range=range_of_bits(about.get("bits"), decoded.samples),
        orientation=orientation_in(about),
    )


def _split(content: bytes) -> tuple[bytes, dict[str, Any]]:
    """The file with only what makes its pixels, and what the rest says."""
    kept: list[bytes | memoryview] = [content[:_SIGNATURE_END]]
    about: dict[str, Any] = {}
    for kind, chunk in _chunks(content):
        is_sound = zlib.crc32(chunk[4:-4]) == int.from_bytes(chunk[-4:])
        if kind[:1].isupper() or kind in _FOR_DECODERS:
            if not is_sound:
                raise ValueError
            kept.append(chunk)
        elif is_sound:
            with suppress(ValueError, IndexError, struct.error, zlib.error):
                about |= _metadata(kind, bytes(chunk[8:-4]))
    return b"".join(kept), about


def _chunks(content: bytes) -> Iterator[tuple[bytes, memoryview]]:
    start, kind = _SIGNATURE_END, b""
    while kind != b"IEND":
        length, kind = struct.unpack_from(">I4s", content, start)
        if not kind.isalpha():
            raise ValueError
        is_last = kind == b"IEND"
        yield (
            kind,
            memoryview(_chunk(kind, b""))
            if is_last
            else memoryview(content)[start : start + length + 12],
        )
        start += length + 12


def _metadata(kind: bytes, body: bytes) -> dict[str, Any]:
    key, _, rest = body.partition(b"\0")
    if kind == b"iCCP":
        return {"profile": _unpacked(rest[1:])}
    if kind == b"pHYs":
        across, down, is_metric = struct.unpack(">IIB", body)
        return {"spacing": from_density(down, across, 1)} if is_metric else {}
    if kind == b"sBIT":
        return {"bits": body[0]}
    if kind == b"eXIf":
        return {"exif": body}
    if kind in (b"tEXt", b"zTXt", b"iTXt") and key in (_XMP, _EXIF_AS_TEXT):
        if kind == b"iTXt":
            text = rest[2:].split(b"\0", 2)[2]
            text = _unpacked(text) if rest[0] else text
        else:
            text = _unpacked(rest[1:]) if kind == b"zTXt" else rest
        return {key.decode(): text.decode("latin-1")}
    return {}


def _unpacked(packed: bytes) -> bytes:
    return zlib.decompressobj().decompress(packed, _MOST_UNPACKED)


def _decode_with_libpng(content: bytes) -> Array:
    import imagecodecs

    return imagecodecs.png_decode(content)


def write_png(
    file: BinaryIO,
    pixels: Array,
    profile: bytes | None,
    density: tuple[int, int] | None,
    threads: int = 1,
) -> None:
    """`density` counts pixels in a metre, across and down."""
    image = np.atleast_3d(pixels * np.uint8(255) if pixels.dtype.kind == "b" else pixels)
    rows, columns, channels = image.shape
    header = struct.pack(">IIBB3x", columns, rows, 8 * image.itemsize, _COLOUR_TYPES[channels])
    file.write(_SIGNATURE + _chunk(b"IHDR", header))
    if profile:
        file.write(_chunk(b"iCCP", b"ICC profile\0\0" + zlib.compress(profile)))
    if density:
        file.write(_chunk(b"pHYs", struct.pack(">IIB", *density, 1)))
    for part in packed_rows(image, threads):
        file.write(_chunk(b"IDAT", part))
    file.write(_chunk(b"IEND", b""))


def _chunk(kind: bytes, body: bytes) -> bytes:
    return len(body).to_bytes(4) + kind + body + zlib.crc32(kind + body).to_bytes(4)
