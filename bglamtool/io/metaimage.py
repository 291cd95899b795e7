"""MetaImage volumes (.mha, .mhd), through SimpleITK."""

import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import BinaryIO

from bglamtool.core.errors import InputError
from bglamtool.io.silence import silenced
from bglamtool.io.volume_checks import (
    Header,
    Request,
    Stored,
    check_voxels,
    choose_series,
    medical_library,
    spacing_of,
)

_MOST_HEADER_BYTES = 2**20


def open_metaimage(file: BinaryIO, request: Request) -> Header:
    itk = medical_library("SimpleITK", "MetaImage")
    file.seek(0)
    head = file.read(_MOST_HEADER_BYTES).decode("utf-8", "surrogateescape")

    def field(name: str, default: str = "") -> str:
        found = re.search(rf"^\s*{name}\s*=(.*)", head, re.MULTILINE)
        return found[1].strip() if found else default

    columns, rows, planes, times = [*map(int, field("DimSize").split()), 1, 1][:4]
    channels, data = int(field("ElementNumberOfChannels", "1")), field("ElementDataFile")

    def read() -> Stored:
        narrow = {"CHAR": 1, "SHORT": 2, "INT": 4, "FLOAT": 4}
        each = narrow.get(re.sub("^MET_U?", "", field("ElementType")), 8)
        check_voxels(planes, rows, columns, 2 * each * channels * times)
        time = choose_series(times, request.series)
        is_one_file = data.upper() != "LOCAL" and not re.match("LIST|.*%", data)
        if is_one_file and not (Path(request.path).parent / data).is_file():
            raise InputError(f"its data file {data} is missing; put it beside the header")
        with _on_disk(file, request, data.upper() == "LOCAL") as name, silenced() as printed:
            image = itk.ReadImage(name, imageIO="MetaImageIO")
        # MetaIO prints what is wrong with a file, and does not always fail as well.
        if re.search(rb"not read completely|[Uu]ncompress failed", printed):
            raise EOFError
        voxels = itk.GetArrayFromImage(image).reshape(times, planes, rows, columns, channels)[time]
        x, y, z = (*image.GetSpacing(), image.GetSpacing()[0])[:3]
        # Millimetres are the format's default.
        unit = field("DistanceUnits", "" if x == y == z == 1 else "mm")
        return Stored(voxels, spacing_of((z, y, x), unit, request), may_have_alpha=False)

    return Header(planes, read)


@contextmanager
def _on_disk(file: BinaryIO, request: Request, is_whole: bool) -> Iterator[str]:
    """ITK reads only by name, and a file may have come from another machine."""
    if not is_whole or (hasattr(file, "name") and os.path.isfile(request.path)):
        yield os.fspath(request.path)
        return
    with TemporaryDirectory() as folder:
        with open(name := os.path.join(folder, "volume.mha"), "wb") as copy:
            file.seek(0)
            shutil.copyfileobj(file, copy)
        yield name
