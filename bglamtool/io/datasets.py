"""Which images belong to which class: from subfolders, from file names, or from a CSV."""

import os
from collections import Counter
from pathlib import Path
from typing import NamedTuple
from unicodedata import normalize

from bglamtool.core.errors import InputError
from bglamtool.io.folders import images_in, is_image_name, natural_order, subfolders
from bglamtool.io.label_tables import read_labels


class ImageClass(NamedTuple):
    label: str
    paths: list[Path]
    is_one_image: bool = False
    """Whether the image itself makes the class, so that the class goes if the image does."""


class Listing(NamedTuple):
    classes: list[ImageClass]
    unlabelled: list[Path]
    """Images that lie beside the subfolders and are of no class."""


def list_classes(source: str, *, table: str | None, tiled: bool) -> Listing:
    """The classes of a folder, or of a CSV in its place, in natural order. None is empty."""
    if not os.path.exists(source):
        raise InputError(f"{source}: no such folder; check the path")
    if not os.path.isdir(source):
        if table is not None:
            raise InputError(f"{source}: is a file; with --labels, name the folder of the images")
        listing = _from_table(source, Path(source).parent)
    elif table is not None:
        listing = _from_table(table, Path(source))
    else:
        listing = _from_folder(source, tiled)
    listing.classes.sort(key=lambda one: natural_order(one.label))
    return listing


def _from_table(table: str, folder: Path) -> Listing:
    if is_image_name(table):
        raise InputError(f"{table}: is one image; name a folder of classes, or a CSV of labels")
    named = read_labels(table, "")
    # The table that `predict` writes has paths from the working folder, wherever it is saved.
    bases = folder, Path(), Path(table).parent
    readings = ({_on_disk(base, path): label for path, label in named.items()} for base in bases)
    labels = max(readings, key=lambda reading: sum(map(os.path.exists, reading)))
    if not any(map(os.path.exists, labels)):
        raise InputError(
            f"{table}: none of its images exists, such as {next(iter(labels))}; "
            f"give their folder, and --labels {table}"
        )
    members: dict[str, list[Path]] = {}
    for path, label in labels.items():
        members.setdefault(label, []).append(path)
    return Listing([ImageClass(*pair) for pair in members.items()], [])


def _on_disk(base: Path, name: Path) -> Path:
    """A Mac stores an accent apart from its letter, and a spreadsheet need not agree with it."""
    for spelling in (str(name), normalize("NFC", str(name)), normalize("NFD", str(name))):
        if os.path.exists(base / spelling):
            return base / spelling
    return base / name


def _from_folder(folder: str, tiled: bool) -> Listing:
    classes = [ImageClass(one.name, images_in(one, recursive=True)) for one in subfolders(folder)]
    for one in classes:
        if not one.paths:
            raise InputError(
                f"{Path(folder, one.label)}: this class is empty; add images or remove the folder"
            )
    loose = images_in(folder, recursive=False)
    if not classes and not loose:
        raise InputError(f"{folder}: holds no images; give it a subfolder of images for each class")
    if tiled:
        uses = Counter([one.label for one in classes] + [path.stem for path in loose])
        names = [path.stem if uses[path.stem] == 1 else path.name for path in loose]
        classes += [ImageClass(n, [path], True) for n, path in zip(names, loose, strict=True)]
        return Listing(classes, [])
    if not classes:
        raise InputError(
            f"{folder}: has no subfolders, so its images are only one class; "
            "give each class a subfolder, or use --labels or --tile"
        )
    return Listing(classes, loose)
