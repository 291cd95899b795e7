"""What reading and writing need to know of ICC profiles."""

from functools import lru_cache

import numpy as np

from bglamtool.core.arrays import Array, cast_like

_RELATIVE_COLORIMETRIC, _BLACK_POINT_COMPENSATION = 1, 0x2000
# Profiles that call themselves sRGB differ by about a level of 255.
SAME = 2 / 255
PROBES = (np.indices((5, 5, 5)).reshape(3, -1).T / 4).astype(np.float32)


def _space(profile: object) -> bytes:
    return profile[16:20] if isinstance(profile, bytes) and profile[36:40] == b"acsp" else b""


def fitting_profile(profile: bytes | None, channels: int) -> bytes | None:
    """`profile`, if it describes pixels with so many channels."""
    return profile if _space(profile) == (b"GRAY" if channels < 3 else b"RGB ") else None


@lru_cache(maxsize=16)
def is_srgb(profile: bytes | None) -> bool:
    """Whether pixels look the same without the profile. Viewers ignore one that is damaged."""
    if profile is None:
        return True
    shown = converted(PROBES, profile, None)
    wanted = PROBES[:, :1] if _space(profile) == b"GRAY" else PROBES
    return shown is None or bool(np.abs(shown - wanted).max() < SAME)


def converted(rows: Array, given: bytes | None, wanted: bytes | None) -> Array | None:
    """Rows of one or three values from 0 to 1. None if a profile cannot be used."""
    spaces = ["gray" if _space(profile) == b"GRAY" else "rgb" for profile in (given, wanted)]
    picture = rows[None, :, 0] if spaces[0] == "gray" else np.broadcast_to(rows, (1, len(rows), 3))
    moved = _transformed(picture, given, wanted, spaces)
    return None if moved is None else moved.reshape(len(rows), -1)


def from_cmyk(inks: Array, white: float, profile: bytes | None = None) -> Array:
    """RGB in the type of `inks`, which run from 0 to `white`: sRGB, if there is a CMYK profile."""
    if profile and _space(profile) == b"CMYK":
        wide = cast_like(inks * np.float32(65535 / white), np.dtype(np.uint16))
        colours = _transformed(wide, profile, None, ["cmyk", "rgb"], _BLACK_POINT_COMPENSATION)
        if colours is not None:
            return cast_like(colours * np.float32(white / 65535), inks.dtype)
    return cast_like((white - inks[..., :3]) * (1 - inks[..., 3:] / white), inks.dtype)


def _transformed(
    pixels: Array, given: bytes | None, wanted: bytes | None, spaces: list[str], flags: int = 0
) -> Array | None:
    """No profile stands for sRGB. None if a profile is damaged."""
    import imagecodecs

    srgb = imagecodecs.cms_profile("srgb")
    try:
        return imagecodecs.cms_transform(
            np.ascontiguousarray(pixels),
            given or srgb,
            wanted or srgb,
            colorspace=spaces[0],
            outcolorspace=spaces[1],
            planar=False,
            intent=_RELATIVE_COLORIMETRIC,
            flags=flags,
        )
    except (RuntimeError, ValueError):
        return None
