"""Tells what an image's transparency means."""

from bglamtool.core.raster import Raster


def with_alpha_role(raster: Raster, role: str | None, name: object) -> Raster:
    return raster
