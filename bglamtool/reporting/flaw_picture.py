"""Draws the flaws that a verdict found."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageDraw

from bglamtool.core.arrays import Array
from bglamtool.inspection.flaws import Flaw
from bglamtool.reporting.display import picture_of

_WORST, _OTHERS = (255, 32, 32), (255, 176, 0)


def draw_flaws(image: ArrayLike, flaws: Sequence[Flaw]) -> Array:
    """An 8-bit RGB copy of an output with each flaw boxed: the worst in red, the rest in amber.

    Args:
        image: The output that was judged.
        flaws: The `flaws` of its `Evaluation`.
    """
    picture: Image.Image = picture_of(image).convert("RGB")
    pen, line = ImageDraw.Draw(picture), max(min(picture.size) // 256, 1)
    for rank, flaw in reversed([*enumerate(flaws)]):
        left, top, width, height = flaw.box
        # A dark rim keeps the box visible on any colour.
        for colour, out, thick in (((0, 0, 0), 3, 3), (_OTHERS if rank else _WORST, 2, 2)):
            gap = out * line
            corners = left - gap, top - gap, left + width + gap - 1, top + height + gap - 1
            pen.rectangle(corners, outline=colour, width=thick * line)
    return np.asarray(picture)
