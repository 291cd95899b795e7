"""Pixel sizes, their units, and the densities that files store in their place."""

import math
from collections.abc import Sequence

from bglamtool.core.errors import InputError
from bglamtool.core.raster import Spacing
from bglamtool.io.length_units import in_unit, unit_name

INCH = 0.0254
# Cameras, screens and editors put a whole number up to this into every file.
_HIGHEST_DEFAULT_DPI = 360


def metres_in(unit: str) -> float | None:
    sizes = in_unit(Spacing((1.0,), unit), "m")
    return sizes[0] if sizes else None


def stated_spacing(sizes: Sequence[float], unit: str) -> Spacing | None:
    """None unless the sizes say something. Digits that a stored fraction adds are dropped."""
    name = unit_name(unit)
    if not all(0 < size < math.inf for size in sizes) or (not name and set(sizes) == {1}):
        return None
    return Spacing(tuple(float(f"{size:.7g}") for size in sizes), name)


def is_default_dpi(down: float, across: float) -> bool:
    # 127 and 254 are 0.2 and 0.1 mm.
    whole = round(down)
    is_whole = abs(down - whole) < 0.03 and whole not in (127, 254)
    return down == across and is_whole and whole <= _HIGHEST_DEFAULT_DPI


def from_density(down: float, across: float, metres: float) -> Spacing | None:
    """The spacing of so many pixels in a length of `metres`, unless that is a mere default."""
    if not (0 < down < math.inf and 0 < across < math.inf):
        return None
    if is_default_dpi(down * INCH / metres, across * INCH / metres):
        return None
    unit, scale = ("um", 1e6) if metres / across < 1e-4 else ("mm", 1e3)
    return stated_spacing([scale * metres / count for count in (down, across)], unit)


def whole_density(spacing: Spacing, metres: float, most: int) -> tuple[int, int] | None:
    """Pixels (across, down) in a length of `metres`, if whole numbers up to `most` can say it."""
    if (unit := metres_in(spacing.unit)) is None:
        return None
    exact = [metres / (size * unit) for size in spacing.sizes[::-1]]
    if all(count <= most and abs(round(count) / count - 1) < 1e-3 for count in exact):
        return round(exact[0]), round(exact[1])
    return None


def for_axes(spacing: Spacing, axes: int) -> Spacing:
    """With a size for each of `axes`. One size is for all; an image takes the last two of three."""
    sizes = tuple(spacing.sizes) * (axes if len(spacing.sizes) == 1 else 1)
    if len(sizes) < axes or not all(0 < size < math.inf for size in sizes):
        raise InputError(f"--spacing needs one size or {axes}, each above 0")
    return Spacing(sizes[-axes:], unit_name(spacing.unit))
