"""An output made of overlapping patches of the example, at one scale.

Each patch looks for its match among its neighbours' places and random ones (PatchMatch, Barnes et
al. 2009). A pixel is then the weighted mean of the patches that cover it (Wexler et al. 2007).
"""

from collections.abc import Callable

import numpy as np

from bglamtool._kernels.matching import BARRED_PRICE, PATCH_SIDE as PATCH_SIDE, Matcher
from bglamtool._kernels.voting import vote
from bglamtool.aura.source import Level
from bglamtool.core.arrays import Array
from bglamtool.core.threads import map_threads
from bglamtool.imaging.packing import Packing, total_variance
from bglamtool.imaging.windows import whole_windows, window_sums
from bglamtool.synthesis.aura.steering import Steering

HALF, PATCH_SHAPE = PATCH_SIDE // 2, (PATCH_SIDE, PATCH_SIDE)
# Bands are what threads share out. They do not depend on the number of threads, so nor do results.
_BAND_ROWS = 32
_LEAST_PATCHES_FOR_THREADS = 4096
# A patch this close to the example, in units of its variance, does not look for a better one.
_SETTLED = 0.03
# Guides lie within this many units of 0, and are compared as bytes.
_GUIDE_REACH = 3


class Patchwork:
    """Patch (i, j) starts at pixel (i, j) * stride, and shows the example at `places[i, j]`."""

    def __init__(
        self, level: Level, steering: Steering, number: int, stride: int, threads: int, slack: float
    ) -> None:
        self.shape, self.stride = steering.shape_at(number), stride
        self.rows, self.columns = (np.arange(0, side, stride) for side in self.shape)
        self.places = np.zeros((len(self.rows), len(self.columns), 2), np.int32)
        self._errors = np.zeros(self.places.shape[:2], np.int32)
        self._threads = threads if self._errors.size >= _LEAST_PATCHES_FOR_THREADS else 1

        used = np.flatnonzero(level.weights)
        used = used[:: len(used) // 2**14 | 1]
        self.packing = Packing.fit(level.appearance.reshape(level.weights.size, -1)[used])
        self.packed = self.packing(level.appearance)
        self._unit = total_variance(self.packed.reshape(-1, 4)[used]) * PATCH_SIDE**2
        self.allowed = whole_windows(level.weights > 0, PATCH_SHAPE)
        self._prices = np.where(self.allowed, np.int32(0), np.int32(BARRED_PRICE))
        self.place_contrasts = patch_contrasts(self.packed) / np.float32(self._unit)
        self._output = np.zeros((*np.add(self.shape, PATCH_SIDE), 4), np.uint8)
        self._matcher = Matcher(
            self.packed.view(np.uint32)[..., 0],
            self._prices,
            np.flatnonzero(self.allowed).astype(np.int32),
            self._output.view(np.uint32)[..., 0],
            stride,
        )
        self.kept = steering.kept[number] if steering.kept else None
        self.kept_shares = np.zeros(self._errors.shape, np.float32)
        if self.kept is not None:
            around = np.pad(self.kept.mask.view(np.uint8), (0, PATCH_SIDE - 1), "wrap")
            self.kept_shares[:] = (
                window_sums(around, PATCH_SIDE)[::stride, ::stride] / PATCH_SIDE**2
            )
            self._kept_pixels = self.packing(self.kept.appearance).view(np.uint32)[..., 0]
        self.free = self.kept_shares < 0.5
        self._may_settle = not (steering.firmness and level.guides.shape[2])
        if level.guides.shape[2]:
            wanted, weights = steering.guides_at(number, level.guides.shape[2])
            self._matcher.set_guide(
                _guide_bytes(level.guides[HALF:, HALF:]),
                _guide_bytes(self.at_centres(wanted)),
                weights * np.float32(self._unit * (_GUIDE_REACH / 127) ** 2),
                slack * self._unit,
            )

    @property
    def errors(self) -> Array:
        """Each patch's mean squared error at the last search, in units of the variance."""
        return self._errors.astype(np.float32) / np.float32(self._unit)

    @property
    def contrasts(self) -> Array:
        """Each patch's own variance, in the same units."""
        flat = self.places[..., 0] * self.place_contrasts.shape[1] + self.places[..., 1]
        return self.place_contrasts.take(flat)

    def at_centres(self, image: Array) -> Array:
        rows, columns = (self.rows + HALF) % self.shape[0], (self.columns + HALF) % self.shape[1]
        return image[rows][:, columns]

    def set_prices(self, prices: Array) -> None:
        """What a patch pays for each place, in units of the variance."""
        np.copyto(self._prices, prices * self._unit, casting="unsafe", where=self.allowed)

    def show(self, appearance: Array) -> None:
        """Makes `appearance` the output that the next search matches."""
        self._output[: self.shape[0], : self.shape[1]] = self.packing(appearance)
        self._finish_output()

    def search(self, far_tries: int, backwards: bool, key: int) -> None:
        before, after = self.places, np.empty_like(self.places)
        settled = int(_SETTLED * self._unit) if self._may_settle else -1
        self._in_bands(
            lambda start, stop: self._matcher.search(
                before, after, self._errors, start, stop, backwards, far_tries, settled, key
            )
        )
        self.places = after

    def redraw(self, weights: Array) -> None:
        """Makes the blend of the patches the output that the next search matches."""
        example, fade, out = self.packed, taper(PATCH_SIDE), self._output
        self._in_bands(
            lambda start, stop: vote(
                example, self.places, weights, fade, self.stride, *self.shape, out, start, stop
            )
        )
        self._finish_output()

    def move_to(self, places: Array) -> None:
        """As near as lies within the example. The next search leaves those that are barred."""
        inside = places.clip(0, np.array(self.allowed.shape) - 1)
        self.places = np.ascontiguousarray(inside, np.int32)

    def sources(self) -> Array:
        """For each pixel, the (row, column) of the example that the nearest patch shows there."""
        nearest, depths = [], []
        for starts, side in zip((self.rows, self.columns), self.shape, strict=True):
            nearest.append((np.arange(side) - HALF + self.stride // 2) % side // self.stride)
            depths.append((np.arange(side) - starts[nearest[-1]]) % side)
        sources = self.places[nearest[0]][:, nearest[1]]
        sources[..., 0] += depths[0][:, None]
        sources[..., 1] += depths[1]
        return sources

    def adopt(self, sources: Array, appearance: Array) -> None:
        """The inverse of `sources`, for an example of this `appearance`."""
        self.move_to(self.at_centres(sources) - HALF)
        self.show(appearance[sources[..., 0], sources[..., 1]])

    def _finish_output(self) -> None:
        (height, width), pixels = self.shape, self._output.view(np.uint32)[..., 0]
        if self.kept is not None:
            np.copyto(pixels[:height, :width], self._kept_pixels, where=self.kept.mask)
        margin = np.arange(PATCH_SIDE)
        pixels[:height, width:] = pixels[:height, margin % width]
        pixels[height:] = pixels[margin % height]

    def _in_bands(self, work: Callable[[int, int], None]) -> None:
        rows = len(self.rows)
        starts = range(0, rows, _BAND_ROWS)
        map_threads(lambda start: work(start, min(start + _BAND_ROWS, rows)), starts, self._threads)


def taper(side: int) -> Array:
    """How much a patch counts along its side. An enlarged one fades more steeply, to keep grain."""
    places = np.arange(side) - (side - 1) / 2
    return np.exp(-0.5 * places**2 / (9 * side / PATCH_SIDE)).astype(np.float32)


def patch_contrasts(packed: Array, side: int = PATCH_SIDE) -> Array:
    """For each place, the squared error of its patch against the patch's mean."""
    squares = np.zeros(packed.shape[:2], np.float32)
    means_squared = np.float32(0)
    for channel in range(4):
        plane = packed[..., channel].astype(np.float32)
        squares += plane * plane
        means_squared = means_squared + window_sums(plane, side) ** 2 / side**2
    return np.maximum(window_sums(squares, side) - means_squared, 0)


def _guide_bytes(guides: Array) -> Array:
    return np.ascontiguousarray((guides * (127 / _GUIDE_REACH) + 128.5).clip(0, 255), np.uint8)
