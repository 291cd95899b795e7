"""TIFF images of any depth."""

import re
from itertools import islice
from typing import Any, BinaryIO

import numpy as np
import tifffile
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC

from bglamtool.core.arrays import Array, cast_like, has_alpha
from bglamtool.core.errors import InputError
from bglamtool.core.raster import Spacing
from bglamtool.io.bands import too_many_bands
from bglamtool.io.decoding import ORIENTATION_TAG, Decoded, check_one_page, check_size, from_palette
from bglamtool.io.header_checks import check_room, check_segments
from bglamtool.io.icc import from_cmyk
from bglamtool.io.tiff_metadata import (
    page_nodata,
    page_profile,
    page_range,
    page_spacing,
    spacing_options,
)

_COLOUR_SAMPLES = {
    PHOTOMETRIC.MINISBLACK: 1,
    PHOTOMETRIC.MINISWHITE: 1,
    PHOTOMETRIC.PALETTE: 1,
    PHOTOMETRIC.RGB: 3,
    PHOTOMETRIC.SEPARATED: 4,
}
MOST_PREVIEWS = 64


def read_tiff(file: BinaryIO) -> Decoded:
    file.seek(0)
    with tifffile.TiffFile(file, name="image", _multifile=False) as tiff:
        pages = list(islice(tiff.pages, MOST_PREVIEWS))
        page, *others = [page for page in pages if not (page.is_reduced or page.is_mask)] or pages
        if others and _pages_are_channels(tiff, 1 + len(others)):
            check_room(2 * page.nbytes * (1 + len(others)))
            decoded = Decoded(np.dstack([_samples(each) for each in (page, *others)]), default=[])
        else:
            # ImageJ describes only the first page of a large stack.
            stacked = (tiff.imagej_metadata or {}).get("images", 1) > 1
            check_one_page(bool(others) or stacked or page.imagedepth > 1)
            decoded = _page_bands(page)
        sides = decoded.samples.shape[:2]
        masks = (m for m in pages if m.is_mask and m is not page and m.shape == sides)
        return decoded._replace(
            valid=next((_samples(mask)[..., 0] > 0 for mask in masks), None),
            nodata=page_nodata(page),
            profile=page_profile(page),
            spacing=page_spacing(page),
            value_range=page_range(page, decoded.samples),
            orientation=page.tags.valueof(ORIENTATION_TAG),
        )


def _pages_are_channels(tiff: Any, count: int) -> bool:
    if not (tiff.is_imagej or tiff.is_ome) or tiff.pages[0].samplesperpixel > 1:
        return False
    imagej = tiff.imagej_metadata or {}
    if imagej.get("channels") == imagej.get("images") == count:
        return True
    return re.findall(r"SizeC\s*=\s*.(\d+)", tiff.ome_metadata or "") == [str(count)]


def _samples(page: Any) -> Array:
    check_size(page.imagelength, page.imagewidth)
    check_size(page.tilelength, page.tilewidth)
    if max(np.add(page.dataoffsets, page.databytecounts)) > page.parent.filehandle.size:
        raise EOFError
    check_segments(page)
    check_room(page.nbytes)
    samples = page.asarray(squeeze=False, maxworkers=1)
    return np.moveaxis(samples, 0, -1).reshape(page.imagelength, page.imagewidth, -1)


def _page_bands(page: Any) -> Decoded:
    space = stored_space(page)
    samples = _samples(page)
    own = _COLOUR_SAMPLES[space]
    extra = samples.shape[2] - own
    if extra < 0:
        raise ValueError
    alpha = extra > 0 and (any(page.extrasamples[:1]) or (extra == 1 and not page.extrasamples))
    pixels = page_pixels(samples[..., : own + alpha], space, page)
    decoded = Decoded(pixels, indices=samples[..., 0] if space == PHOTOMETRIC.PALETTE else None)
    if extra > alpha:
        # Gray with several more bands is no picture with something added, but a set of equals.
        default = [] if own == 1 and extra > 1 else range(pixels.shape[2])
        pixels = np.dstack([pixels, samples[..., own + alpha :]])
        return decoded._replace(samples=pixels, default=default)
    is_recoded = space == PHOTOMETRIC.MINISWHITE or page.bitspersample in range(1, 8)
    if own == 1 and (is_recoded or space == PHOTOMETRIC.PALETTE):
        return decoded._replace(stored=samples[..., :1])
    return decoded


def stored_space(page: Any) -> int:
    """What the first samples of a pixel are, however many follow."""
    space = page.photometric
    # ImageJ's lookup tables, also the inverting one, are for display only.
    if space in (PHOTOMETRIC.PALETTE, PHOTOMETRIC.MINISWHITE) and page.parent.is_imagej:
        space = PHOTOMETRIC.MINISBLACK
    decoded_to_rgb = space == PHOTOMETRIC.YCBCR and page.compression == COMPRESSION.JPEG
    three_bands = space == PHOTOMETRIC.MINISBLACK and page.samplesperpixel == 3
    if decoded_to_rgb or three_bands:
        return PHOTOMETRIC.RGB
    if space not in _COLOUR_SAMPLES:
        raise InputError(
            f"has the colour space {getattr(space, 'name', space)}; convert it to gray or RGB"
        )
    return space


def colour_space(page: Any) -> int:
    """`stored_space`, for a page that has at most one sample more."""
    space = stored_space(page)
    if not 0 <= page.samplesperpixel - _COLOUR_SAMPLES[space] <= 1:
        raise too_many_bands(page.samplesperpixel)
    return space


def page_pixels(samples: Array, space: int, page: Any) -> Array:
    if space == PHOTOMETRIC.PALETTE:
        palette = page.colormap.T
        is_wide = palette.max() > 255
        indices = samples[..., 0].astype(np.uint16)
        colours = from_palette(indices, (palette >> 8 if is_wide else palette).astype(np.uint8))
        if not any(page.extrasamples[:1]):
            return colours
        alpha = samples[..., 1] * (255 / (2**page.bitspersample - 1))
        return np.dstack([colours, cast_like(alpha, colours.dtype)])
    bits = int(np.max(page.bitspersample))
    if page.bitspersample in range(1, 8):
        samples = cast_like(samples * (255 / (2**bits - 1)), np.dtype(np.uint8))
    kind = samples.dtype.kind
    white = 1.0 if kind == "f" else 2 ** (max(bits, 8) - (kind == "i")) - 1
    colour, alpha = np.split(samples, [_COLOUR_SAMPLES[space]], axis=2)
    meaning = page.extrasamples[0] if page.extrasamples else EXTRASAMPLE.UNASSALPHA
    if alpha.size and meaning == EXTRASAMPLE.ASSOCALPHA:
        colour = cast_like(colour / np.where(alpha > 0, alpha / white, 1), samples.dtype)
    if space == PHOTOMETRIC.MINISWHITE:
        colour = ~colour if kind == "i" and colour.min() < 0 else white - colour
    if space == PHOTOMETRIC.SEPARATED:
        colour = from_cmyk(colour, white, page_profile(page.keyframe))
    return np.dstack([colour, alpha]) if meaning != EXTRASAMPLE.UNSPECIFIED else colour


def write_tiff(
    file: BinaryIO, pixels: Array, profile: bytes | None, spacing: Spacing | None
) -> None:
    tifffile.imwrite(
        file,
        pixels,
        photometric="rgb" if pixels.ndim == 3 and pixels.shape[2] > 2 else "minisblack",
        planarconfig="contig" if pixels.ndim == 3 else None,
        extrasamples=["unassalpha"] if has_alpha(pixels) else None,
        iccprofile=profile,
        **(spacing_options(spacing, pixels) if spacing else {"metadata": None}),
    )
