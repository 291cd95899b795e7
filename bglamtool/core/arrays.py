"""What the library accepts as an image, a volume or a mask."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bglamtool.core.errors import InputError

Array = NDArray[Any]


def as_image(image: ArrayLike, name: str = "the image") -> Array:
    """`image` as a (row, column, channel) view: gray, gray and alpha, RGB, or RGBA."""
    return _with_channels(image, ("rows", "columns"), name)


def as_volume(volume: ArrayLike, name: str = "the volume") -> Array:
    """`volume` as a (plane, row, column, channel) view. Three dimensions are always gray."""
    return _with_channels(volume, ("planes", "rows", "columns"), name)


def looks_like_volume(array: ArrayLike) -> bool:
    return is_volume_shape(np.shape(array))


def is_volume_shape(shape: tuple[int, ...]) -> bool:
    """Four dimensions, or three of which the last is too long to be an image's channels."""
    return len(shape) == 4 or (len(shape) == 3 and shape[2] > 4)


def _with_channels(given: ArrayLike, axes: tuple[str, ...], name: str) -> Array:
    array = np.asarray(given)
    if array.ndim == len(axes):
        array = array[..., None]
    if array.ndim != len(axes) + 1 or array.shape[-1] > 4 or array.size == 0:
        sides = ", ".join(axes)
        raise InputError(
            f"{name} has shape {np.shape(given)}; use ({sides}) or "
            f"({sides}, channels) with 1 to 4 channels"
        )
    if array.dtype.kind not in "buif":
        raise InputError(f"{name} holds {array.dtype}; use integers or floats")
    if array.dtype.kind == "f" and not np.isfinite(array).all():
        raise InputError(f"{name} holds NaN or infinity; replace those values")
    return array


def has_alpha(image: Array) -> bool:
    return image.ndim == 3 and image.shape[2] in (2, 4)


def without_alpha(image: Array) -> Array:
    return image[..., :-1] if has_alpha(image) else image


def visible_pixels(pixels: Array) -> Array:
    """True where an image or a volume, with channels last, is not fully transparent."""
    return pixels[..., -1] > 0 if pixels.shape[-1] in (2, 4) else np.ones(pixels.shape[:-1], bool)


def black_where_transparent(image: Array) -> Array:
    return image * (image[..., -1:] > 0) if has_alpha(image) else image


def as_mask(mask: ArrayLike, shape: tuple[int, ...], name: str = "the mask") -> Array:
    """True where `mask` is set. It must have exactly `shape`."""
    array = np.asarray(mask)
    check_same_size(array.shape, shape, name)
    return array.astype(bool, copy=False)


def size_text(sides: Sequence[int]) -> str:
    """An array's sides as a user writes them: width first, as in 640x480."""
    return "x".join(map(str, sides[::-1]))


def check_same_size(shape: tuple[int, ...], of_image: tuple[int, ...], name: str) -> None:
    if shape != of_image:
        given, wanted = size_text(shape), size_text(of_image)
        raise InputError(f"{name} is {given}, but its image is {wanted}; make them the same size")


def texture_mask(image: Array, mask: ArrayLike | None = None) -> Array | None:
    """The pixels that count as texture: in `mask`, and not fully transparent. None means all."""
    used = None if mask is None else as_mask(mask, image.shape[:2])
    if has_alpha(image):
        visible = image[..., -1] > 0
        used = visible if used is None else used & visible
    if used is None or used.all():
        return None
    if not used.any():
        raise InputError("every pixel is masked out or transparent; leave some texture to use")
    return used


def used_pixels(image: Array, mask: ArrayLike | None = None) -> Array:
    """`texture_mask`, also where that is every pixel."""
    used = texture_mask(image, mask)
    return np.ones(image.shape[:2], bool) if used is None else used


def check_window_fits(shape: tuple[int, ...], window: int, name: str = "the example") -> None:
    if min(shape[:2]) < window:
        raise InputError(
            f"{name} is {shape[1]}x{shape[0]}, smaller than the {window}x{window} window; "
            "use a larger image or a smaller window"
        )


def cast_like(values: Array, dtype: np.dtype[Any]) -> Array:
    """Floats as `dtype`, rounded and clipped where it is not a float type."""
    if dtype.kind == "f":
        return values.astype(dtype)
    if dtype.kind == "b":
        return values >= 0.5
    limits = np.iinfo(dtype)
    # The nearest float to a wide type's maximum lies above it, and would wrap around.
    top = values.dtype.type(limits.max)
    if int(top) > limits.max:
        top = np.nextafter(top, values.dtype.type(0))
    return np.clip(np.rint(values), limits.min, top).astype(dtype)
