"""What the readers of all formats share."""

import logging
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any, NamedTuple

import numpy as np

from bglamtool.core.arrays import Array, cast_like
from bglamtool.core.errors import InputError
from bglamtool.core.limits import MAX_PIXELS
from bglamtool.core.raster import Spacing

ORIENTATION_TAG = 274

# Without a handler, what these libraries log about odd files would go to standard error.
for _library in ("imagecodecs", "tifffile"):
    logging.getLogger(_library).addHandler(logging.NullHandler())


class Decoded(NamedTuple):
    """What a reader finds in an image file, before any choice is made."""

    samples: Array
    """(rows, columns), or with any number of bands last."""
    default: Sequence[int] | None = None
    """The bands that make the picture, if not all do. Empty if the user has to choose."""
    names: Sequence[str] = ()
    types: Sequence[np.dtype[Any]] = ()
    """Of each band, where they may differ."""
    stored: Array | None = None
    """The numbers that a value for no data refers to, if they are not `samples`."""
    nodata: float | None = None
    valid: Array | None = None
    indices: Array | None = None
    profile: bytes | None = None
    spacing: Spacing | None = None
    value_range: tuple[float, float] | None = None
    orientation: object = None
    """Of EXIF or TIFF, still to be applied."""
    is_lossy: bool = False
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


class _Readers:
    """Warning filters belong to the process, so threads that read must share one change."""

    lock, count, filters = threading.Lock(), 0, ExitStack()


@contextmanager
def ignoring_warnings() -> Iterator[None]:
    with _Readers.lock:
        if not _Readers.count:
            _Readers.filters.enter_context(warnings.catch_warnings(action="ignore"))
        _Readers.count += 1
    try:
        yield
    finally:
        with _Readers.lock:
            _Readers.count -= 1
            if not _Readers.count:
                _Readers.filters.close()


@contextmanager
def refusing_damage(kind: str) -> Iterator[None]:
    """On damaged data the decoders raise exceptions of every kind. Each becomes one line."""
    try:
        with ignoring_warnings():
            yield
    except (InputError, ImportError, MemoryError):
        raise
    except Exception:
        raise InputError(
            f"is a truncated, damaged or unsupported {kind} file; copy or export it again"
        ) from None


def plain(values: Array) -> Array:
    """Contiguous, in native byte order, with booleans as 8 bits."""
    values = values * np.uint8(255) if values.dtype.kind == "b" else values
    return np.ascontiguousarray(values, values.dtype.newbyteorder("="))


def check_size(rows: int, columns: int) -> None:
    if rows * columns > MAX_PIXELS:
        raise InputError(
            f"is {columns}x{rows}, more than {MAX_PIXELS:,} pixels; crop it or scale it down"
        )


def check_one_page(has_more: bool) -> None:
    if has_more:
        raise InputError("holds several pages or frames; save the one that you want by itself")


def upright(pixels: Array, orientation: object) -> Array:
    """The picture as a viewer shows it, given its EXIF or TIFF orientation."""
    if orientation in (5, 6, 7, 8):
        pixels = pixels.swapaxes(0, 1)
    if orientation in (2, 3, 6, 7):
        pixels = pixels[:, ::-1]
    if orientation in (3, 4, 7, 8):
        pixels = pixels[::-1]
    return pixels


def range_of_bits(bits: int | None, values: Array) -> tuple[float, float] | None:
    """The range of so many significant bits, if it is narrower than the type's and holds all."""
    if bits is None or values.dtype.kind != "u" or not 8 <= bits < 8 * values.dtype.itemsize:
        return None
    return (0, 2**bits) if values.max() < 2**bits else None


def to_full_scale(samples: Array, brightest: int) -> Array:
    dtype = np.dtype(np.uint8 if brightest <= 255 else np.uint16)
    white = 256**dtype.itemsize - 1
    if brightest == white:
        return samples.astype(dtype)
    return cast_like(samples / brightest * white, dtype)


def from_palette(indices: Array, palette: Array) -> Array:
    """The colours of an indexed image: gray if the palette has no others."""
    is_gray = (palette[:, :3] == palette[:, :1]).all()
    return (palette[:, [0, *range(3, palette.shape[1])]] if is_gray else palette)[indices]
