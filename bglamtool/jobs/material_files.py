"""Settles which files of a batch are one material, and brings its maps to one size."""

import io
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bglamtool.core.arrays import Array, size_text
from bglamtool.core.errors import InputError
from bglamtool.core.notices import listening, note, warn
from bglamtool.core.raster import Raster
from bglamtool.imaging.finishing import understood
from bglamtool.imaging.normals import normal_zero
from bglamtool.imaging.register import edges_of, line_up, stretched
from bglamtool.imaging.sampling import some_pixels
from bglamtool.io.files import Carried, PathLike
from bglamtool.io.map_names import COLOUR, NORMAL
from bglamtool.io.material_sets import Member, named_sets
from bglamtool.io.omissions import named
from bglamtool.io.reading import Reading

_GRAY_WITHIN = 0.02


def sets_among(paths: Collection[Path]) -> Iterator[list[Member]]:
    """Those named like a set. Where a photograph might be named so, the pixels decide."""
    for members in named_sets(paths):
        is_sure = any(member.name and member.name.is_sure for member in members)
        if is_sure and members[0].name:
            yield members
            continue
        looks = {member: look for member in members if (look := _Look.of(member))}
        shapes = {look.shape for member, look in looks.items() if member.name}
        # A picture with the material's name and a size of its own is a preview.
        members = [m for m in members if m.name or (m in looks and looks[m].shape in shapes)]
        if len(members) > 1 and (is_sure or _belong_together(looks, members)):
            yield members
        elif len(members) > 1 and _is_named_colour(members[0]):
            note(
                f"{named([member.path for member in members])}: named like a set, but they do not "
                "line up, so each is made alone; -o with --map keeps them in register"
            )


def fitted(path: PathLike, shape: tuple[int, ...]) -> PathLike:
    """A map's file, or one in memory in its place that has the (rows, columns) of `shape`."""
    raster = peek(path, Reading(alpha="data"))
    image = raster.with_channels
    if image.shape[:2] == shape:
        return path
    from bglamtool.io.tiff import write_tiff

    is_alike = abs(image.shape[0] * shape[1] / (image.shape[1] * shape[0]) - 1) < 0.02
    sizes = f"from {size_text(image.shape[:2])} to its set's {size_text(shape)}"
    if is_alike or (image == image[0, 0]).all():
        note(f"{path}: scaled {sizes}")
    else:
        warn(f"{path}: stretched {sizes}; if it is no map of that set, rename it or use --no-sets")
    _, crisp = understood(image, np.ones(image.shape[:2], bool), str(path))
    pixels, file = stretched(image, shape, crisp), io.BytesIO()
    if raster.valid is not None and pixels.dtype.kind == "f":
        pixels[~stretched(raster.valid, shape, True)] = np.nan
    write_tiff(file, pixels[..., 0] if pixels.shape[2] == 1 else pixels, raster.profile, None)
    return Carried(str(path), file.getvalue())


def peek(path: PathLike, reading: Reading) -> Raster:
    """Without notices, which come when the file is read for its work."""
    with listening(lambda _: None):
        return reading.image(path)


class _Look(NamedTuple):
    shape: tuple[int, ...]
    is_gray: bool
    is_normal: bool
    edges: Array

    @classmethod
    def of(cls, member: Member) -> "_Look | None":
        with suppress(InputError, MemoryError):
            image = peek(member.path, Reading(alpha="data")).with_channels
            every = np.ones(image.shape[:2], bool)
            colours = some_pixels(image, every)[:, : 3 if image.shape[2] > 2 else 1].astype(float)
            is_gray = np.ptp(colours, axis=1).mean() <= _GRAY_WITHIN * np.abs(colours).mean()
            is_normal = member.kind == NORMAL and normal_zero(image, every) is not None
            return cls(every.shape, bool(is_gray), is_normal, edges_of(image))
        return None


def _belong_together(looks: dict[Member, _Look], members: list[Member]) -> bool:
    known = [looks[member] for member in members if member in looks]
    if any(look.is_normal for look in known):
        return True
    # A map that is called the colours has gray ones beside it, however little they show of it.
    leader = looks.get(members[0]) if _is_named_colour(members[0]) else None
    if leader and any(look.is_gray and look.shape == leader.shape for look in known[1:]):
        return True
    return any(line_up(one.edges, other.edges) for one, other in combinations(known, 2))


def _is_named_colour(member: Member) -> bool:
    return member.name is not None and member.kind == COLOUR and len(member.name.word) > 2
