"""Brings images of different channels and types to one kind.

A type does not tell where white is: 16 bits often hold 12, and floats hold anything. So black and
white are read from the visible values, together for all images of one type.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from bglamtool.core.arrays import Array, cast_like, has_alpha, without_alpha
from bglamtool.core.luminance import luminance
from bglamtool.imaging.tones import ValueRange, shares_of

_WHITES = (2**8 - 1, 2**10 - 1, 2**12 - 1, 2**14 - 1, 2**16 - 1)
# Values that cover less of their range than this would be left with 4 levels of 256.
_LEAST_SHARE = 1 / 64
# For floats above 1 and signed integers, a number of bits is only a guess.
_LEAST_SHARE_OF_A_GUESS = 1 / 8


def common_kind(images: Sequence[Array]) -> tuple[int, np.dtype[Any]]:
    """The channels and type that lose nothing of any of `images`."""
    colours = max(without_alpha(image).shape[2] for image in images)
    return colours + any(map(has_alpha, images)), np.result_type(*(i.dtype for i in images))


def to_common_kind(images: Sequence[Array]) -> list[Array]:
    """Images that have the common type keep their values, and the others are scaled to them."""
    channels, dtype = common_kind(images)
    return _converted(images, channels, dtype, _of_type(images, dtype))


def convert_like(image: Array, model: Array) -> Array:
    """`image` with the channels, the type, and the black and white of `model`."""
    return _converted([image], model.shape[2], model.dtype, [model])[0]


def to_unit_range(images: Sequence[Array], channels: int) -> list[Array]:
    """As float32 with 1 or 3 `channels`, from 0 for black to 1 for white."""
    shares = (
        shares_of(without_alpha(i), _black_and_white(_of_type(images, i.dtype))) for i in images
    )
    return [_with_colours(own.clip(0, 1).astype(np.float32), channels) for own in shares]


def _converted(
    images: Sequence[Array], channels: int, dtype: np.dtype[Any], models: Sequence[Array]
) -> list[Array]:
    def converted(image: Array) -> Array:
        if image.dtype == dtype and image.shape[2] == channels:
            return image
        colour = without_alpha(image)
        if image.dtype != dtype:
            wanted = _black_and_white(models) if models else (0, _largest(dtype))
            colour = _rescaled(
                colour, _black_and_white(_of_type(images, image.dtype)), wanted, dtype
            )
        colour = _with_colours(colour, 3 if channels > 2 else 1)
        if channels % 2:
            return colour
        alphas = [model[..., -1] for model in models if has_alpha(model)]
        opaque = _opaque(alphas) if alphas else _largest(dtype)
        alpha = image[..., -1] if has_alpha(image) else np.full(image.shape[:2], opaque, dtype)
        if alpha.dtype != dtype:
            alpha = _rescaled(alpha, (0, _opaque([alpha])), (0, opaque), dtype)
        return np.dstack([colour, alpha])

    return [converted(image) for image in images]


def _of_type(images: Sequence[Array], dtype: np.dtype[Any]) -> list[Array]:
    """Floats of any width count as one type."""
    return [i for i in images if i.dtype == dtype or i.dtype.kind == dtype.kind == "f"]


def _with_colours(colour: Array, count: int) -> Array:
    if colour.shape[2] == count:
        return colour
    return colour.repeat(count, axis=2) if count > 1 else luminance(colour)[..., None]


def _rescaled(values: Array, given: ValueRange, wanted: ValueRange, dtype: np.dtype[Any]) -> Array:
    # Floats share their unit, so those that fit stay as they are.
    fits = wanted[0] <= given[0] and given[1] <= wanted[1]
    if values.dtype.kind == dtype.kind == "f" and fits:
        return values.astype(dtype)
    shares = shares_of(values, given).clip(0, 1)
    return cast_like(wanted[0] * (1 - shares) + wanted[1] * shares, dtype)


def _black_and_white(images: Sequence[Array]) -> ValueRange:
    """Of images of one type: 0 and the usual white, or else their minimum and maximum."""
    dtype = images[0].dtype
    if dtype == np.uint8 or dtype.kind == "b":
        return 0, _largest(dtype)
    colours = [_visible(image) for image in images]
    low, high = min(float(c.min()) for c in colours), max(float(c.max()) for c in colours)
    white = _white_above(high, dtype)
    least = _LEAST_SHARE if dtype.kind == "u" or white == 1 else _LEAST_SHARE_OF_A_GUESS
    if low == high:
        return min(low, 0), max(high, white)
    return (0, white) if low >= 0 and high <= white and high - low >= least * white else (low, high)


def _visible(image: Array) -> Array:
    seen = image[..., -1] > 0 if has_alpha(image) else None
    return without_alpha(image)[seen if seen is not None and seen.any() else ...]


def _opaque(alphas: Sequence[Array]) -> float:
    highest = max(alpha.max().item() for alpha in alphas)
    return max(highest, _white_above(highest, alphas[0].dtype))


def _white_above(high: float, dtype: np.dtype[Any]) -> float:
    if dtype.kind in "fb" and high <= 1:
        return 1
    most = float(np.finfo(dtype).max) if dtype.kind == "f" else _largest(dtype)
    return min(next((white for white in _WHITES if high <= white), most), most)


def _largest(dtype: np.dtype[Any]) -> int:
    return int(np.iinfo(dtype).max) if dtype.kind in "iu" else 1
