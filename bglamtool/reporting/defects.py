"""Heat maps over inspected images, and a sheet of them."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageDraw, ImageFilter

from bglamtool.core.arrays import Array
from bglamtool.inspection.findings import Inspection
from bglamtool.reporting.display import picture_of, scaled
from bglamtool.reporting.fonts import write
from bglamtool.reporting.theme import FAINT_INK

# Scores as shares of the threshold, and the red, green, blue and opacity of each.
_STOPS = (0.7, 1.0, 1.6)
_COLOURS = ((255, 255, 230), (225, 150, 0), (0, 0, 30), (0, 95, 135))
_BOX, _TRUTH = "#ff1f3d", "#00e0ff"
_WIDTH, _MARGIN, _CAPTION, _LEAST_ROOM = 1280, 12, 36, 170
_TALLEST = 300


def heat_map(image: ArrayLike, found: Inspection) -> Array:
    """`image` as 8-bit RGB, yellow near the threshold and red above it, with each defect boxed.

    Args:
        image: The image that was inspected.
        found: What `Inspector.find` gave for it.
    """
    return np.asarray(_drawn(picture_of(image), found))


def thumbnail(image: Array, found: Inspection, truth: Array | None) -> Image.Image:
    """A heat map that fits the sheet, with the outline of the true defects."""
    rows, columns = found.shape
    factor = min(_TALLEST / rows, (_WIDTH - 2 * _MARGIN) / columns, 2)
    picture = _drawn(scaled(picture_of(image), factor), found)
    if truth is not None:
        cover = Image.fromarray(truth * np.uint8(255)).resize(picture.size, Image.Resampling.BOX)
        inside = cover.point(lambda value: 255 * (value > 0))
        outline = np.asarray(inside.filter(ImageFilter.MaxFilter(3))) > np.asarray(inside)
        picture.paste(_TRUTH, mask=Image.fromarray(outline))
    return picture


def sheet_of(groups: Mapping[str, Sequence[tuple[Image.Image, str, str]]]) -> Array:
    """Under each title, its pictures, each with a name and a remark."""
    titles, places, top = [], [], _MARGIN
    for title, entries in groups.items():
        titles.append((top, title))
        left, top = _MARGIN, top + 28
        bottom = top
        for picture, name, remark in entries:
            room = max(picture.width, _LEAST_ROOM)
            if left + room > _WIDTH - _MARGIN:
                left, top = _MARGIN, bottom
            places.append((left, top, room, picture, name, remark))
            left += room + _MARGIN
            bottom = max(bottom, top + picture.height + _CAPTION + _MARGIN)
        top = bottom
    sheet = Image.new("RGB", (_WIDTH, top), "white")
    pen = ImageDraw.Draw(sheet)
    for top, title in titles:
        write(pen, (_MARGIN, top), title, size=17)
    for left, top, room, picture, name, remark in places:
        sheet.paste(picture, (left, top))
        write(pen, (left, top + picture.height + 2), name, room=room)
        write(pen, (left, top + picture.height + 18), remark, ink=FAINT_INK, room=room)
    return np.asarray(sheet)


def _drawn(picture: Image.Image, found: Inspection) -> Image.Image:
    picture = picture.convert("RGB")
    rows, columns = found.shape
    # The halo of a strong defect would hide the image.
    shares = found.cells / max(found.threshold, found.score / 1.5)
    shares = np.where(found.mask()[:: found.side, :: found.side], np.maximum(shares, 1), shares)
    layers = [np.interp(shares, _STOPS, values).astype(np.uint8) for values in _COLOURS]
    extent = 0, 0, columns / found.side, rows / found.side
    wash = Image.fromarray(np.dstack(layers)).resize(
        picture.size, Image.Resampling.BILINEAR, extent
    )
    picture.paste(wash, mask=wash)
    pen, factor = ImageDraw.Draw(picture), picture.width / columns
    for defect in found.defects():
        left, top, width, height = (value * factor for value in defect.box)
        corners = left, top, left + max(width - 1, 1), top + max(height - 1, 1)
        pen.rectangle(corners, outline=_BOX, width=1 + min(picture.size) // 600)
    return picture
