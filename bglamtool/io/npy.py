"""Images as NumPy files."""

from math import prod
from typing import IO, Any, BinaryIO

import numpy as np
from numpy.lib import format as npy

from bglamtool.core.arrays import Array
from bglamtool.core.errors import InputError
from bglamtool.io.decoding import check_size
from bglamtool.io.header_checks import check_length, check_room


def read_header(file: IO[bytes]) -> tuple[tuple[int, ...], np.dtype[Any]]:
    file.seek(0)
    read = (
        npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
    )
    shape, _, dtype = read(file)
    return shape, dtype


def read_npy(file: BinaryIO) -> Array:
    """Checks the header first, because NumPy allocates whatever it claims."""
    shape, dtype = read_header(file)
    if dtype.kind not in "buif":
        raise InputError(f"holds {dtype}; save integers or floats")
    if len(shape) < 2 or shape[2:] not in ((), (1,), (2,), (3,), (4,)):
        raise InputError(f"has shape {shape}; save (rows, columns) or (rows, columns, 1 to 4)")
    check_size(*shape[:2])
    check_length(file, prod(shape) * dtype.itemsize)
    check_room(prod(shape) * dtype.itemsize)
    file.seek(0)
    return npy.read_array(file, allow_pickle=False)
