"""NIfTI volumes, through nibabel. The file's i, j and k are columns, rows and planes."""

import gzip
import logging
from math import prod
from typing import Any, BinaryIO

import numpy as np
from numpy.lib.recfunctions import structured_to_unstructured

from bglamtool.core.errors import InputError
from bglamtool.io.volume_checks import (
    Header,
    Request,
    Stored,
    check_voxels,
    choose_series,
    medical_library,
    spacing_of,
)


def open_nifti(file: BinaryIO, request: Request) -> Header:
    nibabel = medical_library("nibabel", "NIfTI")
    # It prints each flaw of a header that it mends.
    logging.getLogger("nibabel.global").setLevel(logging.CRITICAL)
    file.seek(0)
    stream: Any = gzip.GzipFile(fileobj=file, mode="rb") if file.read(2) == b"\x1f\x8b" else file
    file.seek(0)
    kind = nibabel.Nifti2Image if stream.read(8)[4:7] == b"n+2" else nibabel.Nifti1Image
    stream.seek(0)
    image = kind.from_file_map(kind.make_file_map({"image": stream}), mmap=False)
    columns, rows, planes, times, *rest = [*map(int, image.shape), 1, 1, 1]
    dtype = image.get_data_dtype()

    def read() -> Stored:
        if dtype.kind not in "uif" and not dtype.names:
            raise InputError(f"holds {dtype}; save integers or floats")
        is_scaled = (image.dataobj.slope, image.dataobj.inter) != (1, 0)
        check_voxels(planes, rows, columns, prod(rest) * (dtype.itemsize + 12 * is_scaled))
        time = choose_series(times, request.series)
        stored = np.asarray(image.dataobj[:, :, :, time] if times > 1 else image.dataobj)
        if dtype.names:
            stored = structured_to_unstructured(stored)
        elif is_scaled and dtype != np.float64:
            stored = stored.astype(np.float32)
        voxels = stored.reshape(columns, rows, planes, -1).transpose(2, 1, 0, 3)
        # Stored as 32-bit floats, of which the shortest decimal is what was meant.
        x, y, z = (float(str(size)) for size in image.header["pixdim"][1:4])
        unit = {1: "m", 2: "mm", 3: "um"}.get(int(image.header["xyzt_units"]) & 7, "")
        spacing = spacing_of((z if planes > 1 else x, y, x), unit, request)
        return Stored(voxels, spacing, may_have_alpha=bool(dtype.names))

    return Header(planes, read)
