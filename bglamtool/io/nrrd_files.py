"""NRRD volumes, through pynrrd. The fastest axis in space is that of the columns."""

import bz2
import gzip
import io
import re
from contextlib import ExitStack
from math import prod
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.core.errors import InputError
from bglamtool.core.raster import Spacing
from bglamtool.io.header_checks import check_room
from bglamtool.io.volume_checks import (
    Header,
    Request,
    Stored,
    check_voxels,
    choose_series,
    medical_library,
    spacing_of,
)

_OF_SPACE = ("domain", "space", "???", "none")
_KINDS = {2: "2-vector", 3: "RGB-color", 4: "RGBA-color"}
# NRRD has no kind for these two channels.
_OWN_FIELD, _GRAY_AND_ALPHA = "channels", "gray alpha"
_INFLATERS: dict[str, Any] = {"gz": gzip.open, "bz": bz2.open}


def open_nrrd(file: BinaryIO, request: Request) -> Header:
    nrrd = medical_library("nrrd", "NRRD")
    file.seek(0)
    header = nrrd.read_header(file)
    sizes = [int(size) for size in header["sizes"]]
    space = _axes_in_space(header)
    others = [axis for axis in range(len(sizes)) if axis not in space]
    if len(space) not in (2, 3) or sum(sizes[axis] > 1 for axis in others) > 1:
        raise InputError(f"has axes of the sizes {sizes}; save x, y, z and at most one more")
    columns, rows, planes = [*(sizes[axis] for axis in space), 1][:3]
    kinds = header.get("kinds", ["domain"] * len(sizes))

    def read() -> Stored:
        check_voxels(planes, rows, columns)
        stored = _data(nrrd, header, file, request).transpose(*space[::-1], *others)
        voxels = stored.reshape(planes, rows, columns, -1)
        if others and (kinds[others[0]] == "time" or (request.series and voxels.shape[3] > 1)):
            voxels = voxels[..., choose_series(voxels.shape[3], request.series), None]
        has_alpha = "RGBA-color" in kinds or header.get(_OWN_FIELD) == _GRAY_AND_ALPHA
        return Stored(voxels, _spacing(header, space, request), may_have_alpha=has_alpha)

    return Header(planes, read)


def _axes_in_space(header: dict[str, Any]) -> list[int]:
    sizes = header["sizes"]
    axes = list(range(len(sizes)))
    if "kinds" in header:
        axes = [axis for axis in axes if header["kinds"][axis] in _OF_SPACE]
    if len(axes) > 3 and "space directions" in header:
        axes = [axis for axis in axes if np.isfinite(_length(header["space directions"][axis]))]
    if len(axes) == 4:
        return axes[1:] if sizes[axes[0]] < sizes[axes[3]] else axes[:3]
    return axes


def _length(direction: Any) -> float:
    return np.nan if direction is None else float(np.linalg.norm(direction))


def _data(nrrd: Any, header: dict[str, Any], file: Any, request: Request) -> Array:
    """Only as much as the header promises is inflated, which pynrrd does not see to."""
    header = dict(header)
    size = prod(map(int, header["sizes"])) * nrrd.reader._determine_datatype(header).itemsize
    check_room(3 * size)
    with ExitStack() as stack:
        if name := header.pop("data file", None) or header.pop("datafile", None):
            if not (data := Path(request.path).parent / name).is_file():
                raise InputError(f"its data file {name} is missing; put it beside the header")
            file = stack.enter_context(open(data, "rb"))
        if inflate := _INFLATERS.get(header["encoding"][:2]):
            for _ in range(header.pop("line skip", 0) or header.pop("lineskip", 0)):
                if not file.readline():
                    raise EOFError
            skip = max(header.get("byte skip", 0), header.get("byteskip", 0), 0)
            check_room(3 * size + skip)
            file, header["encoding"] = io.BytesIO(inflate(file).read(size + skip)), "raw"
        return nrrd.read_data(header, file)


def _spacing(header: dict[str, Any], space: list[int], request: Request) -> Spacing | None:
    if "space directions" in header:
        sizes = [_length(header["space directions"][axis]) for axis in space]
    elif "spacings" in header:
        sizes = [header["spacings"][axis] for axis in space]
    else:
        return None
    units = [unit for unit in header.get("space units") or header.get("units") or () if unit]
    # In a patient's space, ITK and Slicer mean millimetres and do not say so.
    unit = units[0] if units else "mm" if "space" in header and set(sizes) != {1} else ""
    x, y, z = [*sizes, sizes[0]][:3]
    return spacing_of((z, y, x), unit, request)


def write_nrrd(file: BinaryIO, volume: Array, spacing: Spacing | None) -> None:
    nrrd, channels = medical_library("nrrd", "NRRD"), volume.shape[3]
    extra = int(channels > 1)
    header: dict[str, Any] = {
        "encoding": "raw",
        "kinds": [_KINDS.get(channels)] * extra + ["domain"] * 3,
    }
    if channels == 2:
        header[_OWN_FIELD] = _GRAY_AND_ALPHA
    if spacing:
        header["space dimension"] = 3
        header["space directions"] = np.vstack(
            [np.full((extra, 3), np.nan), np.diag(spacing.sizes[::-1])]
        )
        if spacing.unit:
            header["space units"] = [spacing.unit] * 3
    # NRRD has no 16-bit floats.
    values = volume.astype(np.float32) if volume.dtype == np.float16 else volume
    nrrd.write(buffer := io.BytesIO(), values if extra else values[..., 0], header, index_order="C")
    content = buffer.getvalue()
    end = content.index(b"\n\n")
    # Its comments hold the time, and one seed must give the same bytes.
    file.write(re.sub(rb"\n#[^\n]*", b"", content[:end]))
    file.write(memoryview(content)[end:])
