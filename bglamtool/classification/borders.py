"""Moves the borders of a rough segmentation to where the texture changes.

The core of each region gives its aura matrices. A pixel costs a class as much as its pairs of
levels are unlikely under them, and a Potts model weighs those costs against the borders' length.
"""

from collections.abc import Iterator

import numpy as np

from bglamtool.classification.features import gray_of
from bglamtool.core.arrays import Array

_LEVELS = 12
_OFFSETS = ((0, 1), (1, 0), (1, 1), (1, -1))
_ROUNDS = 3
_ITERATIONS = 50
_BORDER_COST = 0.44
_OUT_OF_REACH = 3.0
_SURPRISE = 2.0
_STEP = 0.2


def smooth_labels(costs: Array, border_cost: float) -> Array:
    """The labels with about the least sum of (class, row, column) `costs` and borders' lengths.

    This is the Potts model, relaxed to shares and solved by primal-dual steps. The steps on the
    shares multiply, which keeps them positive.
    """
    costs = (costs - costs.min(axis=0)) / np.float32(border_cost)
    shares = np.full(costs.shape, 1 / len(costs), np.float32)
    odds, ahead = np.zeros_like(shares), shares
    down, right = np.zeros_like(shares), np.zeros_like(shares)
    for _ in range(_ITERATIONS):
        down[:, :-1] += _STEP * (ahead[:, 1:] - ahead[:, :-1])
        right[..., :-1] += _STEP * (ahead[..., 1:] - ahead[..., :-1])
        excess = np.maximum(2 * np.sqrt(down * down + right * right), 1)
        down /= excess
        right /= excess
        odds += down + right - costs
        odds[:, 1:] -= down[:, :-1]
        odds[..., 1:] -= right[..., :-1]
        # The floor lets a class come back soon.
        odds = np.maximum(odds - odds.max(axis=0), -3)
        before, shares = shares, np.exp(2 * odds)
        shares /= shares.sum(axis=0)
        ahead = 2 * shares - before
    return shares.argmax(axis=0)


def sharpen_borders(pixels: Array, labels: Array, cell: int, window: int) -> Array:
    """Better `labels`, one for each `cell` x `cell` pixels. Windows of side `window` made them."""
    from scipy import ndimage

    samples = min(cell, 2)
    rows, columns = (
        np.minimum((2 * np.arange(count * samples) + 1) * cell // (2 * samples), side - 1)
        for count, side in zip(labels.shape, pixels.shape[:2], strict=True)
    )
    pairs = list(_pairs_of_levels(pixels, rows, columns))
    reach = max(window // cell // 2, 1)
    for _ in range(_ROUNDS):
        classes = np.unique(labels)
        if len(classes) == 1:
            break
        costs = np.zeros((len(classes), len(rows), len(columns)), np.float32)
        for cost, region in zip(costs, labels == classes[:, None, None], strict=True):
            core = ndimage.minimum_filter(region, reach // 2 | 1)
            core = core if 4 * core.sum() > region.sum() else region
            places = np.flatnonzero(core.repeat(samples, axis=0).repeat(samples, axis=1))
            for codes in pairs:
                counts = np.bincount(codes.take(places), minlength=_LEVELS**2) + 0.3
                cost -= (np.log(counts / counts.sum()) / len(pairs)).astype(np.float32).take(codes)
        costs = np.minimum(costs - costs.min(axis=0), _SURPRISE)
        costs = costs.reshape(len(classes), len(labels), samples, -1, samples).mean(axis=(2, 4))
        for cost, name in zip(costs, classes, strict=True):
            cost += _OUT_OF_REACH * ~ndimage.maximum_filter(labels == name, reach | 1)
        labels = classes[smooth_labels(costs, _BORDER_COST * window**0.5 / cell)]
    return labels


def _pairs_of_levels(pixels: Array, rows: Array, columns: Array) -> Iterator[Array]:
    """For some aura matrices, the entry that each pixel at `rows` x `columns` counts towards."""
    from scipy import ndimage

    gray = gray_of(pixels)
    fine = gray - ndimage.gaussian_filter(gray, 1)
    planes = [(gray, (1, 2, 4)), (fine, (1, 2))]
    if pixels.shape[2] == 3 and np.ptp(pixels[::4, ::4], axis=2).any():
        planes += [(pixels[..., channel] - gray, (1,)) for channel in (0, 2)]
    for plane, strides in planes:
        edges = np.quantile(plane[rows][:, columns], np.arange(1, _LEVELS) / _LEVELS)
        levels = np.zeros(plane.shape, np.uint8)
        for edge in edges.astype(np.float32):
            levels += plane > edge
        padded = np.pad(levels, 4, "reflect")
        for stride in strides:
            for offset in np.multiply(_OFFSETS, stride):
                # A pair straddles its pixel, or else borders would shift along the offsets.
                first, second = (
                    padded[rows + 4 + down].take(columns + 4 + right, axis=1)
                    for down, right in (-(offset // 2), offset - offset // 2)
                )
                yield first * np.uint8(_LEVELS) + second
