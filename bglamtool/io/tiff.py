"""TIFF images of any depth."""

from itertools import islice
from typing import Any, BinaryIO

import numpy as np
import tifffile
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC

from bglamtool.core.arrays import Array, cast_like, has_alpha
from bglamtool.core.errors import InputError
from bglamtool.io.decoding import ORIENTATION_TAG, check_one_page, check_size, from_palette, upright
from bglamtool.io.header_checks import check_room, check_segments

_COLOUR_SAMPLES = {
    PHOTOMETRIC.MINISBLACK: 1,
    PHOTOMETRIC.MINISWHITE: 1,
    PHOTOMETRIC.PALETTE: 1,
    PHOTOMETRIC.RGB: 3,
    PHOTOMETRIC.SEPARATED: 4,
}
MOST_PREVIEWS = 64


def read_tiff(file: BinaryIO) -> Array:
    file.seek(0)
    with tifffile.TiffFile(file, name="image") as tiff:
        pages = list(islice(tiff.pages, MOST_PREVIEWS))
        page, *others = [page for page in pages if not (page.is_reduced or page.is_mask)] or pages
        # ImageJ describes only the first page of a large stack.
        stacked = (tiff.imagej_metadata or {}).get("images", 1) > 1
        check_one_page(bool(others) or stacked or page.imagedepth > 1)
        check_size(page.imagelength, page.imagewidth)
        check_size(page.tilelength, page.tilewidth)
        if max(np.add(page.dataoffsets, page.databytecounts)) > tiff.filehandle.size:
            raise EOFError
        space = colour_space(page)
        check_segments(page)
        check_room(page.nbytes)
        samples = page.asarray(squeeze=False, maxworkers=1)
        samples = np.moveaxis(samples, 0, -1).reshape(page.imagelength, page.imagewidth, -1)
        return upright(page_pixels(samples, space, page), page.tags.valueof(ORIENTATION_TAG))


def colour_space(page: Any) -> int:
    space = page.photometric
    decoded_to_rgb = space == PHOTOMETRIC.YCBCR and page.compression == COMPRESSION.JPEG
    three_bands = space == PHOTOMETRIC.MINISBLACK and page.samplesperpixel == 3
    if decoded_to_rgb or three_bands:
        return PHOTOMETRIC.RGB
    if space not in _COLOUR_SAMPLES:
        raise InputError(
            f"has the colour space {getattr(space, 'name', space)}; convert it to gray or RGB"
        )
    extra = page.samplesperpixel - _COLOUR_SAMPLES[space]
    if not 0 <= extra <= 1:
        raise InputError(f"has {page.samplesperpixel} bands; save one as gray, or three as RGB")
    return space


def page_pixels(samples: Array, space: int, page: Any) -> Array:
    if space == PHOTOMETRIC.PALETTE:
        palette = page.colormap.T
        is_wide = palette.max() > 255
        indices = samples[..., 0].astype(np.uint16)
        colours = from_palette(indices, (palette >> 8 if is_wide else palette).astype(np.uint8))
        if not any(page.extrasamples):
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
        colour = cast_like((white - colour[..., :3]) * (1 - colour[..., 3:] / white), samples.dtype)
    return np.dstack([colour, alpha]) if meaning != EXTRASAMPLE.UNSPECIFIED else colour


def write_tiff(file: BinaryIO, pixels: Array) -> None:
    tifffile.imwrite(
        file,
        pixels,
        photometric="rgb" if pixels.ndim == 3 and pixels.shape[2] > 2 else "minisblack",
        planarconfig="contig" if pixels.ndim == 3 else None,
        extrasamples=["unassalpha"] if has_alpha(pixels) else None,
        metadata=None,
    )
