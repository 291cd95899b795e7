"""Volumes as NumPy files and archives."""

import zipfile
from math import prod
from typing import IO

import numpy as np
from numpy.lib import format as npy

from bglamtool.core.arrays import Array, is_volume_shape
from bglamtool.core.errors import InputError
from bglamtool.core.notices import note
from bglamtool.io.header_checks import check_room
from bglamtool.io.npy import one_hot_labels, read_header
from bglamtool.io.volume_checks import Request, Stored, check_voxels

_MOST_LAYERS = 16


def read_npy_volume(file: IO[bytes], request: Request) -> Stored:
    stored, dtype = read_header(file)
    if dtype.kind not in "buif":
        raise InputError(f"holds {dtype}; save a volume of integers or floats")
    shape = without_batch(stored)
    if not is_volume_shape(shape):
        raise InputError(
            f"has shape {shape}, which is no volume; save (planes, rows, more than 4 columns) or "
            "(planes, rows, columns, 1 to 4)"
        )
    check_voxels(*shape[:3])
    check_room(prod(shape) * dtype.itemsize)
    file.seek(0)
    array = npy.read_array(file, allow_pickle=False).reshape(shape)
    if array.ndim == 3:
        return Stored(array[..., None])
    for axis in (3, 0) if shape[3] > 4 else (3,):
        if (labels := _labels(array, axis)) is not None:
            note(f"{request.path}: is one-hot, and is read as the labels 0 to {shape[axis] - 1}")
            return Stored(labels[..., None])
    if shape[3] > 4 and shape[0] < shape[3]:
        if shape[0] > 4:
            raise InputError(
                f"has shape {shape}, which is no volume; save (planes, rows, columns, 1 to 4)"
            )
        note(f"{request.path}: has shape {shape}, and its first axis is taken as the channels")
        return Stored(np.moveaxis(array, 0, -1), may_have_alpha=False)
    return Stored(array)


def holds_volume(file: IO[bytes]) -> bool:
    """One plane is an image, and so is a layer for each label."""
    stored, dtype = read_header(file)
    shape = without_batch(stored)
    if len(shape) == 4 and shape[0] == 1:
        shape = shape[1:]
    if not is_volume_shape(shape) or shape[0] == 1:
        return False
    if len(shape) == 4 or min(shape[0], shape[2]) > _MOST_LAYERS or dtype.kind not in "buif":
        return True
    check_room(prod(shape) * dtype.itemsize)
    file.seek(0)
    array = npy.read_array(file, allow_pickle=False).reshape(shape)
    return _labels(array, 0) is None and _labels(array, 2) is None


def without_batch(shape: tuple[int, ...]) -> tuple[int, ...]:
    """Without the leading axes of length 1 that a network's output has."""
    while shape[:1] == (1,) and (len(shape) > 4 or (len(shape) == 4 and shape[3] > 4)):
        shape = shape[1:]
    return shape


def _labels(array: Array, axis: int) -> Array | None:
    may_be_one_hot = array.size and array.shape[axis] <= _MOST_LAYERS
    return one_hot_labels(np.moveaxis(array, axis, -1)) if may_be_one_hot else None


def read_npz_volume(file: IO[bytes], request: Request) -> Stored:
    with zipfile.ZipFile(file) as archive:
        names = archive.namelist()
        if "manifest.json" in names:
            raise InputError("is a model, not a volume; make a volume with synthesize3d")
        if "volume.npy" in names:
            names = ["volume.npy"]
        if len(names) != 1:
            raise InputError(f"holds {len(names)} arrays; save one, or name one of them 'volume'")
        with archive.open(names[0]) as member:
            return read_npy_volume(member, request)


def write_npy_volume(file: IO[bytes], volume: Array) -> None:
    # A narrow gray volume keeps its channel axis, or it would be read back as a colour image.
    is_plain_gray = volume.shape[3] == 1 and is_volume_shape(volume.shape[:3])
    np.save(file, volume[..., 0] if is_plain_gray else volume, allow_pickle=False)
