"""Converts between ICC colour profiles, with Little CMS. No profile stands for sRGB."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from bglamtool.core.arrays import Array, cast_like
from bglamtool.core.notices import warn
from bglamtool.core.raster import Raster
from bglamtool.imaging.tones import white_of

_COLOUR_SPACE_AT = slice(16, 20)
_RELATIVE_COLORIMETRIC = 1
# Profiles that call themselves sRGB differ by about a level of 255.
_SAME = 2 / 255
_PROBES = (np.indices((5, 5, 5)).reshape(3, -1).T / 4).astype(np.float32)


@lru_cache(maxsize=16)
def is_srgb(profile: bytes | None) -> bool:
    """Also true of a profile that cannot be used, since viewers then assume sRGB."""
    if profile is None:
        return True
    shown = _converted(_PROBES, profile, None)
    wanted = _PROBES[:, :1] if _is_gray(profile) else _PROBES
    return shown is None or bool(np.abs(shown - wanted).max() < _SAME)


def to_profile(raster: Raster, profile: bytes | None) -> Raster:
    """The same colours, as near as `profile` holds them. Gray stays gray, and alpha as it is."""
    if raster.profile == profile or (is_srgb(raster.profile) and is_srgb(profile)):
        return replace(raster, profile=profile)
    layers = raster.with_channels.copy()
    colours = layers[..., : 3 if layers.shape[-1] > 2 else 1]
    white = white_of(layers.dtype) - (layers.dtype.kind in "iu")
    rows = (colours.reshape(-1, colours.shape[-1]) / np.float32(white)).astype(np.float32)
    moved = _converted(rows, raster.profile, profile)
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
    there = _converted(_PROBES, given, wanted)
    if there is None:
        return True
    back = _converted(there.clip(0, 1), wanted, given)
    return back is None or bool(np.abs(back - _PROBES).mean() > _SAME)


def _is_gray(profile: bytes | None) -> bool:
    return profile is not None and profile[_COLOUR_SPACE_AT] == b"GRAY"


def _converted(rows: Array, given: bytes | None, wanted: bytes | None) -> Array | None:
    """Rows of one or three values from 0 to 1. None if a profile cannot be used."""
    import imagecodecs

    srgb = imagecodecs.cms_profile("srgb")
    picture = rows[None, :, 0] if _is_gray(given) else np.broadcast_to(rows, (1, len(rows), 3))
    try:
        moved = imagecodecs.cms_transform(
            np.ascontiguousarray(picture),
            given or srgb,
            wanted or srgb,
            colorspace="gray" if _is_gray(given) else "rgb",
            outcolorspace="gray" if _is_gray(wanted) else "rgb",
            planar=False,
            intent=_RELATIVE_COLORIMETRIC,
        )
    except (RuntimeError, ValueError):
        return None
    return moved.reshape(len(rows), -1)
