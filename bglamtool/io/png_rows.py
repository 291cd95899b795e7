"""Filters and deflates a PNG's rows in strips, which threads can share."""

import zlib
from collections.abc import Iterator

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.core.threads import map_stream

_BYTES_A_STRIP = 2**18
_ZLIB_HEADER, _LAST_BLOCK = b"\x78\x01", b"\x03\x00"
_SUB, _UP, _AVERAGE = 1, 2, 3
_ROWS_A_TRIAL = 4


def packed_rows(image: Array, threads: int) -> Iterator[bytes]:
    """The parts of one zlib stream, which do not depend on `threads`."""
    step = max(_BYTES_A_STRIP // image[0].nbytes, 1)

    def pack(top: int) -> tuple[Array, bytes]:
        lines = _filtered(image, top, top + step)
        # On textures, runs alone pack about as well as the default search, in half the time.
        packer = zlib.compressobj(1, wbits=-15, strategy=zlib.Z_RLE)
        return lines, packer.compress(lines.data) + packer.flush(zlib.Z_SYNC_FLUSH)

    checksum, start = 1, _ZLIB_HEADER
    tops = range(0, len(image), step)
    for top, (lines, part) in zip(tops, map_stream(pack, tops, threads), strict=True):
        checksum = zlib.adler32(lines.data, checksum)
        yield start + part + (_LAST_BLOCK + checksum.to_bytes(4)) * (top == tops[-1])
        start = b""


def _filtered(image: Array, top: int, bottom: int) -> Array:
    """Each row's filter and its bytes. The filter that leaves the least serves the whole strip."""
    rows = np.ascontiguousarray(image[max(top - 1, 0) : bottom], image.dtype.newbyteorder(">"))
    size = image[0, 0].nbytes
    padded = np.zeros((len(rows) + (top == 0), size + image[0].nbytes), np.uint8)
    padded[-len(rows) :, size:] = rows.reshape(len(rows), -1).view(np.uint8)

    def residue(kind: int, every: int) -> Array:
        own, left, up = (
            part[::every] for part in (padded[1:, size:], padded[1:, :-size], padded[:-1, size:])
        )
        if kind == _AVERAGE:
            return own - ((left & up) + ((left ^ up) >> 1))
        return own - (left if kind == _SUB else up)

    def cost(kind: int) -> int:
        # The distances of bytes from 0, of which -128 has none as a signed byte.
        return int(np.abs(residue(kind, _ROWS_A_TRIAL).view(np.int8)).view(np.uint8).sum())

    best = min((_SUB, _UP, _AVERAGE), key=cost)
    lines = np.full((len(padded) - 1, 1 + image[0].nbytes), best, np.uint8)
    lines[:, 1:] = residue(best, 1)
    return lines
