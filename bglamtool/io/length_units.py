"""Units of length, which every format spells in its own way."""

from bglamtool.core.raster import Spacing

_METRES = {
    "pm": 1e-12, "angstrom": 1e-10, "nm": 1e-9, "um": 1e-6, "mm": 1e-3, "cm": 1e-2, "inch": 0.0254,
    "m": 1.0, "km": 1e3,
}  # fmt: skip
_SPELLINGS = {
    "": ("pixel", "px", "voxel", "?"),
    "angstrom": ("å", "\\u00c5"),
    "nm": ("nanometer", "nanometre"),
    "um": ("\u00b5m", "\u03bcm", "\\u00b5m", "micron", "micrometer", "micrometre"),
    "mm": ("millimeter", "millimetre"),
    "cm": ("centimeter", "centimetre"),
    "inch": ("in", "inche"),
    "m": ("meter", "metre"),
}


def unit_name(unit: str) -> str:
    """One spelling for each unit that is known."""
    word = unit.strip().lower().removesuffix("s")
    known = (name for name, others in _SPELLINGS.items() if word == name or word in others)
    return next(known, unit.strip())


def in_unit(spacing: Spacing, unit: str) -> tuple[float, ...] | None:
    """The sizes in another unit, or None if the two cannot be compared."""
    own, unit = unit_name(spacing.unit), unit_name(unit)
    if own == unit:
        return spacing.sizes
    if own in _METRES and unit in _METRES:
        return tuple(size * _METRES[own] / _METRES[unit] for size in spacing.sizes)
    return None


def spacing_text(spacing: Spacing) -> str:
    """As --spacing takes it: across first."""
    return "x".join(f"{size:.6g}" for size in spacing.sizes[::-1]) + spacing.unit
