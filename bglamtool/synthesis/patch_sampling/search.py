"""Finds the patches of the example that agree with the boundary zone of a new patch.

Every place is compared at once by the Fourier transform, at a scale where the example is small.
The best few are then followed down the pyramid.
"""

from itertools import product

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.core.seeds import derive, uniform
from bglamtool.imaging.pyramid import halve
from bglamtool.imaging.windows import box_sums, whole_windows
from bglamtool.synthesis.patch_sampling.periodicity import Rhythm

_COARSE_PIXELS, _LEAST_COARSE_PATCH = 80**2, 16
# Where small patches keep the scale fine, each looks in one block of this many places a side.
_BLOCK = 192
_SHORTLIST = 5
# Errors are mean squares, in units of the example's variance.
_TOLERANCE, _ERROR_FLOOR = 0.1, 0.2
# What an error grows by, as a share, for each use of a place's pixels beyond the least used.
_CROWDING = 0.5
# A place pays for 1 - cos of its error of phase, beyond the slack.
_PHASE_PRICE, _PHASE_SLACK = 3.0, 0.1
_ROUNDING = 1e-4
_NUDGES = np.array(list(product((0, -1, 1), repeat=2)))


def squares(features: Array) -> Array:
    """The sum of the squared channels."""
    return np.einsum("yxc,yxc->yx", features, features)


class _Block:
    """The places from `corner` on that are `allowed`, with the spectra of the pixels they cover."""

    def __init__(self, features: Array, corner: tuple[int, int], allowed: Array) -> None:
        self.corner, self.allowed = corner, allowed
        self.places = np.argwhere(allowed) + corner
        planes = np.moveaxis(features, 2, 0)
        self._size = [_fast_length(side) for side in planes.shape[1:]]
        stack = np.concatenate([-2 * planes, squares(features)[None]])
        self._spectra = np.fft.rfft2(stack, self._size)

    def errors(self, wanted: Array, weights: Array) -> Array:
        """For each of `places`, the weighted sum of its squared differences from `wanted`."""
        weighted = np.moveaxis(wanted, 2, 0) * weights
        spectra = np.fft.rfft2(np.concatenate([weighted, weights[None]]), self._size)
        sums = np.fft.irfft2((self._spectra * spectra.conj()).sum(axis=0), self._size)
        rows, columns = self.allowed.shape
        return sums[:rows, :columns][self.allowed] + (squares(wanted) * weights).sum()


class Search:
    """Remembers the patches that it has given, in order to use the example evenly."""

    def __init__(
        self, features: Array, used: Array, shape: tuple[int, int], rhythm: Rhythm
    ) -> None:
        """For patches of at most `shape`."""
        self._pyramid, self._allowed = [features], [whole_windows(used, shape)]
        while (
            self._pyramid[-1][..., 0].size > _COARSE_PIXELS
            and max(shape) >> len(self._pyramid) >= _LEAST_COARSE_PATCH
            and self._allowed[-1][::2, ::2].any()
        ):
            self._pyramid.append(halve(self._pyramid[-1]))
            self._allowed.append(self._allowed[-1][::2, ::2])
        coarse, allowed = self._pyramid[-1], self._allowed[-1]
        self._step = 2 ** (len(self._pyramid) - 1)
        self._shape = height, width = -(-shape[0] // self._step), -(-shape[1] // self._step)
        self._uses = np.zeros(coarse.shape[:2], np.int64)
        self._blocks = [
            _Block(coarse[y : y + _BLOCK + height - 1, x : x + _BLOCK + width - 1], (y, x), part)
            for y, x in product(*(range(0, side, _BLOCK) for side in allowed.shape))
            if (part := allowed[y : y + _BLOCK, x : x + _BLOCK]).any()
        ]
        self._running = np.cumsum([block.allowed.sum() for block in self._blocks])
        rows, columns = np.indices(allowed.shape) * self._step
        self._phasors = rhythm.at(rows + shape[0] // 2, columns + shape[1] // 2)
        self._first_phasors: Array | None = None

    def take(self, wanted: Array, zone: Array, advance: Array, key: int) -> tuple[int, int]:
        """The corner of a random patch among those about as near as any to `wanted` in `zone`.

        Its phases should be those of the first patch, times `advance`.
        """
        zones = _zone_pyramid(wanted, zone, len(self._pyramid))
        block_draw, patch_draw = uniform(key, 2)
        block = self._blocks[
            np.searchsorted(self._running, block_draw * self._running[-1], "right")
        ]
        errors = block.errors(*zones[-1])
        floors, prices = self._floors(block, advance), self._prices(block)
        # Chance, and not the transform's rounding, decides between equals.
        costs = (errors + floors) * prices + _ROUNDING * uniform(derive(key, 0), len(errors))
        count = min(_SHORTLIST, len(costs))
        best = np.sort(np.argpartition(costs, count - 1)[:count])
        places, errors = block.places[best], errors[best]
        for number in reversed(range(len(zones) - 1)):
            places, errors = self._follow(places, number, *zones[number])
        costs = (errors + floors[best]) * prices[best]
        good = np.flatnonzero(costs <= (1 + _TOLERANCE) * costs.min())
        chosen = good[int(patch_draw * len(good))]
        top, left = block.places[best[chosen]]
        self._uses[top : top + self._shape[0], left : left + self._shape[1]] += 1
        if self._first_phasors is None:
            self._first_phasors = self._phasors[top, left]
        return int(places[chosen, 0]), int(places[chosen, 1])

    def _floors(self, block: _Block, advance: Array) -> Array:
        """What each place costs even if its zone agrees."""
        if self._first_phasors is None or not len(advance):
            return np.full(len(block.places), _ERROR_FLOOR)
        own = self._phasors[block.places[:, 0], block.places[:, 1]]
        gaps = 1 - (own * (self._first_phasors * advance).conj()).real
        return _ERROR_FLOOR + _PHASE_PRICE * np.maximum(gaps - _PHASE_SLACK, 0).sum(axis=1)

    def _prices(self, block: _Block) -> Array:
        (top, left), (height, width) = block.corner, self._shape
        rows, columns = block.allowed.shape
        covered = self._uses[top : top + rows + height - 1, left : left + columns + width - 1]
        uses = box_sums(covered, self._shape)[block.allowed] / (height * width)
        return 1 + _CROWDING * (uses - uses.min())

    def _follow(
        self, places: Array, number: int, wanted: Array, weights: Array
    ) -> tuple[Array, Array]:
        """The best child of each of `places` at the scale `number`, and its error."""
        features, allowed = self._pyramid[number], self._allowed[number]
        children = (2 * places[:, None] + _NUDGES).clip(0, np.subtract(allowed.shape, 1))
        inside = np.flatnonzero(weights > 0)
        rows, columns = np.divmod(inside, weights.shape[1])
        offsets, wanted = (
            rows * features.shape[1] + columns,
            wanted.reshape(weights.size, -1).take(inside, 0).ravel(),
        )
        weights = weights.take(inside).repeat(features.shape[2])
        errors = np.empty(children.shape[:2])
        for family, own in zip(children, errors, strict=True):
            flat = family[:, :1] * features.shape[1] + family[:, 1:] + offsets
            seen = features.reshape(-1, features.shape[2]).take(flat, 0).reshape(len(own), -1)
            own[:] = np.einsum("np,p->n", np.square(seen - wanted), weights)
        errors[~allowed[children[..., 0], children[..., 1]]] = np.inf
        return children[np.arange(len(places)), errors.argmin(axis=1)], errors.min(axis=1)


def _zone_pyramid(wanted: Array, zone: Array, depth: int) -> list[tuple[Array, Array]]:
    """At each scale, the zone's pixels and weights for them that sum to about 1."""
    weights = zone[..., None] / np.float32(max(zone.sum(), 1))
    sums = [np.concatenate([wanted * weights, weights], axis=2, dtype=np.float32)]
    while len(sums) < depth:
        sums.append(4 * halve(sums[-1]))
    return [(s[..., :-1] / np.maximum(s[..., -1:], 1e-12), s[..., -1]) for s in sums]


def _fast_length(least: int) -> int:
    return min(odd << (-(-least // odd) - 1).bit_length() for odd in (1, 3, 5, 9, 15))
