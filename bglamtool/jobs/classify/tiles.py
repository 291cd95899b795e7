"""Describes each image or tile for the `classify` commands, skipping files that cannot be used."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from bglamtool.classification.features import LEAST_SIDE, checked_texture
from bglamtool.classification.ranges import Ranges
from bglamtool.core.arrays import Array
from bglamtool.core.errors import InputError, blaming, check_integer
from bglamtool.core.notices import note, warn
from bglamtool.core.threads import map_threads
from bglamtool.io.files import PathLike
from bglamtool.io.reading import Reading
from bglamtool.jobs.batch import Batch
from bglamtool.jobs.classify.footing import CONVERTED, Footing

Value = TypeVar("Value")
Corner = tuple[int, int] | None

_MOST_TILE_SIDE = 16384
_MOST_DOUBTS_TOLD = 10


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
    batch: Batch,
    describe: Callable[[Array, Ranges], Value],
    paths: Sequence[Path],
    footing: Footing,
    tile: int | None = None,
) -> Iterator[tuple[Piece, Value]]:
    """`describe` must be picklable."""
    threads = 1 if tile is None else batch.threads_for(len(paths))
    work = partial(_describe_file, describe, batch.reading, footing, tile, threads)
    doubts = conversions = 0
    for path, (described, doubt, is_converted) in batch.run(work, paths, on_threads=tile is None):
        doubts, conversions = doubts + bool(doubt), conversions + is_converted
        if doubt and doubts <= _MOST_DOUBTS_TOLD:
            warn(doubt)
        if is_converted and conversions == 1:
            note(f"{path}: {CONVERTED}, as is any other such image")
        yield from ((Piece(path, corner), value) for corner, value in described)
    if doubts > _MOST_DOUBTS_TOLD:
        warn(f"{doubts - _MOST_DOUBTS_TOLD} more images have another type or range; see --range")


def pieces_of(image: Array, path: PathLike, tile: int | None) -> dict[Corner, Array]:
    """The image's tiles by their corners; without `tile`, itself.

    Tiles that are more than half transparent are left out.
    """
    with blaming(path):
        _, visible = checked_texture(image)
    if tile is None:
        return {None: image}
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
    return tiles


def _describe_file(
    describe: Callable[[Array, Ranges], Value],
    reading: Reading,
    footing: Footing,
    tile: int | None,
    threads: int,
    path: PathLike,
) -> tuple[list[tuple[Corner, Value]], str, bool]:
    image, ranges, doubt, is_converted = footing.read(reading, path)
    pieces = pieces_of(image, path, tile)
    with blaming(path):
        values = map_threads(lambda piece: describe(piece, ranges), pieces.values(), threads)
    return list(zip(pieces, values, strict=True)), doubt, is_converted
