"""Measures an output again, as the example happened to be measured.

A drawn lattice has few distinct values at each scale. Which of them are counted depends on the rows
and columns that decimation keeps, and many pixels cross a partition's edge or a quantile at once.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.evaluation.bands import measure_band, smooth
from bglamtool.evaluation.gaps import matrix_distances
from bglamtool.evaluation.planes import Planes, sample
from bglamtool.evaluation.signature import (
    FAINTEST_COLOUR,
    FAINTEST_GRAY,
    QUANTILES,
    SCALES,
    Signature,
    opponents_of,
    tones_of,
)

# The best of many tries is always a little closer, so it counts only if it closes most of the gap.
_MOST_GAP_LEFT = 0.5
_QUANTILE_SLACK = 0.4 / QUANTILES
_MOST_TONE_PIXELS = 2**16


def realigned(
    output: Signature, planes: Planes, example: Signature, layers: Iterable[int]
) -> Signature:
    """`output`, the signature of `planes`, with its tones and `layers` nearest to the example's."""
    gray, colour = sample(planes.gray, planes.colour, grid=2)
    if np.isnan(gray).all():  # Tiles at even places can miss a few lone pixels.
        return output
    channels = [gray, *opponents_of(colour, gray, planes.span)]
    matrices = output.matrices.copy()
    for layer in layers:
        goal, units = example.matrices[layer], example.strengths[layer]
        tries = np.array([*_tries(planes, channels, layer, units)])
        # A matrix without pairs is at no distance from any other.
        tries = tries[(tries.any(axis=(-2, -1)) >= matrices[layer].any(axis=(-2, -1))).all((1, 2))]
        gaps = matrix_distances(goal, tries)
        if gaps.min(initial=np.inf) < _MOST_GAP_LEFT * matrix_distances(goal, matrices[layer]):
            matrices[layer] = tries[gaps.argmin()]
    return replace(output, matrices=matrices, tones=_nearest_tones(output, channels, example))


def _tries(planes: Planes, channels: list[Array], layer: int, units: Array) -> Iterator[Array]:
    """The layer's matrices at every phase, with the output's own edges and those of `units`."""
    step = 2 if 0 < layer < SCALES else 1
    faintest = FAINTEST_GRAY if layer < SCALES else FAINTEST_COLOUR
    for phases, edges in product(_phases(planes, channels, layer), (None, units)):
        each = [measure_band(stack, step, faintest, edges)[0] for stack in phases]
        yield from each
        # The tiles of a large example fall on all of these phases.
        yield np.mean(each, axis=0)


def _phases(planes: Planes, channels: list[Array], layer: int) -> Iterator[list[Array]]:
    """What `signature_of` would measure for this layer, for every shift that makes a difference."""
    if layer == 0:
        yield channels[:1]
    elif layer >= SCALES:
        yield _halvings(channels[1 + layer - SCALES], 1)
    else:
        for level in _levels(smooth(planes.gray, 1), layer - 1):
            (tiles,) = sample(level, grid=2)
            yield [tiles, tiles[:, 1:]]  # Only every other row is counted.


def _levels(level: Array, halvings: int) -> Iterator[Array]:
    if not halvings:
        yield level
        return
    for halved in _halvings(level, 2):
        yield from _levels(halved, halvings - 1)


def _halvings(stack: Array, step: int) -> list[Array]:
    return [smooth(stack[:, top:, left:], step, halve=True) for top, left in np.ndindex(2, 2)]


def _nearest_tones(output: Signature, channels: list[Array], example: Signature) -> Array:
    low, high = (
        tones_of(channels, shift, _MOST_TONE_PIXELS)
        for shift in (-_QUANTILE_SLACK, _QUANTILE_SLACK)
    )
    nearest = np.clip(example.tones, low, high)
    before, after = (
        np.linalg.norm(tones - example.tones, axis=1, keepdims=True)
        for tones in (output.tones, nearest)
    )
    return np.where(after < _MOST_GAP_LEFT * before, nearest, output.tones)
