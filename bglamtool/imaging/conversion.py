"""Brings images of different channels and types to one kind."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from bglamtool.arrays import Array, cast_like, has_alpha, without_alpha
from bglamtool.imaging.tones import luminance


def convert(image: Array, channels: int, dtype: np.dtype[Any]) -> Array:
    """`image` with `channels` and `dtype`. White stays white, and a new alpha is opaque."""
    if image.dtype != dtype:
        image = cast_like(image * (_white(dtype) / _white(image.dtype)), dtype)
    if image.shape[2] == channels:
        return image
    converted = np.empty((*image.shape[:2], channels), dtype)
    without_alpha(converted)[:] = (
        without_alpha(image) if channels > 2 else luminance(image)[..., None]
    )
    if has_alpha(converted):
        converted[..., -1] = image[..., -1] if has_alpha(image) else _white(dtype)
    return converted


def _white(dtype: np.dtype[Any]) -> int:
    return int(np.iinfo(dtype).max) if dtype.kind in "iu" else 1


def common_kind(images: Sequence[Array]) -> tuple[int, np.dtype[Any]]:
    """The channels and type that lose nothing of any of `images`."""
    colours = max(without_alpha(image).shape[2] for image in images)
    return colours + any(map(has_alpha, images)), np.result_type(*(i.dtype for i in images))
