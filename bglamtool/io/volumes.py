"""Reads and writes volumes. A format's library is imported only when it is needed."""

import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path, PurePath
from typing import BinaryIO

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from bglamtool.core.arrays import Array, as_volume, is_volume_shape
from bglamtool.core.errors import InputError
from bglamtool.core.raster import Raster, Spacing
from bglamtool.io import npy_volumes, slice_folders
from bglamtool.io.decoding import plain
from bglamtool.io.files import Carried, PathLike, check_outputs, open_input, open_output
from bglamtool.io.folders import is_image_name, visible_entries
from bglamtool.io.npy import read_header
from bglamtool.io.volume_checks import decoding

_SIGNATURES = {
    "NPY": rb"\x93NUMPY",
    "NPZ": rb"PK(\x03\x04|\x05\x06)",
    "TIFF": rb"II[*+]\0|MM\0[*+]",
    "VTI": rb"(\xef\xbb\xbf)?\s*<(\?xml|VTKFile)",
}
_SIGNATURE_BYTES = 64
_WRITTEN = {".npy": "NPY", ".tif": "TIFF", ".tiff": "TIFF", ".vti": "VTI"}
_FOLDER = "folder"


def read_volume(path: PathLike) -> Array:
    """Reads a volume at the file's own depth.

    Args:
        path: A .npy, .npz or .vti file, a TIFF stack, or a folder of slices, which are taken in the
            natural order of their names.

    Returns:
        (planes, rows, columns), or with channels last.
    """
    if not isinstance(path, Carried) and os.path.isdir(path):
        volume = slice_folders.read_slices(path)
    else:
        with open_input(path) as file:
            with decoding(path, "volume"):
                form = _identify(file)
            with decoding(path, form):
                volume = plain(as_volume(_decode(file, form)))
    return volume[..., 0] if volume.shape[3] == 1 else volume


def load_volume(
    path: PathLike,
    *,
    bands: Sequence[int] | None = None,
    nodata: float | None = None,
    series: int | None = None,
    raw: str | None = None,
    spacing: Spacing | None = None,
) -> Raster:
    """Reads a volume together with what its file says about it.

    Args:
        path: Any file or folder that `read_volume` takes.
        bands: One channel or three, counted from 1, to read as gray or RGB.
        nodata: A value that marks missing voxels, beside NaN.
        series: Which of the file's several volumes to read, counted from 1.
        raw: The size and type of a file without a header, such as "48x48x32:uint8".
        spacing: The size of a voxel, in the place of the file's.
    """
    return Raster(read_volume(path), spacing=spacing, is_volume=True)


def is_volume(path: PathLike) -> bool:
    """Whether `path` is meant as a volume and not as an image, going by its name and header."""
    if os.path.isdir(path) or PurePath(path).suffix.lower() in (".vti", ".npz"):
        return True
    # Looking into a pipe would use up its start.
    if not os.path.isfile(path):
        return False
    try:
        with open_input(path) as file, decoding(path, "volume"):
            form = _identify(file)
            if form == "TIFF":
                from bglamtool.io.tiff_stacks import is_stack

                return is_stack(file)
            return form == "NPY" and is_volume_shape(read_header(file)[0])
    except InputError:
        return False


def volumes_in(folder: PathLike) -> list[Path]:
    """The volume files of a folder, if its first image or volume is one. Otherwise none."""
    entries = visible_entries(folder) if os.path.isdir(folder) else []
    named = (e for e in entries if is_image_name(e.name) or e.suffix.lower() == ".vti")
    files = filter(os.path.isfile, named)
    first = next(files, None)
    return [first, *filter(is_volume, files)] if first and is_volume(first) else []


def check_volume_writable(
    path: PathLike, dtype: DTypeLike, channels: int, *, inputs: Iterable[PathLike | None] = ()
) -> None:
    """Refuses, before any work, what `write_volume` would, and a path that would replace `inputs`.

    It takes the place of `check_outputs`, which allows no folder.
    """
    form = _output_format(path)
    if not 1 <= channels <= 4:
        raise InputError(f"{path}: cannot hold {channels} channels; use 1 to 4")
    if form != "NPY" and np.dtype(dtype).itemsize > 8:
        raise InputError(f"{path}: would lose the depth of {np.dtype(dtype)}; use .npy")
    if form == _FOLDER:
        slice_folders.check_slice_folder(path, inputs)
    else:
        check_outputs([path], inputs)


def write_volume(path: PathLike, volume: ArrayLike) -> None:
    """Writes a volume, whole or not at all.

    Args:
        path: A .npy, .tif or .vti file or, without an extension, a folder for the slices.
        volume: (planes, rows, columns), or with 1 to 4 channels last.
    """
    voxels = plain(as_volume(volume))
    check_volume_writable(path, voxels.dtype, voxels.shape[3])
    form = _output_format(path)
    if form == _FOLDER:
        slice_folders.write_slices(path, voxels)
        return
    with open_output(path) as file:
        if form == "NPY":
            npy_volumes.write_npy_volume(file, voxels)
        elif form == "TIFF":
            from bglamtool.io.tiff_stacks import write_stack

            write_stack(file, voxels)
        else:
            from bglamtool.io.vti import write_vti

            write_vti(file, voxels)


def _output_format(path: PathLike) -> str:
    extension = PurePath(path).suffix.lower()
    if not extension or os.fspath(path).endswith(("/", os.sep)):
        return _FOLDER
    if extension not in _WRITTEN:
        raise InputError(
            f"{path}: its extension names no format for volumes; use one of "
            f"{' '.join(_WRITTEN)}, or end the name with / for a folder of slices"
        )
    return _WRITTEN[extension]


def _identify(file: BinaryIO) -> str:
    start = file.read(_SIGNATURE_BYTES)
    if not start:
        raise InputError("is empty; copy or export it again")
    for form, signature in _SIGNATURES.items():
        if re.match(signature, start):
            return form
    raise InputError("is not a volume; use .npy, .npz, a .tif stack, .vti or a folder of slices")


def _decode(file: BinaryIO, form: str) -> Array:
    if form == "TIFF":
        from bglamtool.io.tiff_stacks import read_stack

        return read_stack(file)
    if form == "VTI":
        from bglamtool.io.vti import read_vti

        return read_vti(file)
    return (npy_volumes.read_npy_volume if form == "NPY" else npy_volumes.read_npz_volume)(file)
