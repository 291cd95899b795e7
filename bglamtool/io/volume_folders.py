"""Finds the volumes in folders, and the pictures that lie among them."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from bglamtool.io.files import PathLike
from bglamtool.io.folders import is_image_file, visible_entries
from bglamtool.io.omissions import Omissions
from bglamtool.io.slice_folders import holds_slices
from bglamtool.io.volume_formats import DETACHED_HEADERS, is_volume_name
from bglamtool.io.volumes import is_volume


class Contents(NamedTuple):
    volumes: list[Path]
    pictures: list[Path]


def leads_with_volume(folder: PathLike, recursive: bool, raw: str | None) -> bool:
    """Whether the first image or volume of a folder is a volume."""
    files = (
        entry for entry in _entries(Path(folder), recursive, Omissions()) if not entry.is_dir()
    )
    first = next(files, None) if os.path.isdir(folder) else None
    return first is not None and is_volume(first, raw)


def contents_of(folder: PathLike, recursive: bool, raw: str | None) -> Contents:
    """A subfolder of slices is a volume. So is a damaged stack, so that it fails as one."""
    found, omissions = Contents([], []), Omissions()
    for entry in _entries(Path(folder), recursive, omissions):
        (found.volumes if is_volume(entry, raw, if_damaged=True) else found.pictures).append(entry)
    omissions.folders = list(filter(_holds_any, omissions.folders))
    omissions.tell()
    return found


def _holds_any(folder: Path) -> bool:
    return next(_entries(folder, True, Omissions()), None) is not None


def _entries(
    folder: Path, recursive: bool, omissions: Omissions, above: frozenset[str] = frozenset()
) -> Iterator[Path]:
    if (real := os.path.realpath(folder)) in above:
        return
    entries = visible_entries(folder)
    # A header's data file has the header's name.
    data = {e.with_suffix(".raw") for e in entries if e.suffix.lower() in DETACHED_HEADERS}
    for entry in entries:
        if not entry.is_file() or entry in data:
            continue
        if is_volume_name(entry) or is_image_file(entry):
            yield entry
        else:
            omissions.pass_over(entry)
    for entry in entries:
        if entry.is_dir() and os.access(entry, os.R_OK):
            if holds_slices(entry):
                yield entry
            elif recursive:
                yield from _entries(entry, recursive, omissions, above | {real})
            else:
                omissions.folders.append(entry)
