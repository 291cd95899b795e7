"""Draws names in any script that a font of this system has."""

from collections.abc import Iterator
from functools import cache
from itertools import groupby
from math import inf

from PIL import ImageDraw, ImageFont

from bglamtool.reporting.theme import INK


def write(
    pen: ImageDraw.ImageDraw,
    corner: tuple[float, float],
    text: str,
    *,
    size: int = 13,
    ink: str = INK,
    room: float = inf,
) -> None:
    """One line of text. If it is longer than `room` pixels, its start is left out."""
    if width_of(text, size) > room:
        text = text[-int(room) :]
        while text and width_of(f"...{text}", size) > room:
            text = text[1:]
        text = f"...{text}"
    left, top = corner
    for run, font in runs_of(text, size):
        pen.text((left, top + size), run, ink, font, anchor="ls")
        left += font.getlength(run)


def width_of(text: str, size: int) -> float:
    return sum(font.getlength(run) for run, font in runs_of(text, size))


def runs_of(
    text: str, size: int
) -> Iterator[tuple[str, ImageFont.FreeTypeFont | ImageFont.ImageFont]]:
    """The stretches that share a font. Letters that no font has are spelled out as escapes."""
    for path, letters in groupby(text, _font_file):
        run = "".join(letters)
        if path is None:
            spelled = "".join(c if " " <= c <= "~" else ascii(c)[1:-1] for c in run)
            yield spelled, ImageFont.load_default(size)
        else:
            yield run, ImageFont.truetype(path, size)


def families_for(text: str) -> list[str]:
    """The names by which Matplotlib knows the fonts for those letters that are not ASCII."""
    from matplotlib import font_manager

    names = {font.fname: font.name for font in reversed(font_manager.fontManager.ttflist)}
    return [names[path] for path in dict.fromkeys(map(_font_file, text)) if path in names]


@cache
def _font_file(letter: str) -> str | None:
    if letter.isascii() or not letter.isprintable():
        return None
    from matplotlib import font_manager

    upright = {f.fname for f in font_manager.fontManager.ttflist if f.style == "normal"}
    # The last-resort font has every letter, as a box.
    others = sorted(path for path in upright if "lastresort" not in path.lower())
    paths = (font_manager.findfont("DejaVu Sans"), *others)
    return next((p for p in paths if font_manager.get_font(p).get_char_index(ord(letter))), None)
