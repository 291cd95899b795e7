"""Brings images of different channels and types to one kind.

Black and white are read from the visible values, together for all images of one type.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from bglamtool.core.arrays import Array, cast_like, has_alpha, without_alpha
from bglamtool.core.luminance import luminance
from bglamtool.imaging.tones import ValueRange, black_and_white, largest_of, shares_of, white_above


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
        shares_of(without_alpha(i), black_and_white(_of_type(images, i.dtype))) for i in images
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
            wanted = black_and_white(models) if models else (0, largest_of(dtype))
            colour = _rescaled(
                colour, black_and_white(_of_type(images, image.dtype)), wanted, dtype
            )
        colour = _with_colours(colour, 3 if channels > 2 else 1)
        if channels % 2:
            return colour
        alphas = [model[..., -1] for model in models if has_alpha(model)]
        opaque = _opaque(alphas) if alphas else largest_of(dtype)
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


def _opaque(alphas: Sequence[Array]) -> float:
    highest = max(alpha.max().item() for alpha in alphas)
    return max(highest, white_above(highest, alphas[0].dtype))
