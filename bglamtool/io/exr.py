"""OpenEXR. imageio has no way to it but plugins that download a library or lose channels."""

import io
from typing import Any, BinaryIO

import numpy as np
import OpenEXR

from bglamtool.core.arrays import Array
from bglamtool.core.errors import InputError
from bglamtool.core.notices import note
from bglamtool.io.decoding import Decoded, check_size
from bglamtool.io.header_checks import check_room
from bglamtool.io.silence import silenced

# A file sorts its channels by name. This is the order that they are meant in.
_ORDER = "RGBXYAZUVW"
_PICTURES = ("RGBA", "RGB", "XYZA", "XYZ", "UVW", "YA", "Y")
_WRITTEN = ("Y", "YA", "RGB", "RGBA")


def read_exr(file: BinaryIO) -> Decoded:
    """The data window, with the channels of all layers and parts as bands."""
    headers = [part.header for part in _parts(file, header_only=True)]
    _check(headers)
    parts = _parts(file, separate_channels=True)
    if len(parts) < len(headers) or not all(part.channels for part in parts):
        raise EOFError
    channels = {}
    for part in parts:
        for name, channel in part.channels.items():
            is_unclear = len(parts) > 1 and "." not in name
            channels[f"{part.name()}.{name}" if is_unclear else name] = channel.pixels
    names = sorted(channels, key=_rank)
    bands = [channels[name] for name in names]
    return Decoded(
        np.stack(bands, axis=-1),
        names=names,
        types=[band.dtype for band in bands],
        default=_main_picture(names),
    )


def _parts(file: BinaryIO, **options: bool) -> list[Any]:
    file.seek(0)
    # The library prints about a part that it cannot read, and goes on without it.
    with silenced():
        return OpenEXR.File(file, **options).parts


def _check(headers: list[dict[str, Any]]) -> None:
    windows = {tuple(int(n) for corner in h["dataWindow"] for n in corner) for h in headers}
    if len(windows) > 1:
        raise InputError("has parts of different sizes; save the one that you want by itself")
    left, top, right, bottom = windows.pop()
    rows, columns = bottom - top + 1, right - left + 1
    check_size(rows, columns)
    channels = [channel for header in headers for channel in header["channels"]]
    check_room(8 * rows * columns * len(channels))
    if any(h.get("type") in (OpenEXR.deepscanline, OpenEXR.deeptile) for h in headers):
        raise InputError("is a deep EXR file; flatten it")
    if any(c.xSampling * c.ySampling > 1 or c.name in ("RY", "BY") for c in channels):
        raise InputError("stores luminance and chroma; save it as RGB")


def _rank(name: str) -> tuple[str, int, str]:
    layer, _, channel = name.rpartition(".")
    is_known = len(channel) == 1 and channel.upper() in _ORDER
    place = _ORDER.index(channel.upper()) if is_known else len(_ORDER)
    return layer, place, channel


def _main_picture(names: list[str]) -> list[int]:
    """The channels outside any layer, or else of the only layer or of Blender's finished one."""
    layers: dict[str, dict[str, int]] = {}
    for place, name in enumerate(names):
        layer, _, channel = name.rpartition(".")
        layers.setdefault(layer, {})[channel.upper()] = place
    for layer, places in layers.items():
        if len(layers) == 1 or layer.lower() in ("", "rgba") or layer.endswith("Combined"):
            for picture in _PICTURES:
                if places.keys() >= set(picture):
                    return [places[channel] for channel in picture]
    return [0] if len(names) == 1 else []


def write_exr(file: BinaryIO, pixels: Array, name: object) -> None:
    if pixels.dtype.kind == "u":
        white = np.iinfo(pixels.dtype).max
        note(f"{name}: EXR holds floats, so 0 to {white} became 0 to 1, with no change of gamma")
        pixels = pixels / np.float32(white)
    elif pixels.dtype == np.float64:
        if np.abs(pixels).max() > np.finfo(np.float32).max:
            raise InputError(f"{name}: these values are too large for EXR; use .tif or .npy")
        note(f"{name}: 64-bit floats were rounded to the 32 bits of EXR; .tif keeps them")
        pixels = pixels.astype(np.float32)
    layers = np.moveaxis(np.atleast_3d(pixels), 2, 0)
    channels = dict(zip(_WRITTEN[len(layers) - 1], map(np.ascontiguousarray, layers), strict=True))
    header = {"compression": OpenEXR.ZIP_COMPRESSION, "type": OpenEXR.scanlineimage}
    # The library seeks, which a pipe cannot.
    buffer = io.BytesIO()
    OpenEXR.File(header, channels).write(buffer)
    file.write(buffer.getbuffer())
