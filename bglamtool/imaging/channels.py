"""Drops the channels that say nothing, so that how a picture is stored does not sway a result."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bglamtool.core.arrays import Array, has_alpha


class Channels(NamedTuple):
    """Which of the channels of some images matter: gray once, and alpha only if it varies."""

    repeats_gray: bool
    alpha: Array | None
    """The one value of an alpha channel that is dropped."""

    @classmethod
    def fit(cls, images: Sequence[Array], masks: Sequence[Array]) -> "Channels":
        """For (row, column, channel) images of one kind, of which only `masks` count."""
        pairs = [(image, used) for image, used in zip(images, masks, strict=True) if used.any()]

        def agree(channel: int, value: Array | None = None) -> bool:
            # A few rows settle it at once for most images.
            return not any(
                (image[rows, :, channel] != (image[rows, :, 0] if value is None else value)).any(
                    where=used[rows]
                )
                for rows in (np.s_[::32], np.s_[:])
                for image, used in pairs
            )

        first, used = pairs[0]
        alpha = np.array(first[(*np.unravel_index(used.argmax(), used.shape), -1)])
        return cls(
            first.shape[2] > 2 and agree(1) and agree(2),
            alpha if has_alpha(first) and agree(-1, alpha) else None,
        )

    def narrow(self, image: Array) -> Array:
        count = image.shape[-1] - (self.alpha is not None)
        kept = [0, *range(3, count)] if self.repeats_gray else range(count)
        return image if len(kept) == image.shape[-1] else _joined([image[..., n] for n in kept])

    def widen(self, pixels: Array) -> Array:
        """The inverse of `narrow`, for any array with channels last."""
        planes = [pixels[..., n] for n in [0, 0] * self.repeats_gray + [*range(pixels.shape[-1])]]
        planes += [] if self.alpha is None else [self.alpha]
        return pixels if len(planes) == pixels.shape[-1] else _joined(planes)


def _joined(planes: Sequence[Array]) -> Array:
    """Channel by channel, which is several times as fast as pixel by pixel."""
    pixels = np.empty((*planes[0].shape, len(planes)), planes[0].dtype)
    for number, plane in enumerate(planes):
        pixels[..., number] = plane
    return pixels
