"""The BGLAMs of an image, and the other aura matrices as sums of them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from bglamtool.aura.counting import check_matrices_fit, count_bglams
from bglamtool.aura.levels import check_levels, quantize
from bglamtool.aura.offsets import as_offsets, distinct_offsets, window_offsets
from bglamtool.core.arrays import Array, as_image, check_window_fits, texture_mask
from bglamtool.core.errors import InputError
from bglamtool.core.luminance import luminance
from bglamtool.core.memory import check_memory_for
from bglamtool.imaging import tones
from bglamtool.imaging.tones import ValueRange


@dataclass(frozen=True, eq=False)
class AuraMatrices:
    """One Basic Gray Level Aura Matrix for each offset."""

    offsets: Array
    """`offsets[k]` is (rows down, columns right)."""
    counts: Array
    """`counts[k, i, j]`: the pixels of level i whose neighbour at `offsets[k]` has level j."""
    value_range: ValueRange | None = None
    """The (low, high) of gray values that the levels divide evenly, if known."""

    @property
    def levels(self) -> int:
        return self.counts.shape[1]

    @property
    def normalized(self) -> Array:
        """Each matrix divided by its sum. A matrix without any pair stays zero."""
        return self.counts / np.maximum(self.counts.sum(axis=(1, 2), keepdims=True), 1)

    def bglam(self, offset: ArrayLike) -> Array:
        """The (level, level) counts at one offset.

        Args:
            offset: (rows down, columns right). It is enough that its opposite was counted.
        """
        (step,) = as_offsets(np.asarray(offset)[None], self.offsets.shape[1])
        for sign in (1, -1):
            found = np.flatnonzero((self.offsets == sign * step).all(axis=1))
            if len(found):
                return self.counts[found[0]] if sign == 1 else self.counts[found[0]].T
        raise InputError(
            f"offset {tuple(step.tolist())} was not counted; analyze with a window that holds it"
        )

    def glam(self, offsets: ArrayLike | None = None) -> Array:
        """The aura matrix of a neighbourhood, which is the sum of its BGLAMs.

        Args:
            offsets: The neighbourhood, as a list of offsets. By default, all that were counted.
        """
        return sum(map(self.bglam, self._neighbourhood(offsets)), np.zeros_like(self.counts[0]))

    def sglam(self, offsets: ArrayLike | None = None) -> Array:
        """The symmetric aura matrix: the GLAM of a neighbourhood together with its opposites.

        Args:
            offsets: The neighbourhood, as a list of offsets. By default, all that were counted.
        """
        steps = self._neighbourhood(offsets)
        return self.glam(np.concatenate([steps, -steps]))

    def glcm(self, offset: ArrayLike) -> Array:
        """The symmetric co-occurrence matrix: the BGLAM of `offset` plus that of its opposite.

        Args:
            offset: (rows down, columns right).
        """
        matrix = self.bglam(offset)
        return matrix + matrix.T

    def _neighbourhood(self, offsets: ArrayLike | None) -> Array:
        return distinct_offsets(self.offsets if offsets is None else offsets, self.offsets.shape[1])


def analyze(
    image: ArrayLike,
    *,
    levels: int = 8,
    window: int = 5,
    offsets: ArrayLike | None = None,
    boundary: str = "discard",
    mask: ArrayLike | None = None,
    value_range: ValueRange | None = None,
    threads: int | None = None,
) -> AuraMatrices:
    """Counts the BGLAMs of an image's luminance: how often each level lies beside each other.

    Args:
        image: An image of any channels and type. Fully transparent pixels do not count.
        levels: How many gray levels the luminance is cut into.
        window: The odd side of the square of offsets.
        offsets: A list of (rows down, columns right), to use instead of the window.
        boundary: "discard" leaves out pairs that cross the border; "wrap" joins opposite borders.
        mask: An array of (rows, columns). A pair counts only if it is set at both pixels.
        value_range: The (low, high) that the levels divide evenly. By default it follows from the
            image's type and values: an 8-bit value v has level `v * levels // 256`. Hot and dead
            pixels do not widen it.
        threads: How many threads to use; by default all cores. The result is the same.

    Returns:
        A matrix for each offset, from which GLAMs, SGLAMs and GLCMs follow as sums.

    >>> image = np.array([[0, 0, 255], [0, 255, 255], [0, 0, 0]], np.uint8)
    >>> analyze(image, levels=2, window=3).bglam((0, 1)).tolist()
    [[3, 2], [0, 1]]
    """
    pixels = as_image(image)
    if offsets is None:
        offsets = window_offsets(window)
        check_window_fits(pixels.shape, window, "the image")
    steps = as_offsets(offsets, 2)
    check_matrices_fit(len(steps), check_levels(levels))
    # Other types go through 64-bit floats.
    check_memory_for(pixels, 2 if pixels.dtype == np.uint8 else 16, "analyzing")
    used = texture_mask(pixels, mask)
    gray = luminance(pixels)
    if value_range is None:
        value_range = tones.value_range(gray if used is None else gray[used])
    labels = quantize(gray, levels, value_range)
    counts = count_bglams(labels, steps, levels, boundary=boundary, mask=used, threads=threads)
    if not counts.any():
        raise InputError(
            "no two usable pixels lie at any of the offsets; use shorter offsets or a larger mask"
        )
    return AuraMatrices(steps, counts, (float(value_range[0]), float(value_range[1])))
