"""Finds the images in folders, in an order that is the same everywhere."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from bglamtool.core.errors import InputError
from bglamtool.io.files import PathLike

_IMAGE_NAME = re.compile(
    r".*\.(a?png|tiff?|jp(e?g|e)|jfif|mpo|webp|bmp|gif|p[bgpnaf]m|tga|npy)", re.I | re.DOTALL
)
# Any other extension says that a file is something else, such as a backup or a camera's raw data.
_NO_EXTENSION = re.compile(r"(?!\.[a-z]\w*~?$).*", re.I | re.DOTALL)
# What archivers and Windows leave beside the user's own folders.
_CLUTTER = ("__MACOSX", "$RECYCLE.BIN", "System Volume Information")


def image_paths(
    paths: Iterable[PathLike], *, recursive: bool = True, leave_out: PathLike | None = None
) -> list[Path]:
    """`paths`, each folder replaced by its images. A folder without any is refused.

    What is no folder stays, even if it is missing: reading it will say what is wrong. The subfolder
    `leave_out` is not searched.
    """
    found: list[Path] = []
    closed = frozenset(() if leave_out is None else [os.path.realpath(leave_out)])
    for path in map(Path, paths):
        others = closed - {os.path.realpath(path)}
        inside = list(_walk(path, recursive, others)) if os.path.isdir(path) else [path]
        if not inside:
            deeper = ", or use --recursive" if not recursive and subfolders(path) else ""
            raise InputError(f"{path}: holds no images; name a folder of images{deeper}")
        found += inside
    return found


def each_image(given: Iterable[str], recursive: bool) -> list[str]:
    """`image_paths` as text, which is smaller, with files spelled as they were given."""
    return [
        name
        for path in given
        for name in (
            map(str, image_paths([path], recursive=recursive)) if os.path.isdir(path) else [path]
        )
    ]


def images_in(folder: PathLike, *, recursive: bool) -> list[Path]:
    """The visible image files: the folder's own, then its subfolders'."""
    return list(_walk(Path(folder), recursive, frozenset()))


def subfolders(folder: PathLike) -> list[Path]:
    return [entry for entry in visible_entries(folder) if os.path.isdir(entry)]


def is_image_name(name: str) -> bool:
    return _IMAGE_NAME.fullmatch(name) is not None


def is_image_file(path: Path) -> bool:
    """Named like an image or, if it has no extension or a number for one, starting like one."""
    if is_image_name(path.name):
        return True
    if not (_NO_EXTENSION.fullmatch(path.suffix) and os.path.isfile(path)):
        return False
    from bglamtool.io.formats import SIGNATURE_BYTES, format_by_signature

    with suppress(OSError), open(path, "rb") as file:
        return format_by_signature(file.read(SIGNATURE_BYTES)) is not None
    return False


def natural_order(name: str) -> tuple[list[int | str], str]:
    """A key that ignores case and puts 2 before 10."""
    parts = re.split("([0-9]{1,100})", name.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], name


def _walk(folder: Path, recursive: bool, ancestors: frozenset[str]) -> Iterator[Path]:
    real = os.path.realpath(folder)
    if real in ancestors:  # A link that leads back up.
        return
    below = []
    for entry in visible_entries(folder):
        if os.path.isdir(entry):
            below.append(entry)
        # Reading a pipe would wait for ever. A broken link stays, to be reported.
        elif (os.path.isfile(entry) or not os.path.exists(entry)) and is_image_file(entry):
            yield entry
    for entry in below if recursive else ():
        if os.access(entry, os.R_OK):
            yield from _walk(entry, recursive, ancestors | {real})
        else:
            yield entry  # It then fails as one bad file does, and the rest go on.


def visible_entries(folder: PathLike) -> list[Path]:
    try:
        names = os.listdir(folder)
    except OSError as error:
        raise InputError(f"{folder}: cannot be read ({error.strerror})") from None
    visible = (name for name in names if not name.startswith(".") and name not in _CLUTTER)
    return [Path(folder, name) for name in sorted(visible, key=natural_order)]
