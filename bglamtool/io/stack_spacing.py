"""The size of a voxel in a TIFF stack: in ImageJ's description, in OME's, or in tifffile's."""

from typing import Any

import numpy as np

from bglamtool.core.raster import Spacing
from bglamtool.io.length_units import in_unit
from bglamtool.io.tiff_metadata import ome_sizes, page_spacing
from bglamtool.io.volume_checks import Request, spacing_of

_OME_UNITS = {"um": "\u00b5m", "angstrom": "\u00c5", "inch": "in"} | {
    unit: unit for unit in ("pm", "nm", "mm", "cm", "m", "km")
}
# A resolution is a fraction of two 32-bit numbers, which is too coarse outside this range.
_LEAST_SIZE, _MOST_SIZE = 1e-9, 1e9


def stack_spacing(tiff: Any, page: Any, series: int, request: Request) -> Spacing | None:
    """A flaw in the description costs the spacing, not the voxels."""
    try:
        sizes, units = ome_sizes(tiff, series) if tiff.is_ome else _of_tags(tiff, page)
        unit = units[-1]
        z, y, x = (
            size and (in_unit(Spacing((float(size),), own), unit) or (float(size),))[0]
            for size, own in zip(sizes, units, strict=True)
        )
    except (ValueError, TypeError, IndexError, ZeroDivisionError):
        return None
    return spacing_of([size and float(f"{size:.9g}") for size in (z, y or x, x)], unit, request)


def _of_tags(tiff: Any, page: Any) -> tuple[list[Any], list[str]]:
    said = tiff.imagej_metadata or (tiff.shaped_metadata or [{}])[0]
    y, x = (page.tags.valueof(name, (1, 1)) for name in ("YResolution", "XResolution"))
    sizes = [said.get("spacing"), y[1] / y[0], x[1] / x[0]]
    unit = str(said.get("unit") or "")
    if sizes[0] is None:
        pixel = page_spacing(page) or Spacing((1, 1))
        return [None, *pixel.sizes], [pixel.unit] * 3
    return sizes, [str(said.get("zunit", unit)), str(said.get("yunit", unit)), unit]


def suits_ome(spacing: Spacing | None, dtype: np.dtype[Any]) -> bool:
    has_type = dtype.itemsize in ((4, 8) if dtype.kind == "f" else (1, 2, 4))
    return spacing is not None and spacing.unit in _OME_UNITS and has_type


def spacing_tags(spacing: Spacing | None, for_ome: bool) -> tuple[dict[str, Any], dict[str, Any]]:
    """The arguments of tifffile's `write`, and the entries of its `metadata`."""
    if spacing is None:
        return {}, {}
    if for_ome:
        # Otherwise it is drawn afresh, and one seed must give the same bytes.
        described: dict[str, Any] = {"UUID": "urn:uuid:00000000-0000-0000-0000-000000000000"}
        for axis, size in zip("ZYX", spacing.sizes, strict=True):
            described[f"PhysicalSize{axis}"] = size
            described[f"PhysicalSize{axis}Unit"] = _OME_UNITS[spacing.unit]
        return {}, described
    if min(spacing.sizes) < 1e-6 and (in_nm := in_unit(spacing, "nm")):
        spacing = Spacing(in_nm, "nm")
    z, y, x = spacing.sizes
    resolution = tuple(1 / min(max(size, _LEAST_SIZE), _MOST_SIZE) for size in (x, y))
    unit = spacing.unit.encode("unicode_escape").decode() or "pixel"
    return {"resolution": resolution, "resolutionunit": "none"}, {"spacing": z, "unit": unit}
