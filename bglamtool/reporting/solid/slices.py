"""Flat views of a volume: a labelled sheet of slices, and the frames of a sweep through it."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageDraw, ImageFont

from bglamtool.core.arrays import Array, as_volume
from bglamtool.core.errors import check_choice, check_integer
from bglamtool.imaging.sections import section, section_axes
from bglamtool.imaging.tones import screen_colours
from bglamtool.reporting.theme import INK, PAPER

_AXIS_NAMES = ("z", "y", "x")
_GAP, _CAPTION, _NARROWEST_CELL = 12, 22, 72
_SLICE_SIDE, _FRAME_SIDE = 256, 320
_MOST_FRAMES = 256


def slice_sheet(volume: ArrayLike, *, count: int = 5) -> Array:
    """An 8-bit RGB sheet with a row of slices across each of z, y and x.

    Args:
        volume: A (plane, row, column[, channel]) array.
        count: How many evenly spaced slices a row has, from 1 to 64.
    """
    colours, _ = screen_colours(as_volume(volume))
    count, longest = check_integer("count", count, 1, 64), max(colours.shape[:3])
    rows = []
    for axis, side in enumerate(colours.shape[:3]):
        shown = min(count, side)
        slices = {i: np.moveaxis(colours, axis, 0)[i] for i in np.arange(shown) * side // shown}
        rows.append({i: _fitted(image, longest, _SLICE_SIDE) for i, image in slices.items()})
    cell = max(_NARROWEST_CELL, *(row[0].width for row in rows)) + _GAP
    heights = [row[0].height + 2 * _CAPTION + _GAP for row in rows]
    width = max(max(map(len, rows)) * cell + _GAP, _SLICE_SIDE)
    sheet = Image.new("RGB", (width, sum(heights) + _GAP), PAPER)
    pen, top = ImageDraw.Draw(sheet), _GAP
    title_font, font = ImageFont.load_default(15), ImageFont.load_default(13)
    for name, row, height in zip(_AXIS_NAMES, rows, heights, strict=True):
        down, right = (other for other in _AXIS_NAMES if other != name)
        pen.text((_GAP, top), f"Across {name}: {right} runs right, {down} down", INK, title_font)
        for place, (index, picture) in enumerate(row.items()):
            left = _GAP + place * cell
            sheet.paste(picture, (left, top + _CAPTION))
            pen.text((left, top + _CAPTION + picture.height + 3), f"{name} = {index}", INK, font)
        top += height
    return np.array(sheet)


def sweep(volume: ArrayLike, *, direction: str | Sequence[float] = "z") -> Array:
    """The 8-bit frames of a cut that moves through `volume`, for `write_animation`.

    Args:
        volume: A (plane, row, column[, channel]) array.
        direction: Where the cut moves: "x", "y", "z", or a vector in the array's order, (z, y, x).
    """
    colours, are_labels = screen_colours(as_volume(volume))
    normal, sides = normal_of(direction), np.array(colours.shape[:3])
    longest = int(sides.max())
    size = (longest, longest)
    if np.count_nonzero(normal) == 1:
        rows, columns = sides[normal == 0].tolist()
        size = (rows, columns)
    # Through the whole box: along an axis, or a diagonal of a cube, that ends where it began.
    travel = float(np.abs(normal) @ sides)
    count = min(max(round(travel), 1), _MOST_FRAMES)
    offsets = np.arange(count) * travel / count
    if np.count_nonzero(normal) == 1:
        offsets = np.floor(offsets)
    nearest = are_labels or np.count_nonzero(normal) == 1
    cuts = (section(colours, normal, offset, size, nearest=nearest) for offset in offsets)
    return np.stack([np.asarray(_fitted(cut, max(size), _FRAME_SIDE)) for cut in cuts])


def normal_of(direction: str | Sequence[float]) -> Array:
    if isinstance(direction, str):
        return np.eye(3)[_AXIS_NAMES.index(check_choice("direction", direction, _AXIS_NAMES))]
    return section_axes(direction)[0]


def _fitted(image: Array, longest: int, room: int) -> Image.Image:
    """Enlarged or reduced by the whole factor that best fits `longest` voxels into `room`."""
    picture = Image.fromarray(image[..., 0] if image.shape[2] == 1 else image)
    if longest > room:
        return picture.reduce(round(longest / room))
    zoom = room // longest
    return picture.resize((picture.width * zoom, picture.height * zoom), Image.Resampling.NEAREST)
