"""The Netpbm formats, with what Pillow lacks: 16-bit colour, PAM, and floats in colour."""

import re
from math import prod
from typing import BinaryIO

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.io.decoding import Decoded, check_one_page, check_size, to_full_scale
from bglamtool.io.icc import from_cmyk
from bglamtool.io.pillow_formats import decoded_from, open_picture

_MOST_HEADER_BYTES = 2**16
_PAM_COLOURS = {(b"GRAYSCALE", 2): [0], (b"RGB", 4): [0, 1, 2]}
_PAM_FIELDS = (b"HEIGHT", b"WIDTH", b"DEPTH", b"MAXVAL")


def read_pnm(file: BinaryIO) -> Decoded:
    file.seek(0)
    start = file.read(_MOST_HEADER_BYTES)
    return _read_pam(file, start) if start.startswith(b"P7") else Decoded(_read_older(file, start))


def _read_older(file: BinaryIO, start: bytes) -> Array:
    if header := re.match(rb"PF\s+(\d+)\s+(\d+)\s+(\S+)\s", start):
        file.seek(header.end())
        order = "<" if float(header[3]) < 0 else ">"
        return _samples(file, (int(header[2]), int(header[1]), 3), f"{order}f4")[::-1].copy()
    picture = open_picture(file, "Ppm")
    codec, _, offset, arguments = picture.tile[0]
    shape = picture.height, picture.width, len(picture.getbands())
    brightest = 65535 if picture.mode == "I" else 255
    if codec != "raw" and isinstance(arguments, tuple):
        brightest = arguments[-1]
    file.seek(offset)
    if start.startswith((b"P5", b"P6")):
        return _read_binary(file, shape, brightest)
    if brightest <= 255:
        return decoded_from(picture).samples
    words = re.sub(rb"#.*", b"", file.read()).split()
    return to_full_scale(np.array(words, np.uint16).reshape(shape), brightest)


def _read_pam(file: BinaryIO, start: bytes) -> Decoded:
    end = start.index(b"\nENDHDR\n") + len(b"\nENDHDR\n")
    fields = dict(re.findall(rb"^\s*(\w+)[ \t]+(\d+)", start[:end], re.MULTILINE))
    rows, columns, channels, brightest = (int(fields[name]) for name in _PAM_FIELDS)
    if not (channels >= 1 and 1 <= brightest <= 65535):
        raise ValueError
    file.seek(end)
    samples = _read_binary(file, (rows, columns, channels), brightest)
    named = re.search(rb"^\s*TUPLTYPE[ \t]+(\w+)", start[:end], re.MULTILINE)
    kind = named[1].upper() if named else b""
    if kind.startswith(b"CMYK") and channels in (4, 5):
        colours = from_cmyk(samples[..., :4], np.iinfo(samples.dtype).max)
        return Decoded(np.dstack([colours, samples[..., 4:]]))
    if kind and channels in (2, 4) and not kind.endswith((b"ALPHA", b"RGBA")):
        return Decoded(samples, default=_PAM_COLOURS.get((kind, channels), []))
    return Decoded(samples, default=[] if channels > 4 else None)


def _read_binary(file: BinaryIO, shape: tuple[int, int, int], brightest: int) -> Array:
    return to_full_scale(_samples(file, shape, "u1" if brightest <= 255 else ">u2"), brightest)


def _samples(file: BinaryIO, shape: tuple[int, int, int], dtype: str) -> Array:
    check_size(*shape[:2])
    content, count = file.read(), prod(shape)
    end = count * np.dtype(dtype).itemsize
    # A stream of frames is one file after another.
    check_one_page(re.match(rb"P[1-7F]\s", content[end : end + 3]) is not None)
    return np.frombuffer(content, dtype, count).reshape(shape)
