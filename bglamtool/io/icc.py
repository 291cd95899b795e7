"""What reading and writing need to know of ICC profiles."""

import numpy as np

from bglamtool.core.arrays import Array, cast_like

_RELATIVE_COLORIMETRIC, _BLACK_POINT_COMPENSATION = 1, 0x2000
# In levels of 255. The many published sRGB profiles differ by this much.
_SRGB_TOLERANCE = 2


def _space(profile: object) -> bytes:
    return profile[16:20] if isinstance(profile, bytes) and profile[36:40] == b"acsp" else b""


def fitting_profile(profile: bytes | None, channels: int) -> bytes | None:
    """`profile`, if it describes pixels with so many channels."""
    return profile if _space(profile) == (b"GRAY" if channels < 3 else b"RGB ") else None


def is_srgb(profile: bytes) -> bool:
    """Whether pixels look the same without the profile. Its name would not tell."""
    colours = np.indices((6, 6, 6), np.uint8).reshape(3, 1, -1).T * np.uint8(51)
    is_gray = _space(profile) == b"GRAY"
    given = colours[..., 0] if is_gray else colours
    shown = _to_srgb(given, profile, "gray" if is_gray else "rgb")
    if shown is None:
        return False
    return bool(np.abs(shown.astype(int) - np.atleast_3d(given)).max() <= _SRGB_TOLERANCE)


def from_cmyk(inks: Array, white: float, profile: bytes | None = None) -> Array:
    """RGB in the type of `inks`, which run from 0 to `white`: sRGB, if there is a CMYK profile."""
    if profile and _space(profile) == b"CMYK":
        wide = cast_like(inks * np.float32(65535 / white), np.dtype(np.uint16))
        if (colours := _to_srgb(wide, profile, "cmyk")) is not None:
            return cast_like(colours * np.float32(white / 65535), inks.dtype)
    return cast_like((white - inks[..., :3]) * (1 - inks[..., 3:] / white), inks.dtype)


def _to_srgb(pixels: Array, profile: bytes, space: str) -> Array | None:
    """None if the profile is damaged."""
    import imagecodecs

    try:
        return imagecodecs.cms_transform(
            np.ascontiguousarray(pixels),
            profile,
            imagecodecs.cms_profile("srgb"),
            colorspace=space,
            outcolorspace="rgb",
            intent=_RELATIVE_COLORIMETRIC,
            flags=_BLACK_POINT_COMPENSATION,
        )
    except imagecodecs.CmsError:
        return None
