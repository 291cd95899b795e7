"""Both pyramids as plain lists of subbands, and the histograms that they are matched to."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from bglamtool._kernels.histograms import match_in_place
from bglamtool.core.arrays import Array
from bglamtool.core.errors import InputError
from bglamtool.imaging import laplacian, steerable
from bglamtool.imaging.pyramid import spread

_USUAL_MOST_SCALES = 6
# A large example is analysed in tiles, of which a few tell its histograms well enough.
_TILE, _MOST_TILES, _SAMPLES_A_TILE = 512, 9, 2**16


def choose_scales(shapes: Sequence[tuple[int, ...]], asked: int | None) -> int:
    """`asked`, checked, or as many as leave the examples 4 to 8 pixels a side."""
    rows, columns = min(shapes, key=min)
    most = max(1, min(rows, columns).bit_length() - 1)
    if asked is None:
        return min(max(1, most - 2), _USUAL_MOST_SCALES)
    if asked > most:
        raise InputError(
            f"scales is {asked}, which leaves too little of the {columns}x{rows} example; "
            f"use at most {most}"
        )
    return asked


class Transform(NamedTuple):
    scales: int
    orientations: int | None
    """Of a steerable pyramid, which takes the last two axes. None is a Laplacian one, of all."""

    def histograms(self, plane: Array, used: Array) -> list[Array]:
        """The sorted values that each subband has at the `used` pixels, with reflected borders."""
        if not used.all():
            # A step at the edge of the mask would count as texture.
            plane = spread(plane[..., None], used, self.scales)[..., 0]
        margins = [min((side + 1) // 2, 2 << self.scales) for side in plane.shape]
        padded = np.pad(plane, [(margin, margin) for margin in margins], "symmetric")
        samples = []
        for tile in _tiles(used):
            box = tuple(slice(t.start, t.stop + 2 * m) for t, m in zip(tile, margins, strict=True))
            rows, columns = np.nonzero(used[tile])
            step = len(rows) // _SAMPLES_A_TILE | 1
            samples.append(
                self._sample(padded[box], rows[::step] + margins[0], columns[::step] + margins[1])
            )
        return pooled(samples)

    def match(self, values: Array, histograms: Sequence[Array]) -> Array:
        """Periodic `values`, rebuilt from subbands that were given `histograms`."""
        subbands, pyramid = self._split(values, wrap=True)
        for subband, ranked in zip(subbands, histograms, strict=True):
            give_histogram(subband, ranked)
        if pyramid is None:
            return laplacian.collapse(subbands, wrap=True)
        return steerable.collapse(pyramid)

    def _split(self, values: Array, wrap: bool) -> tuple[list[Array], steerable.Pyramid | None]:
        """The subbands, and the steerable pyramid that they are views of."""
        if self.orientations is None:
            return laplacian.build(values, self.scales, wrap=wrap), None
        pyramid = steerable.build(values, self.scales, self.orientations)
        oriented = [band for bands in pyramid.bands for band in np.moveaxis(bands, -3, 0)]
        return [pyramid.highpass, *oriented, pyramid.lowpass], pyramid

    def _sample(self, plane: Array, rows: Array, columns: Array) -> list[Array]:
        """The coefficient nearest to each of these pixels, in every subband."""
        subbands, _ = self._split(plane, wrap=False)
        places = {}
        for height, width in {subband.shape for subband in subbands}:
            down = (rows * (height / plane.shape[0]) + 0.5).astype(int) % height
            right = (columns * (width / plane.shape[1]) + 0.5).astype(int) % width
            places[height, width] = down * width + right
        return [subband.take(places[subband.shape]) for subband in subbands]


def give_histogram(values: Array, ranked: Array) -> None:
    """Distributes float32 `values` as the sorted `ranked`, in place."""
    packed = np.ascontiguousarray(values)
    match_in_place(packed.reshape(-1), ranked)
    if packed is not values:
        values[...] = packed


def pooled(samples: Sequence[Sequence[Array]]) -> list[Array]:
    """One sorted array for each subband, from several samples of all subbands."""
    return [np.sort(np.concatenate(parts)) for parts in zip(*samples, strict=True)]


def _tiles(used: Array) -> list[tuple[slice, ...]]:
    spans = []
    for side in used.shape:
        count = -(-side // _TILE)
        length = side // count
        spans.append([slice(k * length, (k + 1) * length) for k in range(count)])
        spans[-1][-1] = slice((count - 1) * length, side)
    tiles = [tile for tile in product(*spans) if used[tile].any()]
    count = min(len(tiles), _MOST_TILES)
    return [tiles[(2 * k + 1) * len(tiles) // (2 * count)] for k in range(count)]
