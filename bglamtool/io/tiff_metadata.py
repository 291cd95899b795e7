"""What a TIFF page says about its pixels: spacing, significant bits, no data, colour profile."""

import html
import json
import math
import re
from contextlib import suppress
from typing import Any

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.core.raster import Spacing
from bglamtool.io.decoding import range_of_bits
from bglamtool.io.spacing import INCH, from_density, is_default_dpi, metres_in, stated_spacing

_RESOLUTION_METRES = {2: INCH, 3: 1e-2, 4: 1e-3, 5: 1e-6}
# GeoTIFF's units, by their EPSG codes.
_GEO_UNITS, _GEOGRAPHIC = {9001: "m", 9002: "ft", 9003: "ft", 9036: "km"}, 2
_IMAGEJ_KINDS = {("uint8", ()), ("uint16", ()), ("float32", ()), ("uint8", (3,))}
_MOST_DENSITY = 2**32 - 1
# Damaged metadata does not spoil the pixels.
_DAMAGE = (ArithmeticError, LookupError, TypeError, ValueError)


def page_profile(page: Any) -> bytes | None:
    profile = page.tags.valueof("InterColorProfile")
    return profile if isinstance(profile, bytes) else None


def page_nodata(page: Any) -> float | None:
    with suppress(*_DAMAGE):
        return (
            float(page.tags.valueof("GDAL_NODATA").replace(",", "."))
            if 42113 in page.tags
            else None
        )
    return None


def page_range(page: Any, values: Array) -> tuple[float, float] | None:
    """The range of the bits that are declared significant, if `values` keep to it."""
    declared = [page.bitspersample]
    with suppress(*_DAMAGE):
        declared.append(int(_ome_pixels(page.parent)["SignificantBits"]))
    with suppress(*_DAMAGE):
        most = page.tags.valueof("MaxSampleValue")
        most = max(most) if isinstance(most, tuple) else int(most)
        # Some writers put the brightest pixel here.
        if most >= 255 and not most & (most + 1):
            declared.append(most.bit_length())
    ranges = [range_of_bits(bits, values) for bits in declared if isinstance(bits, int)]
    return min(filter(None, ranges), default=None)


def page_spacing(page: Any) -> Spacing | None:
    """(down, across), as the page is stored."""
    for source in (_ome_spacing, _geo_spacing, _described_spacing, _resolution_spacing):
        with suppress(*_DAMAGE):
            if spacing := source(page):
                return spacing
    return None


def _ome_pixels(tiff: Any, series: int = 0) -> dict[str, str]:
    pixels = re.findall(r"<(?:\w+:)?Pixels\s([^<>]*)", tiff.ome_metadata or "")[series]
    return dict(re.findall(r"""(\w+)\s*=\s*["']([^"']*)""", pixels))


def ome_sizes(tiff: Any, series: int = 0) -> tuple[list[Any], list[str]]:
    """Along z, y and x: the sizes as text, or None, and their units."""
    said = _ome_pixels(tiff, series)
    units = [said.get(f"PhysicalSize{axis}Unit", "um") for axis in "ZYX"]
    return [said.get(f"PhysicalSize{axis}") for axis in "ZYX"], list(map(html.unescape, units))


def _ome_spacing(page: Any) -> Spacing | None:
    (_, down, across), (_, down_unit, unit) = ome_sizes(page.parent)
    down = float(down) * _ratio(down_unit, unit) if down else float(across)
    return stated_spacing((down, float(across)), unit)


def _ratio(unit: str, other: str) -> float:
    one, two = metres_in(unit), metres_in(other)
    return one / two if one and two else 1


def _geo_spacing(page: Any) -> Spacing | None:
    if (matrix := page.tags.valueof("ModelTransformationTag")) is not None:
        (a, b, *_), (c, d, *_) = np.reshape(matrix, (4, 4))[:2]
        across, down = math.hypot(a, c), math.hypot(b, d)
    else:
        across, down = page.tags.valueof("ModelPixelScaleTag")[:2]
    keys = page.geotiff_tags or {}
    # A projection that is named only by its code is nearly always in metres.
    unit = _GEO_UNITS.get(keys.get("ProjLinearUnitsGeoKey", 9001), "") if 34735 in page.tags else ""
    is_angle = keys.get("GTModelTypeGeoKey") == _GEOGRAPHIC
    return stated_spacing((abs(down), abs(across)), "deg" if is_angle else unit)


def _described_spacing(page: Any) -> Spacing | None:
    described = json.loads(page.description)
    down, across = described["pixel_size"]
    return stated_spacing((down, across), str(described["unit"]))


def _resolution_spacing(page: Any) -> Spacing | None:
    down, across = (n / d for n, d in map(page.tags.valueof, ("YResolution", "XResolution")))
    imagej = page.parent.imagej_metadata or {}
    if unit := str(imagej.get("unit", "")):
        if metres_in(unit) == INCH and is_default_dpi(down, across):
            return None
        return stated_spacing(
            (_ratio(str(imagej.get("yunit", unit)), unit) / down, 1 / across), unit
        )
    if metres := _RESOLUTION_METRES.get(page.resolutionunit):
        return from_density(down, across, metres)
    is_default = down >= 72 and is_default_dpi(down, across)
    return None if is_default else stated_spacing((1 / down, 1 / across), "")


def spacing_options(spacing: Spacing, pixels: Array) -> dict[str, Any]:
    """How tifffile is to write `spacing`: in ImageJ's way, where ImageJ has such pixels."""
    density = [1 / size for size in spacing.sizes[::-1]]
    is_imagej_kind = (pixels.dtype.name, pixels.shape[2:]) in _IMAGEJ_KINDS
    if is_imagej_kind and _fits(density) and spacing.unit.isascii():
        return {
            "imagej": True,
            "resolution": density,
            "metadata": {"unit": spacing.unit or "pixel"},
        }
    # The tags hold a length in centimetres at best, so the description keeps the unit.
    options: dict[str, Any] = {"metadata": {"pixel_size": spacing.sizes, "unit": spacing.unit}}
    metres = metres_in(spacing.unit)
    density = [count * 0.01 / metres for count in density] if metres else density
    if _fits(density):
        options |= {"resolution": density, "resolutionunit": "centimeter" if metres else "none"}
    return options


def _fits(density: list[float]) -> bool:
    return all(1e3 / _MOST_DENSITY < count < _MOST_DENSITY for count in density)
