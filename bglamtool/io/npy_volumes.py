"""Volumes as NumPy files and archives."""

import zipfile
from math import prod
from typing import IO

import numpy as np
from numpy.lib import format as npy

from bglamtool.core.arrays import Array, is_volume_shape
from bglamtool.core.errors import InputError
from bglamtool.io.header_checks import check_room
from bglamtool.io.npy import read_header
from bglamtool.io.volume_checks import check_voxels


def read_npy_volume(file: IO[bytes]) -> Array:
    shape, dtype = read_header(file)
    if dtype.kind not in "buif":
        raise InputError(f"holds {dtype}; save a volume of integers or floats")
    if not is_volume_shape(shape) or shape[3:] > (4,):
        raise InputError(
            f"has shape {shape}, which is no volume; save (planes, rows, more than 4 columns) or "
            "(planes, rows, columns, 1 to 4)"
        )
    check_voxels(*shape[:3])
    check_room(prod(shape) * dtype.itemsize)
    file.seek(0)
    return npy.read_array(file, allow_pickle=False)


def read_npz_volume(file: IO[bytes]) -> Array:
    with zipfile.ZipFile(file) as archive:
        names = archive.namelist()
        if "manifest.json" in names:
            raise InputError("is a model, not a volume; make a volume with synthesize3d")
        if "volume.npy" in names:
            names = ["volume.npy"]
        if len(names) != 1:
            raise InputError(f"holds {len(names)} arrays; save one, or name one of them 'volume'")
        with archive.open(names[0]) as member:
            return read_npy_volume(member)


def write_npy_volume(file: IO[bytes], volume: Array) -> None:
    # A narrow gray volume keeps its channel axis, or it would be read back as a colour image.
    is_plain_gray = volume.shape[3] == 1 and is_volume_shape(volume.shape[:3])
    np.save(file, volume[..., 0] if is_plain_gray else volume, allow_pickle=False)
