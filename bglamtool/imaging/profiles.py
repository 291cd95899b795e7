"""Converts between ICC colour profiles, with Little CMS. No profile stands for sRGB."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bglamtool.core.arrays import cast_like
from bglamtool.core.notices import warn
from bglamtool.core.raster import Raster
from bglamtool.imaging.tones import white_of
from bglamtool.io.icc import PROBES, SAME, converted, is_srgb


def to_profile(raster: Raster, profile: bytes | None) -> Raster:
    """The same colours, as near as `profile` holds them. Gray stays gray, and alpha as it is."""
    if raster.profile == profile or (is_srgb(raster.profile) and is_srgb(profile)):
        return replace(raster, profile=profile)
    layers = raster.with_channels.copy()
    colours = layers[..., : 3 if layers.shape[-1] > 2 else 1]
    white = white_of(layers.dtype) - (layers.dtype.kind in "iu")
    rows = (colours.reshape(-1, colours.shape[-1]) / np.float32(white)).astype(np.float32)
    moved = converted(rows, raster.profile, profile)
    if moved is None:
        warn("a colour profile is damaged, so the values are used as they are stored")
        return raster
    moved = moved.mean(axis=1, keepdims=True) if colours.shape[-1] == 1 else moved
    colours[...] = cast_like(moved * white, layers.dtype).reshape(*colours.shape[:-1], -1)
    return replace(raster, pixels=layers.reshape(raster.pixels.shape), profile=profile)


def to_common_profile(rasters: Sequence[Raster]) -> list[Raster]:
    """All in the first of their profiles that holds the colours of the others."""
    if len({raster.profile for raster in rasters}) < 2:
        return list(rasters)
    coloured = [raster for raster in rasters if raster.with_channels.shape[-1] > 2] or rasters
    profiles = list(dict.fromkeys(raster.profile for raster in coloured))
    widest = min(profiles, key=lambda to: sum(_clips(given, to) for given in profiles))
    return [to_profile(raster, widest) for raster in rasters]


def _clips(given: bytes | None, wanted: bytes | None) -> bool:
    there = converted(PROBES, given, wanted)
    if there is None:
        return True
    back = converted(there.clip(0, 1), wanted, given)
    return back is None or bool(np.abs(back - PROBES).mean() > SAME)
