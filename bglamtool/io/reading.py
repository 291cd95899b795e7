"""A command's options on how to read its files, for where a file leaves something open."""

from collections.abc import Sequence
from typing import NamedTuple

from bglamtool.core.arrays import Array
from bglamtool.core.raster import Raster, Spacing
from bglamtool.io.files import PathLike


class Reading(NamedTuple):
    """They apply to examples and to what is measured; not to masks, maps or guides."""

    bands: Sequence[int] | None = None
    nodata: float | None = None
    alpha: str | None = None
    series: int | None = None
    raw: str | None = None
    spacing: Spacing | None = None
    mask_label: int | None = None
    invert_mask: bool = False

    def image(self, path: PathLike) -> Raster:
        from bglamtool.io.images import load_image

        return load_image(
            path, bands=self.bands, nodata=self.nodata, alpha=self.alpha, spacing=self.spacing
        )

    def volume(self, path: PathLike) -> Raster:
        from bglamtool.io.volumes import load_volume

        return load_volume(
            path,
            bands=self.bands,
            nodata=self.nodata,
            series=self.series,
            raw=self.raw,
            spacing=self.spacing,
        )

    def mask(self, path: PathLike) -> Array:
        from bglamtool.io.masks import read_mask

        return read_mask(path, label=self.mask_label, invert=self.invert_mask)
