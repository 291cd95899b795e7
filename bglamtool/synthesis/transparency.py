"""Lets any method synthesize transparency, though all of them leave out pixels of alpha 0.

Alpha is raised a little for the method, and lowered again in its result.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bglamtool.core.arrays import Array, as_mask, has_alpha, used_pixels, without_alpha
from bglamtool.core.transparency import erased
from bglamtool.imaging.channels import Channels
from bglamtool.imaging.labels import label_colours
from bglamtool.imaging.tones import largest_of


def usable_pixels(image: Array, mask: ArrayLike | None, role: str | None) -> Array:
    """Those of `mask` that are texture, if alpha has this `role`."""
    if role == "hole":
        whole = ~erased(image)
        mask = whole if mask is None else whole & as_mask(mask, whole.shape)
    return used_pixels(without_alpha(image) if role in ("texture", "data") else image, mask)


def bled(image: Array) -> Array:
    """With the nearest visible colour under each transparent pixel, lest blends get a fringe."""
    from scipy.ndimage import distance_transform_edt

    clear = image[..., -1] <= 0
    if clear.all():
        return image
    rows, columns = distance_transform_edt(clear, return_distances=False, return_indices=True)
    return np.dstack([image[rows, columns, :-1], image[..., -1]])


class RaisedAlpha(NamedTuple):
    """Takes the place of `channels` for images whose transparent pixels count."""

    channels: Channels
    step: Array
    ceiling: Array
    values: Array | None
    """If alpha has only a few, as a cut-out has. The result gets no others."""

    @classmethod
    def fit(cls, images: Sequence[Array], masks: Sequence[Array]) -> "RaisedAlpha | Channels":
        channels = Channels.fit(images, masks)
        if not has_alpha(images[0]) or channels.alpha is not None:
            return channels
        alphas = np.concatenate([i[..., -1][used] for i, used in zip(images, masks, strict=True)])
        if alphas.min() != 0 or alphas.dtype.kind == "b":
            return channels
        is_float, few = alphas.dtype.kind == "f", label_colours(alphas[:, None])
        step = np.array(alphas.max() / 1024 if is_float else 1, alphas.dtype)
        ceiling = np.array(np.inf if is_float else largest_of(alphas.dtype) - 1, alphas.dtype)
        return cls(channels, step, ceiling, None if few is None else np.sort(few[:, 0]))

    def narrow(self, image: Array) -> Array:
        raised = self.channels.narrow(image).copy()
        raised[..., -1] = np.minimum(raised[..., -1], self.ceiling) + self.step
        return raised

    def widen(self, pixels: Array) -> Array:
        lowered = self.channels.widen(pixels).copy()
        alpha = lowered[..., -1]
        alpha[...] = np.where(alpha > self.ceiling, alpha, np.maximum(alpha, self.step) - self.step)
        if self.values is not None:
            halfway = self.values[:-1] / 2 + self.values[1:] / 2
            alpha[...] = self.values[np.searchsorted(halfway, alpha)]
        return lowered
