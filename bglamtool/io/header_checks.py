"""Tests what a header claims against its file and the memory, before a decoder acts on it."""

import io
from math import prod
from typing import Any, BinaryIO

from bglamtool.core.memory import check_memory


def check_length(file: BinaryIO, least_bytes: int) -> None:
    """For decoders that would allocate the whole picture before they miss its data."""
    place = file.tell()
    length = file.seek(0, io.SEEK_END)
    file.seek(place)
    if length < least_bytes:
        raise EOFError


def check_segments(page: Any) -> None:
    """tifffile would make up the strips or tiles that a page does not list."""
    if len(page.dataoffsets) < prod(page.chunked) and not page.is_contiguous:
        raise EOFError


def check_room(needed: int) -> None:
    check_memory(needed, "reading it")
