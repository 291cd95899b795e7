"""Describes each image or tile for the `classify` commands, skipping files that cannot be used."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from bglamtool.classification.features import LEAST_SIDE, checked_texture
from bglamtool.core.arrays import Array
from bglamtool.core.errors import InputError, blaming, check_integer
from bglamtool.core.threads import map_threads
from bglamtool.io.files import PathLike
from bglamtool.io.images import read_image
from bglamtool.jobs.batch import Batch

Value = TypeVar("Value")
Corner = tuple[int, int] | None

_MOST_TILE_SIDE = 16384


class Piece(NamedTuple):
    path: Path
    corner: Corner = None
    """A tile's top row and left column."""

    def record(self) -> dict[str, object]:
        corner = {} if self.corner is None else {"top": self.corner[0], "left": self.corner[1]}
        return {"image": str(self.path), **corner}


def check_tile(tile: int | None) -> int | None:
    return None if tile is None else check_integer("tile", tile, LEAST_SIDE, _MOST_TILE_SIDE)


def describe_files(
    batch: Batch, describe: Callable[[Array], Value], paths: Sequence[Path], tile: int | None = None
) -> Iterator[tuple[Piece, Value]]:
    """`describe` must be picklable."""
    threads = 1 if tile is None else batch.threads_for(len(paths))
    work = partial(_describe_file, describe, tile, threads)
    for path, described in batch.run(work, paths, on_threads=tile is None):
        yield from ((Piece(path, corner), value) for corner, value in described)


def read_pieces(path: PathLike, tile: int | None) -> tuple[Array, dict[Corner, Array]]:
    """The image, and its tiles by their corners; without `tile`, itself.

    Tiles that are more than half transparent are left out.
    """
    image = read_image(path)
    with blaming(path):
        _, visible = checked_texture(image)
    if tile is None:
        return image, {None: image}
    rows, columns = image.shape[:2]
    if min(rows, columns) < tile:
        raise InputError(f"{path}: is {columns}x{rows}, less than one tile; use a smaller --tile")
    boxes: dict[Corner, tuple[slice, slice]] = {
        (top, left): np.s_[top : top + tile, left : left + tile]
        for top in range(0, rows - tile + 1, tile)
        for left in range(0, columns - tile + 1, tile)
    }
    tiles = {
        at: image[box] for at, box in boxes.items() if visible is None or visible[box].mean() >= 0.5
    }
    if not tiles:
        raise InputError(f"{path}: every tile is mostly transparent; use a smaller --tile")
    return image, tiles


def _describe_file(
    describe: Callable[[Array], Value], tile: int | None, threads: int, path: PathLike
) -> list[tuple[Corner, Value]]:
    _, pieces = read_pieces(path, tile)
    with blaming(path):
        return list(zip(pieces, map_threads(describe, pieces.values(), threads), strict=True))
