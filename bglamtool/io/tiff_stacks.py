"""Volumes as TIFF stacks: a page a plane."""

import re
from collections.abc import Iterator
from itertools import islice
from math import prod
from typing import Any, BinaryIO

import numpy as np
import tifffile
from tifffile import PHOTOMETRIC

from bglamtool.core.arrays import Array
from bglamtool.core.errors import InputError
from bglamtool.core.notices import note
from bglamtool.core.raster import Spacing
from bglamtool.io.decoding import ORIENTATION_TAG, upright
from bglamtool.io.header_checks import check_length, check_room, check_segments
from bglamtool.io.stack_spacing import spacing_tags, stack_spacing, suits_ome
from bglamtool.io.tiff import MOST_PREVIEWS, colour_space, page_pixels
from bglamtool.io.tiff_metadata import page_nodata, page_profile
from bglamtool.io.volume_checks import Request, Stored, check_voxels, choose_series

_IMAGEJ_KINDS = {("uint8", 1), ("uint16", 1), ("float32", 1), ("uint8", 3)}
_ORDER = "TZYXS"
# More are planes that were saved without naming their axis.
_MOST_CHANNELS = 16
_CLASSIC_TIFF_BYTES = 2**32 - 2**25


def is_stack(file: BinaryIO) -> bool:
    file.seek(0)
    with tifffile.TiffFile(file, name="volume") as tiff:
        pages = _full_pages(islice(tiff.pages, MOST_PREVIEWS))
        described = (tiff.imagej_metadata or {}).get("images", 1)
        is_named = tiff.is_imagej or tiff.is_ome
        if 1 < len(pages) <= 4 and is_named and _channels_described(tiff) == [len(pages)]:
            return False
        return len(pages) > 1 or described > 1 or pages[0].imagedepth > 1


def _channels_described(tiff: Any) -> list[int]:
    if tiff.is_imagej:
        said = tiff.imagej_metadata
        return [said.get("channels", 1)] * (said.get("channels") == said.get("images"))
    counts = re.findall(r"SizeC\s*=\s*.(\d+)", tiff.ome_metadata)
    return list(map(int, counts)) if tiff.pages[0].samplesperpixel == 1 else []


def _full_pages(pages: Any) -> list[Any]:
    return [page for page in pages if not (page.is_reduced or page.is_mask)]


def read_stack(file: BinaryIO, request: Request) -> Stored:
    file.seek(0)
    # An OME-TIFF may name other files; only this one is read.
    with tifffile.TiffFile(file, name="volume", _multifile=False) as tiff:
        # tifffile lists every plane that is described, and each takes at least a byte.
        check_length(file, _planes_described(tiff.ome_metadata or ""))
        number, parts = _chosen_parts(tiff, request.series)
        page = parts[0].keyframe
        times, _, rows, columns, channels = _sides(parts[0])
        check_voxels(sum(_sides(part)[1] for part in parts), rows, columns)
        check_voxels(page.tiledepth, page.tilelength, page.tilewidth)
        _check_whole(tiff, parts)
        check_segments(page)
        check_room(sum(part.nbytes for part in parts))
        time = choose_series(times, request.series)
        are_bands = channels != page.samplesperpixel or _has_bands(page)
        blocks = [_ordered(part)[time] for part in parts]
        orientation = page.tags.valueof(ORIENTATION_TAG)
        if are_bands:
            blocks = [_upright(block, orientation) for block in blocks]
        else:
            blocks = [b for p, own in zip(parts, blocks, strict=True) for b in _as_shown(p, own)]
        if parts[0].axes == "CYX" and len(blocks[0]) <= _MOST_CHANNELS:
            note(f"{request.path}: has {len(blocks[0])} channels, which are taken as its planes")
        spacing = stack_spacing(tiff, page, number, request)
        if spacing and orientation in (5, 6, 7, 8):
            spacing = spacing._replace(sizes=tuple(spacing.sizes[axis] for axis in (0, 2, 1)))
        voxels, profile = _joined(blocks), page_profile(page)
        return Stored(voxels, spacing, profile, not are_bands, nodata=page_nodata(page))


def _chosen_parts(tiff: Any, series: int | None) -> tuple[int, list[Any]]:
    """A file that was written bit by bit has a series for each bit. OME's are separate images."""
    volumes: dict[object, list[Any]] = {}
    for number, part in enumerate(tiff.series):
        if _full_pages([part.keyframe]):
            times, _, *sides = _sides(part)
            is_apart = part.kind == "ome" or times > 1
            volumes.setdefault(number if is_apart else (*sides, part.dtype), []).append(part)
    found = list(volumes.values())
    are_planes = all(sum(_sides(part)[1] for part in parts) == 1 for parts in found)
    # Some writers make each plane an image of its own.
    if are_planes and len({(parts[0].shape, parts[0].dtype) for parts in found}) == 1:
        return 0, [parts[0] for parts in found]

    def name(index: int) -> str:
        first, planes = found[index][0], sum(_sides(part)[1] for part in found[index])
        _, _, rows, columns, _ = _sides(first)
        return f"{first.name or ''} {columns}x{rows}x{planes} {first.dtype}".strip()

    if len(found) > 1 and series is None and not tiff.is_ome:
        raise InputError(
            "has pages of different sizes or types; save pages that are alike, or choose "
            f"--series 1 ({name(0)}) to {len(found)} ({name(len(found) - 1)})"
        )
    index = choose_series(len(found), series, name)
    return index, found[index]


def _has_bands(page: Any) -> bool:
    """Whether it has samples beside gray that are not alpha."""
    extra = tuple(page.extrasamples)
    is_gray = page.photometric == PHOTOMETRIC.MINISBLACK
    return is_gray and page.samplesperpixel > 1 and not (len(extra) == 1 and extra[0])


def _as_shown(part: Any, samples: Array) -> Iterator[Array]:
    """Page by page where each may have a palette or an orientation of its own."""
    pages, first = [part.keyframe], part.keyframe
    has_own = first.photometric == PHOTOMETRIC.PALETTE or ORIENTATION_TAG in first.tags
    if has_own and len(part.pages) == len(samples):
        pages = [page.aspage() for page in part.pages]
    for page, block in zip(pages, np.split(samples, len(pages)), strict=True):
        pixels = page_pixels(block.reshape(-1, *block.shape[2:]), colour_space(page), page)
        yield _upright(pixels.reshape(*block.shape[:3], -1), page.tags.valueof(ORIENTATION_TAG))


def _upright(block: Array, orientation: object) -> Array:
    return np.moveaxis(upright(np.moveaxis(block, 0, 2), orientation), 2, 0)


def _joined(blocks: list[Array]) -> Array:
    """A page whose palette is all gray may lie among pages in colour."""
    if len(blocks) == 1:
        return blocks[0]
    most = max(block.shape[3] for block in blocks)
    return np.concatenate(
        [b if b.shape[3] == most else b[..., [0, 0, *range(b.shape[3])]] for b in blocks]
    )


def _planes_described(ome: str) -> int:
    images = re.findall(r"Pixels\s[^<>]*", ome)
    return sum(prod(map(int, re.findall(r"Size[ZTC]\s*=\s*.(\d+)", image))) for image in images)


def _roles(part: Any) -> str:
    """For each axis of a series, T, Z, Y, X, or S for channels."""
    long_axes = {axis for axis, side in zip(part.axes, part.shape, strict=True) if side > 1}
    # Without another axis, ImageJ's channels or times are what the writer meant as planes.
    channels = "SC" if long_axes - set("YXSC") else "S"
    kept = "TYX" if "Z" in long_axes else "YX"
    return "".join(a if a in kept else "S" if a in channels else "Z" for a in part.axes)


def _sides(part: Any) -> tuple[int, ...]:
    sides = dict.fromkeys(_ORDER, 1)
    for role, side in zip(_roles(part), part.shape, strict=True):
        if min(side, sides[role]) > 1:
            raise InputError(f"has the axes {part.axes} of shape {part.shape}; save one z-stack")
        sides[role] *= side
    return tuple(sides.values())


def _ordered(part: Any) -> Array:
    order = np.argsort([_ORDER.index(role) for role in _roles(part)], kind="stable")
    return part.asarray(maxworkers=1).reshape(part.shape).transpose(order).reshape(_sides(part))


def _check_whole(tiff: Any, parts: list[Any]) -> None:
    """Where a file ends early, tifffile gives the pages that are left, or blank ones."""
    size, count = tiff.filehandle.size, sum(p.size // p.keyframe.size for p in tiff.series)
    tiff.filehandle.seek(tiff.pages.next_page_offset)
    leads_on = any(tiff.filehandle.read(tiff.tiff.offsetsize))
    if leads_on or count < (tiff.imagej_metadata or {}).get("images", 1):
        raise EOFError
    for part in parts:
        if part.dataoffset is not None:
            continue
        if any(max(np.add(page.dataoffsets, page.databytecounts)) > size for page in part):
            raise EOFError


def write_stack(
    file: BinaryIO, volume: Array, spacing: Spacing | None, profile: bytes | None
) -> None:
    channels = volume.shape[3]
    kind = volume.dtype.name, channels
    for_imagej = kind in _IMAGEJ_KINDS or (spacing is not None and kind == ("int16", 1))
    # Given one column, tifffile would describe a single page; ImageJ's layout names every axis.
    is_column = volume.shape[2:] == (1, 1) and not for_imagej
    for_ome = not (for_imagej or is_column) and suits_ome(spacing, volume.dtype)
    resolution, described = spacing_tags(spacing, for_ome)
    with tifffile.TiffWriter(
        file,
        imagej=for_imagej,
        ome=for_ome,
        bigtiff=not for_imagej and volume.nbytes > _CLASSIC_TIFF_BYTES,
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
            metadata={"axes": "ZYXS" if keeps_axis else "ZYX", **described},
            iccprofile=profile,
            **resolution,
        )
