"""The slices across one axis of a volume, each redrawn from the patches of its view."""

import numpy as np

from bglamtool._kernels.matching import BARRED_PRICE, Matcher
from bglamtool._kernels.voting import vote
from bglamtool.core.arrays import Array
from bglamtool.core.seeds import derive, uniform
from bglamtool.core.threads import map_threads
from bglamtool.imaging.packing import to_bytes, total_variance
from bglamtool.imaging.windows import whole_windows
from bglamtool.synthesis.aura.patchwork import patch_contrasts

_STRIDE = 2
_VOXELS_A_TASK = 2**17
_ERROR_FLOOR, _CONTRAST_FLOOR = 0.05, 0.02
# A price follows the use of places in groups that expect at least this many patches.
_PRICE_STEP, _LEAST_PATCHES_A_PRICE = 0.1, 12
# Two views can agree exactly by sliding one picture along a diagonal, which streaks the third.
# So a patch pays for sliding on from the patch this many slices back.
_SLIDE, _SLIDE_PRICE = 3, 1.0


class Slices:
    """Patch (i, j) of slice k shows the view at `places[k, i, j]`."""

    def __init__(self, view: Array, used: Array, side: int, shape: tuple[int, ...]) -> None:
        """`view` is (channel, row, column), and `shape` is (slices, rows, columns)."""
        self._view, self._side, self._shape = to_bytes(view), side, shape
        self._unit = total_variance(self._view[used]) * side**2
        self._allowed = whole_windows(used, (side, side))
        self._listed = np.flatnonzero(self._allowed).astype(np.int32)
        self._contrasts = patch_contrasts(self._view, side) / np.float32(self._unit)
        # In double precision, since NumPy's single-precision exp depends on the processor.
        self._taper = np.exp(-0.5 * ((np.arange(side) - (side - 1) / 2) / 5) ** 2).astype("f4")
        grid = (shape[0], -(-shape[1] // _STRIDE), -(-shape[2] // _STRIDE))
        self.places, self._phase = np.zeros((*grid, 2), np.int32), 0
        group = int(np.ceil((_LEAST_PATCHES_A_PRICE * len(self._listed) / np.prod(grid)) ** 0.5))
        down, right = np.indices(self._allowed.shape) // group
        self._groups = (down * (right.max() + 1) + right).astype(np.int32)
        self._shares = np.bincount(self._groups.ravel(), self._allowed.ravel()) / len(self._listed)
        self._prices = np.zeros(len(self._shares))

    def scatter(self, key: int) -> None:
        picks = (uniform(key, self.places.size // 2) * len(self._listed)).astype(int)
        places = np.divmod(self._listed[picks], self._allowed.shape[1])
        self.places = np.stack(places, axis=-1).reshape(self.places.shape).astype(np.int32)

    def inherit(self, coarser: "Slices") -> None:
        slices, rows, columns = (np.arange(count) for count in self.places.shape[:3])
        self.places = 2 * (
            coarser.places[np.ix_(slices // 2, rows // 2, columns // 2)] - coarser._phase
        )
        self.places[:, 1::2, :, 0] += _STRIDE
        self.places[:, :, 1::2, 1] += _STRIDE

    def redraw(
        self, wanted: Array, turn: int, far_tries: int, may_slide: bool, key: int, threads: int
    ) -> tuple[Array, float]:
        """Patchworks like the (channel, slice, row, column) `wanted`, and their mean error."""
        count, height, width = self._shape
        # The grid of patches moves at each turn, or it would leave its print.
        phase = turn % _STRIDE
        before = self.places + np.int32(phase - self._phase)
        self.places, self._phase = np.empty_like(before), phase
        prices = ((self._prices - self._prices.min()) * self._unit).astype(np.int32)[self._groups]
        prices[~self._allowed] = BARRED_PRICE
        slide_price = 0 if may_slide or count <= 2 * _SLIDE else int(_SLIDE_PRICE * self._unit)
        rows, columns = ((np.arange(n + self._side) + phase) % n for n in (height, width))
        drawn = np.empty(wanted.shape, np.float32)

        def redraw_some(part: range) -> tuple[Array, int]:
            asked = to_bytes(wanted[:, part.start : part.stop]).view(np.uint32)[..., 0]
            asked = asked.take(rows, axis=1).take(columns, axis=2)
            places = self.places[part.start : part.stop]
            errors = np.empty(places.shape[:3], np.int32)
            view = self._view.view(np.uint32)[..., 0]
            for i, k in enumerate(part):
                matcher = Matcher(view, prices, self._listed, asked[i], _STRIDE, self._side)
                matcher.shun(before[(k - _SLIDE) % count], _SLIDE, slide_price)
                search = (0, len(errors[i]), turn % 2 == 1, far_tries, 0, derive(key, k))
                matcher.search(before[k], places[i], errors[i], *search)
            flat = places[..., 0] * self._allowed.shape[1] + places[..., 1]
            blend = np.roll(self._blend(places, flat, errors), (phase, phase), (1, 2))
            for channel, planes in enumerate(drawn):
                np.subtract(
                    blend[..., channel], np.float32(128), out=planes[part.start : part.stop]
                )
            taken = np.bincount(self._groups.take(flat).ravel(), minlength=len(self._shares))
            return taken, int(errors.sum(dtype=np.int64))

        step = max(1, min(_VOXELS_A_TASK // (height * width), -(-count // threads)))
        parts = [range(start, min(start + step, count)) for start in range(0, count, step)]
        taken, error = map(sum, zip(*map_threads(redraw_some, parts, threads), strict=True))
        patches = self.places.size // 2
        use = taken / np.maximum(self._shares * patches, 1e-9)
        self._prices += _PRICE_STEP * np.log(0.8 * use + 0.2) * (self._shares > 0)
        return drawn, error / patches / self._unit

    def _blend(self, places: Array, flat: Array, errors: Array) -> Array:
        _, height, width = self._shape
        fits = errors.astype(np.float32) / np.float32(self._unit) + _ERROR_FLOOR
        weights = np.square((self._contrasts.take(flat) + _CONTRAST_FLOOR) / fits)
        out = np.empty((len(places), *np.multiply(places.shape[1:3], _STRIDE), 4), np.uint8)
        for own, weight, image in zip(places, weights, out, strict=True):
            vote(self._view, own, weight, self._taper, _STRIDE, height, width, image, 0, len(own))
        return out[:, :height, :width]
