"""Reads images for an inspector."""

from bglamtool.core.arrays import Array
from bglamtool.io.files import PathLike
from bglamtool.io.reading import Reading


def read_pixels(reading: Reading, path: PathLike) -> Array:
    """In sRGB, so that another colour profile is not taken for a stain."""
    raster = reading.image(path)
    if raster.profile is not None:
        from bglamtool.imaging.profiles import to_profile

        raster = to_profile(raster, None)
    return raster.measured
