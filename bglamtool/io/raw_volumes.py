"""Volumes without a header, whose size and type the user gives."""

import io
import re
from math import prod
from typing import Any, BinaryIO

import numpy as np

from bglamtool.core.errors import InputError
from bglamtool.io.volume_checks import Header, Request, Stored, check_voxels

_LAYOUT = re.compile(
    r"(\d{1,9})x(\d{1,9})(?:x(\d{1,9}))?:(u?int(?:8|16|32|64)|float(?:16|32|64))[-_:]?([bl]e)?"
)
_SIZE_IN_NAME = re.compile(r"\d{1,9}x\d{1,9}x\d{1,9}")


def open_raw(file: BinaryIO, request: Request) -> Header:
    length = file.seek(0, io.SEEK_END)
    if request.raw is None:
        raise InputError(
            f"has {length:,} bytes and no header; give its size and type as --raw WxHxD:TYPE, "
            f"such as --raw {_guess(str(request.path), length)}"
        )
    shape, dtype = _parse(request.raw)
    check_voxels(*shape)
    if (needed := prod(shape) * dtype.itemsize) != length:
        raise InputError(
            f"has {length:,} bytes, but --raw {request.raw} makes {needed:,}; "
            "check the size and the type"
        )

    def read() -> Stored:
        check_voxels(*shape, dtype.itemsize)
        voxels = np.empty((*shape, 1), dtype)
        file.seek(0)
        file.readinto(voxels.reshape(-1).view(np.uint8))  # type: ignore[attr-defined]
        return Stored(voxels)

    return Header(shape[0], read)


def _parse(text: str) -> tuple[tuple[int, int, int], np.dtype[Any]]:
    found = _LAYOUT.fullmatch(text.lower().replace(" ", ""))
    if not found:
        raise InputError(
            f"--raw is {text!r}; use WxHxD:TYPE, such as 48x48x32:uint8, 64x64x64:float32 or, "
            "for big-endian values, 64x64x64:uint16be"
        )
    dtype = np.dtype(found[4]).newbyteorder(">" if found[5] == "be" else "<")
    return (int(found[3] or 1), int(found[2]), int(found[1])), dtype


def _guess(name: str, length: int) -> str:
    """A layout that fits, from the name or as a cube. It is only ever suggested."""
    for size, kind in ((1, "uint8"), (2, "uint16"), (4, "float32")):
        cube = "x".join([str(round((length / size) ** (1 / 3)))] * 3)
        for sides in (*_SIZE_IN_NAME.findall(name), cube):
            if prod(map(int, sides.split("x"))) * size == length:
                return f"{sides}:{kind}"
    return "48x48x32:uint8"
