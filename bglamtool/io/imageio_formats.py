"""HEIC, AVIF and DDS, through imageio. It gives 8 bits, so deeper files go to the codec itself."""

import io
import re
import struct
from typing import BinaryIO

import imagecodecs
import imageio.v3
import numpy as np
from PIL import Image

from bglamtool.core.arrays import Array, cast_like
from bglamtool.core.errors import InputError
from bglamtool.io.decoding import Decoded, check_one_page, check_size, to_full_scale
from bglamtool.io.header_checks import check_length, check_room
from bglamtool.io.pillow_formats import open_picture, orientation_in

# Primaries and transfer curves by their numbers in ITU-T H.273.
_WIDE_PRIMARIES = {9: "BT.2020", 11: "DCI-P3", 12: "Display P3"}
_HDR_CURVES = {16: "PQ", 18: "HLG"}
_AV1_HIGH_DEPTH, _AV1_TWELVE_BITS = 0x40, 0x20

_DDS_CODE_AT, _DDS_CAPS_AT, _DXGI_AT = 84, 112, 128
_DDS_CUBE_OR_VOLUME, _DXGI_CUBE = 0x200200, 4
_DXGI_RGBA, _DXGI_BGRA, _DXGI_BGRX, _DXGI_FLOAT_BLOCKS = 28, (87, 90, 91), (88, 92, 93), (95, 96)
# Pillow knows these layouts only by another number: that of BC1 to BC3 without sRGB, or of RGBA.
_DXGI_TWINS = {72: 71, 75: 74, 78: 77} | dict.fromkeys(_DXGI_BGRA + _DXGI_BGRX, _DXGI_RGBA)


def read_heic(file: BinaryIO) -> Decoded:
    """The primary picture. libheif turns it upright, whatever its EXIF repeats."""
    import pillow_heif

    content = _content(file)
    heif = pillow_heif.open_heif(content, convert_hdr_to_8bit=False, hdr_to_16bit=False)
    columns, rows = heif.size
    check_size(rows, columns)
    check_room(12 * rows * columns)
    bits = heif.info["bit_depth"]
    if bits > 8 or heif.premultiplied_alpha or _is_beyond_imageio(rows, columns):
        samples = to_full_scale(np.asarray(heif), 2**bits - 1)
    else:
        samples = _through_imageio(content, heif.primary_index)
    if heif.premultiplied_alpha:
        share = samples[..., -1:] / np.iinfo(samples.dtype).max
        samples[..., :-1] = cast_like(samples[..., :-1] / np.where(share, share, 1), samples.dtype)
    profile = heif.info.get("icc_profile")
    doubts = () if profile else _coded_colours(content)
    if len(heif) > 1:
        doubts += (f"holds {len(heif)} pictures, of which only the primary one is read",)
    return Decoded(samples, profile=profile, is_lossy=True, warnings=doubts)


def read_avif(file: BinaryIO) -> Decoded:
    picture, content = open_picture(file, "Avif"), _content(file)
    flags = [found[0] for found in re.findall(rb"av1C\x81.(.)", _boxes(content), re.DOTALL)]
    if any(flag & _AV1_HIGH_DEPTH for flag in flags):
        samples = imagecodecs.avif_decode(content)
        if samples.dtype != np.uint8:
            has_twelve = any(flag & _AV1_TWELVE_BITS for flag in flags)
            samples = to_full_scale(samples, 4095 if has_twelve else 1023)
    else:
        samples = _eight_bits(picture, content)
    profile = picture.info.get("icc_profile")
    return Decoded(
        samples,
        profile=profile,
        orientation=orientation_in({"exif": picture.info.get("exif", b"")}),
        is_lossy=True,
        warnings=() if profile else _coded_colours(content),
    )


def _boxes(content: bytes) -> bytes:
    """The box that describes the pictures of a HEIC or AVIF file."""
    start = content.find(b"meta") - 4
    return content[start : start + int.from_bytes(content[start : start + 4])]


def _coded_colours(content: bytes) -> tuple[str, ...]:
    found = re.search(rb"colrnclx\0(.)\0(.)", _boxes(content), re.DOTALL)
    space = found and (_HDR_CURVES.get(found[2][0]) or _WIDE_PRIMARIES.get(found[1][0]))
    if not space:
        return ()
    return (f"is in {space} with no ICC profile, so outputs look duller; export it with one",)


def read_dds(file: BinaryIO) -> Decoded:
    """The largest of the mipmaps."""
    content, layout = _content(file), None
    rows, columns = struct.unpack_from("<2I", content, 12)
    check_size(rows, columns)
    # No layout spends less than half a byte on a pixel.
    check_length(file, rows * columns // 2)
    check_one_page(bool(struct.unpack_from("<I", content, _DDS_CAPS_AT)[0] & _DDS_CUBE_OR_VOLUME))
    if content.startswith(b"DX10", _DDS_CODE_AT):
        layout, _, flags, count = struct.unpack_from("<4I", content, _DXGI_AT)
        check_one_page(count > 1 or bool(flags & _DXGI_CUBE))
        if layout in _DXGI_FLOAT_BLOCKS:
            check_length(file, rows * columns)
            check_room(6 * rows * columns)
            return Decoded(np.asarray(imagecodecs.dds_decode(content)))
        twin = struct.pack("<I", _DXGI_TWINS.get(layout, layout))
        content = content[:_DXGI_AT] + twin + content[_DXGI_AT + 4 :]
    try:
        picture = open_picture(io.BytesIO(content), "Dds")
    except NotImplementedError:
        raise InputError(
            "is a DDS file with a pixel format that cannot be read; export it as PNG or EXR"
        ) from None
    if picture.tile[0].codec_name == "dds_rgb":
        # This decoder would make up what is missing.
        check_length(
            file, _DXGI_AT + rows * columns * struct.unpack_from("<I", content, 88)[0] // 8
        )
    samples = _eight_bits(picture, content)
    if layout in _DXGI_BGRA + _DXGI_BGRX:
        samples = samples[..., [2, 1, 0, 3] if layout in _DXGI_BGRA else [2, 1, 0]]
    return Decoded(samples)


def _content(file: BinaryIO) -> bytes:
    file.seek(0)
    return file.read()


def _eight_bits(picture: Image.Image, content: bytes) -> Array:
    if _is_beyond_imageio(picture.height, picture.width):
        return np.array(picture.convert())
    return _through_imageio(content)


def _is_beyond_imageio(rows: int, columns: int) -> bool:
    """It cannot be told to lift Pillow's limit on pixels, which is below ours."""
    return rows * columns > (Image.MAX_IMAGE_PIXELS or np.inf)


def _through_imageio(content: bytes, index: int = 0) -> Array:
    # Left to choose, imageio would also try plugins that download their library.
    return imageio.v3.imread(content, plugin="pillow", index=index)
