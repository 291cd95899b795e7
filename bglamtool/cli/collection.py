"""The unlabelled images that `cluster`, `similar` and `duplicates` work on."""

import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import click

from bglamtool.arrays import Array
from bglamtool.classification.features import LEAST_SIDE
from bglamtool.cli.skipping import SkippingReader
from bglamtool.errors import InputError, check_integer
from bglamtool.io.folders import image_paths


class Item(NamedTuple):
    path: Path
    corner: tuple[int, int] | None = None
    """A tile's top row and left column."""

    def record(self) -> dict[str, object]:
        corner = {} if self.corner is None else {"top": self.corner[0], "left": self.corner[1]}
        return {"image": str(self.path), **corner}


class Collection:
    def __init__(
        self, sources: Sequence[str], *, tile: int | None = None, without: str | None = None
    ) -> None:
        """A file that is reached twice counts once. `without` is a real path to leave out."""
        self._name = ", ".join(sources)
        self._tile = None if tile is None else check_integer("tile", tile, LEAST_SIDE, 16384)
        for source in sources:
            if not os.path.exists(source):
                raise InputError(f"{source}: no such folder or file; check the path")
        unique: dict[str, Path] = {}
        for path in image_paths(sources):
            unique.setdefault(os.path.realpath(path), path)
        self.paths = [path for real, path in unique.items() if real != without]
        self.reader = SkippingReader()
        self.items: list[Item] = []
        """What `images` has yielded."""

    def images(self, progress: Callable[[float, str], None]) -> Iterator[Array]:
        for path, image in self.reader.read(self.paths, progress):
            for item, piece in self._pieces(path, image):
                self.items.append(item)
                yield piece
        if not self.items:
            raise InputError(f"{self._name}: holds no images to compare; name another folder")

    def _pieces(self, path: Path, image: Array) -> Iterator[tuple[Item, Array]]:
        side, (rows, columns) = self._tile, image.shape[:2]
        if side is None:
            yield Item(path), image
            return
        if side > min(rows, columns):
            self.reader.skip(path, InputError(f"{path}: holds no whole tile; use a smaller --tile"))
        for down in range(rows // side):
            for right in range(columns // side):
                top, left = down * side, right * side
                yield Item(path, (top, left)), image[top:, left:][:side, :side]


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def listing(title: str, lines: Sequence[object]) -> str:
    return click.format_filename("\n  ".join([title, *map(str, lines)]))
