"""A command's options on how to read its files, for where a file leaves something open."""

import os
from collections.abc import Sequence
from typing import NamedTuple

from bglamtool.core.arrays import Array
from bglamtool.core.errors import InputError
from bglamtool.core.raster import Raster, Spacing
from bglamtool.io.files import PathLike
from bglamtool.io.folders import is_image_name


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
        if self._is_scan(path):
            from bglamtool.io.transparency import with_alpha_role
            from bglamtool.io.volumes import only_slice

            volume = self.volume(path)
            _check_one_plane(len(volume.pixels), path)
            return with_alpha_role(only_slice(volume), self.alpha, path)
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
        if self._is_scan(path):
            chosen = self.volume_mask(path)
            _check_one_plane(len(chosen), path)
            return chosen[0]
        from bglamtool.io.masks import read_mask

        return read_mask(path, label=self.mask_label, invert=self.invert_mask)

    def volume_mask(self, path: PathLike) -> Array:
        from bglamtool.io.volumes import load_volume

        # A mask without a header has the size of its example, and a byte a voxel.
        raw = self.raw and self.raw.partition(":")[0] + ":uint8"
        labels = load_volume(path, raw=raw, spacing=Spacing((1,))).with_channels
        labels = labels[..., :-1] if labels.shape[-1] in (2, 4) else labels
        if self.mask_label is None:
            chosen = (labels != 0).any(axis=-1)
        elif not (chosen := (labels == self.mask_label).all(axis=-1)).any():
            raise InputError(f"{path}: has no label {self.mask_label}; check --mask-label")
        return chosen ^ self.invert_mask

    def _is_scan(self, path: PathLike) -> bool:
        """A picture's name spares it the import of the volumes' readers."""
        name = os.fspath(path)
        # Without --raw, a .raw file is as likely to be a camera's.
        if is_image_name(name) or (self.raw is None and name.lower().endswith(".raw")):
            return False
        from bglamtool.io.volumes import is_scan

        return is_scan(path, self.raw)


def _check_one_plane(planes: int, path: PathLike) -> None:
    if planes > 1:
        raise InputError(f"{path}: is a volume of {planes} planes, not an image; give one slice")
