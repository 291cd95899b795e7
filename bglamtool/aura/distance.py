"""Distances between aura matrices. Each runs from 0 (the same) to 2 (no pair in common)."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from bglamtool.aura.matrices import AuraMatrices, analyze
from bglamtool.core.arrays import Array, as_image, texture_mask
from bglamtool.core.errors import InputError
from bglamtool.core.luminance import luminance
from bglamtool.imaging.tones import shared_ranges


def bglam_distance(first: AuraMatrices, second: AuraMatrices) -> float:
    """The mean over offsets of the L1 distance between normalized BGLAMs (Qin, equation 3.13).

    With A and B the matrices divided by their sums, and n offsets, it is
    `sum(|A[k, i, j] - B[k, i, j]|) / n`.

    Args:
        first: The matrices of one image, from `analyze`.
        second: Those of another, with the same offsets and number of levels.

    Returns:
        A number from 0, for the same matrices, to 2, for no pair in common.
    """
    _check_comparable(first, second)
    return float(np.abs(first.normalized - second.normalized).sum() / len(first.offsets))


def sglam_distance(first: AuraMatrices, second: AuraMatrices) -> float:
    """The L1 distance between normalized SGLAMs, which is blind to direction.

    With A and B the two SGLAMs divided by their sums, it is `sum(|A[i, j] - B[i, j]|)`, from 0 to
    2.

    Args:
        first: The matrices of one image, from `analyze`.
        second: Those of another, with the same offsets and number of levels.
    """
    _check_comparable(first, second)
    one, other = (matrix / max(matrix.sum(), 1) for matrix in (first.sglam(), second.sglam()))
    return float(np.abs(one - other).sum())


def distance(
    first: ArrayLike,
    second: ArrayLike,
    *,
    levels: int = 8,
    window: int = 5,
    offsets: ArrayLike | None = None,
    boundary: str = "discard",
    threads: int | None = None,
) -> float:
    """The `bglam_distance` of two images, from 0 to 2.

    Images of one type share their levels, so a difference in brightness counts.

    Args:
        first: An image. Its luminance is compared.
        second: Another, of any size, channels and type.
        levels: How many gray levels the luminance is cut into.
        window: The odd side of the square of offsets.
        offsets: A list of (rows down, columns right), to use instead of the window.
        boundary: "discard" leaves out pairs that cross the border; "wrap" joins opposite borders.
        threads: How many threads to use; by default all cores. The result is the same.

    >>> stripes = np.tile(np.array([0, 0, 0, 0, 0, 255, 255, 255], np.uint8), (8, 1))
    >>> distance(stripes, stripes.T, levels=2, offsets=[(0, 1), (1, 0)], boundary="wrap")
    0.5
    """
    images = as_image(first, "the first image"), as_image(second, "the second image")
    one, other = (
        analyze(
            image,
            levels=levels,
            window=window,
            offsets=offsets,
            boundary=boundary,
            value_range=span,
            threads=threads,
        )
        for image, span in zip(images, shared_ranges(*map(_visible_tones, images)), strict=True)
    )
    return bglam_distance(one, other)


def _visible_tones(image: Array) -> Array:
    gray, used = luminance(image), texture_mask(image)
    return gray if used is None else gray[used]


def _check_comparable(first: AuraMatrices, second: AuraMatrices) -> None:
    if first.levels != second.levels:
        raise InputError(
            f"the matrices have {first.levels} and {second.levels} levels; "
            "analyze both images with the same levels"
        )
    if not np.array_equal(first.offsets, second.offsets):
        raise InputError("the matrices have different offsets; analyze both with the same ones")
