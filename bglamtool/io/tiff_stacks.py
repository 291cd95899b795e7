"""Volumes as TIFF stacks: a page a plane."""

import re
from itertools import islice
from math import prod
from typing import Any, BinaryIO

import numpy as np
import tifffile

from bglamtool.core.arrays import Array
from bglamtool.core.errors import InputError
from bglamtool.io.header_checks import check_length, check_room, check_segments
from bglamtool.io.tiff import MOST_PREVIEWS, colour_space, page_pixels
from bglamtool.io.volume_checks import check_voxels

_IMAGEJ_KINDS = {("uint8", 1), ("uint16", 1), ("float32", 1), ("uint8", 3)}
_CLASSIC_TIFF_BYTES = 2**32 - 2**25


def is_stack(file: BinaryIO) -> bool:
    file.seek(0)
    with tifffile.TiffFile(file, name="volume") as tiff:
        pages = _full_pages(islice(tiff.pages, MOST_PREVIEWS))
        described = (tiff.imagej_metadata or {}).get("images", 1)
        return len(pages) > 1 or described > 1 or pages[0].imagedepth > 1


def _full_pages(pages: Any) -> list[Any]:
    return [page for page in pages if not (page.is_reduced or page.is_mask)]


def read_stack(file: BinaryIO) -> Array:
    file.seek(0)
    # An OME-TIFF may name other files; only this one is read.
    with tifffile.TiffFile(file, name="volume", _multifile=False) as tiff:
        # tifffile lists every plane that is described, and each takes at least a byte.
        check_length(file, _planes_described(tiff.ome_metadata or ""))
        # A file that was written page by page has a series for each.
        parts = [part for part in tiff.series if _full_pages([part.keyframe])]
        page = parts[0].keyframe
        if len({(part.shape, part.dtype) for part in parts}) > 1:
            raise InputError("has pages of different sizes or types; save pages that are alike")
        planes, rows, columns, channels = _sides(parts[0])
        check_voxels(planes * len(parts), rows, columns)
        check_voxels(page.tiledepth, page.tilelength, page.tilewidth)
        _check_whole(tiff, parts)
        space = colour_space(page)
        check_segments(page)
        check_room(sum(part.nbytes for part in parts))
        blocks = [_ordered(part).reshape(-1, columns, channels) for part in parts]
        samples = blocks[0] if len(blocks) == 1 else np.concatenate(blocks)
        if channels == page.samplesperpixel:
            samples = page_pixels(samples, space, page)
        return samples.reshape(-1, rows, columns, samples.shape[2])


def _planes_described(ome: str) -> int:
    images = re.findall(r"Pixels\s[^<>]*", ome)
    return sum(prod(map(int, re.findall(r"Size[ZTC]\s*=\s*.(\d+)", image))) for image in images)


def _roles(part: Any) -> str:
    """For each axis of a series, Z, Y, X, or S for channels."""
    long_axes = {axis for axis, side in zip(part.axes, part.shape, strict=True) if side > 1}
    # Without another axis, ImageJ's channels are what the writer meant as planes.
    channels = "SC" if long_axes - set("YXSC") else "S"
    return "".join(a if a in "YX" else "S" if a in channels else "Z" for a in part.axes)


def _sides(part: Any) -> tuple[int, ...]:
    sides = dict.fromkeys("ZYXS", 1)
    for role, side in zip(_roles(part), part.shape, strict=True):
        if min(side, sides[role]) > 1 or (role == "S" and side > 4):
            raise InputError(
                f"has the axes {part.axes} of shape {part.shape}; save one z-stack with 1 to 4 "
                "channels"
            )
        sides[role] *= side
    return tuple(sides.values())


def _ordered(part: Any) -> Array:
    order = np.argsort(["ZYXS".index(role) for role in _roles(part)], kind="stable")
    return part.asarray(maxworkers=1).reshape(part.shape).transpose(order)


def _check_whole(tiff: Any, parts: list[Any]) -> None:
    """Where a file ends early, tifffile gives the pages that are left, or blank ones."""
    size, count = tiff.filehandle.size, sum(p.size // p.keyframe.size for p in parts)
    tiff.filehandle.seek(tiff.pages.next_page_offset)
    leads_on = any(tiff.filehandle.read(tiff.tiff.offsetsize))
    if leads_on or count < (tiff.imagej_metadata or {}).get("images", 1):
        raise EOFError
    for part in parts:
        if part.dataoffset is not None:
            continue
        if any(max(np.add(page.dataoffsets, page.databytecounts)) > size for page in part):
            raise EOFError


def write_stack(file: BinaryIO, volume: Array) -> None:
    channels = volume.shape[3]
    for_imagej = (volume.dtype.name, channels) in _IMAGEJ_KINDS
    # Given one column, tifffile would describe a single page; ImageJ's layout names every axis.
    is_column = volume.shape[2:] == (1, 1) and not for_imagej
    with tifffile.TiffWriter(
        file, imagej=for_imagej, bigtiff=not for_imagej and volume.nbytes > _CLASSIC_TIFF_BYTES
    ) as tiff:
        if is_column:
            for plane in volume:
                tiff.write(plane[..., 0], metadata=None)
            return
        keeps_axis = for_imagej or channels > 1
        tiff.write(
            volume if keeps_axis else volume[..., 0],
            # ImageJ reads no BigTIFF: past 4 GiB it expects only the first page to be described.
            truncate=for_imagej and volume.nbytes > _CLASSIC_TIFF_BYTES,
            photometric="rgb" if channels > 2 else "minisblack",
            planarconfig="contig" if channels > 1 else None,
            extrasamples=["unassalpha"] if channels in (2, 4) else None,
            metadata={"axes": "ZYXS" if keeps_axis else "ZYX"},
        )
