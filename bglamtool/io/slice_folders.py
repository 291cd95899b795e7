"""Volumes as folders of images: a file a plane."""

import os
import re
import shutil
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from bglamtool.core.arrays import Array, as_image
from bglamtool.core.errors import InputError
from bglamtool.core.luminance import luminance
from bglamtool.io.files import PathLike
from bglamtool.io.folders import images_in
from bglamtool.io.formats import lossless_extension
from bglamtool.io.header_checks import check_room
from bglamtool.io.images import read_image, write_image
from bglamtool.io.temporary import scratch_beside
from bglamtool.io.volume_checks import check_voxels, decoding

# Unlike "slice_", a prefix that no scanner uses: only files so named are ever replaced.
_PREFIX = "bglam_"
# Between neighbouring slices, as a share of the change between unrelated images.
_MOST_CHANGE = 0.7
# In pixels: how far apart a scan's slices may lie.
_MOST_SPACING = 4
_OWN_NAME = re.compile(rf"{_PREFIX}[0-9]{{4,}}\.(png|tif)")


def read_slices(folder: PathLike) -> Array:
    paths = _slices_in(folder)
    if not paths:
        raise InputError(f"{folder}: holds no images; name a folder with an image for each slice")
    first = as_image(read_image(paths[0]))
    with decoding(folder, "image"):
        check_voxels(len(paths), *first.shape[:2])
        check_room(len(paths) * first.nbytes)
    volume = np.empty((len(paths), *first.shape), first.dtype)
    for plane, path in enumerate(paths):
        image = as_image(read_image(path)) if plane else first
        if (image.shape, image.dtype) != (first.shape, first.dtype):
            raise InputError(
                f"{path}: is {_kind(image)}, but {paths[0].name} is {_kind(first)}; "
                "keep only the slices of one volume in the folder"
            )
        volume[plane] = image
    return volume


def holds_slices(folder: PathLike) -> bool:
    """Whether the images of `folder` look like one volume, and not like a collection.

    They must be one numbered series, and either continue each other or about fill a cube.
    """
    paths = _slices_in(folder)
    if paths and all(_OWN_NAME.fullmatch(path.name) for path in paths):
        return True
    if len(paths) < 2 or len({re.sub("[0-9]+", "0", path.name) for path in paths}) > 1:
        return False
    middle = len(paths) // 2
    try:
        one, other = (luminance(as_image(read_image(p))) for p in paths[middle - 1 : middle + 1])
    except InputError:
        return False
    if one.shape != other.shape:
        return False
    if min(one.shape) / 2 <= len(paths) <= 2 * max(one.shape):
        return True
    return _continue_each_other(one.astype(float), other.astype(float))


def _continue_each_other(one: Array, other: Array) -> bool:
    """Whether they differ, but no more than a few pixels' shift within one of them does."""
    lag = min(_MOST_SPACING, min(one.shape) - 1)
    shifts = [np.var(rows[lag:] - rows[: len(rows) - lag]) for rows in (one, one.T)]
    return bool(
        0 < np.var(one - other) < min(max(shifts), _MOST_CHANGE * (one.var() + other.var()))
    )


def _slices_in(folder: PathLike) -> list[Path]:
    return [path for path in images_in(folder, recursive=False) if path.is_file()]


def _entries(folder: PathLike) -> list[Path]:
    try:
        return sorted(Path(folder).iterdir())
    except OSError as error:
        raise InputError(f"{folder}: cannot be read ({error.strerror})") from None


def _kind(image: Array) -> str:
    return f"{image.shape[1]}x{image.shape[0]} with {image.shape[2]} x {image.dtype}"


def check_slice_folder(folder: PathLike, inputs: Iterable[PathLike | None] = ()) -> None:
    """Refuses a folder unless it is new, empty, or holds only slices that we wrote."""
    target = Path(os.path.realpath(folder))
    if not os.path.isdir(target.parent):
        raise InputError(f"{folder}: its folder does not exist; create {Path(folder).parent} first")
    if not os.path.exists(target):
        return
    if not target.is_dir():
        raise InputError(f"{folder}: is a file; name a new folder, or add an extension")
    if os.path.samefile(target, os.curdir):
        raise InputError(f"{folder}: is the current folder; name a new folder for the slices")
    for source in (Path(os.path.realpath(path)) for path in inputs if path is not None):
        if target in (source, source.parent):
            raise InputError(f"{folder}: holds an input that would be overwritten; name another")
    for entry in _entries(folder):
        if not (_OWN_NAME.fullmatch(entry.name) and entry.is_file()):
            raise InputError(
                f"{folder}: holds {entry.name}, which is no slice that bglamtool wrote; "
                "name a new or empty folder"
            )


def write_slices(folder: PathLike, volume: Array) -> None:
    """Fills a temporary folder, which then takes the place of `folder`."""
    target = Path(os.path.realpath(folder))
    extension = lossless_extension(volume.dtype)
    digits = max(4, len(str(len(volume) - 1)))
    with scratch_beside(target) as fresh:
        try:
            fresh.mkdir()
            for plane, image in enumerate(volume):
                write_image(fresh / f"{_PREFIX}{plane:0{digits}}{extension}", image)
            # Again, because a file may have been put there in the meantime.
            check_slice_folder(folder)
            _replace(target, fresh)
        except InputError as error:
            raise InputError(str(error).replace(str(fresh), os.fspath(folder))) from None
        except OSError as error:
            raise InputError(f"{folder}: cannot be written ({error.strerror or error})") from None


def _replace(target: Path, fresh: Path) -> None:
    if not target.exists():
        fresh.rename(target)
        return
    shutil.copymode(target, fresh)
    earlier = fresh.with_suffix(".old")
    try:
        target.rename(earlier)
        fresh.rename(target)
    finally:
        if not target.exists():
            earlier.rename(target)
    for entry in earlier.iterdir():
        if _OWN_NAME.fullmatch(entry.name):
            entry.unlink()
    earlier.rmdir()
