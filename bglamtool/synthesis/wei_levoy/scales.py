"""An example's Gaussian pyramid, and the codebook of the neighbourhoods at each of its scales."""

from typing import Literal

import numpy as np

from bglamtool._kernels.codebook import Codebook
from bglamtool.core.arrays import Array
from bglamtool.core.seeds import uniform
from bglamtool.imaging.packing import to_bytes
from bglamtool.imaging.pyramid import double, halve_weighted, halve_weights
from bglamtool.imaging.windows import box_sums, whole_windows

# A window shrinks until it fits around this share of the example's pixels.
_LEAST_SHARE = 0.3
_MOST_VECTORS, _MOST_VECTOR_BYTES = 2**16, 2**25
# The coarser scale is complete and sees further. Its weight keeps a causal pass from wandering off.
_PARENT_WEIGHT = 2.0
_CONTRAST_FLOOR, _CONTRAST_POWER = 0.5, 1 / 3


def pack(features: Array) -> Array:
    """(..., channel) floats from -127 to 127 as pixels of 4 bytes."""
    return to_bytes(np.moveaxis(features, -1, 0)).view(np.uint32)[..., 0]


def spanning_bytes(features: Array) -> Array:
    """`features` scaled for `pack`. Outliers are clipped, or the rest would share a few values."""
    return (features * (127 / float(np.clip(np.abs(features).max(), 1, 8)))).clip(-127, 127)


def enlarge(values: Array, shape: tuple[int, ...]) -> Array:
    """Linear interpolation of the leading axes of a torus to `shape`."""
    for axis, side in enumerate(shape):
        positions = (np.arange(side) + 0.5) * values.shape[axis] / side - 0.5
        lower = np.floor(positions).astype(int)
        share = (positions - lower).astype(np.float32).reshape(-1, *[1] * (values.ndim - axis - 1))
        below, above = (values.take(index, axis, mode="wrap") for index in (lower, lower + 1))
        values = below + share * (above - below)
    return values


class Scale:
    """A place is a flat index into this scale with a margin of `margin` pixels on every side."""

    def __init__(self, features: Array, used: Array, parent: Array | None, window: int) -> None:
        self.channels, self._has_parent = features.shape[2], parent is not None
        self.radius, centres = _fitting_window(used, window // 2)
        self._parent_radius = max(1, self.radius // 2)
        self.margin = max(self.radius, 2 * self._parent_radius)
        planes = [features, features if parent is None else double(parent, used.shape)]
        margins = [(0, 0), *[(self.margin, self.margin)] * 2]
        self.image = np.pad(np.stack([pack(plane) for plane in planes]), margins, "reflect")
        self.allowed = np.pad(centres, self.margin)
        self.places = np.flatnonzero(self.allowed).astype(np.int32)
        self.features, self.used = features, used
        self._variance = max(float(features[used].var(axis=0).sum()), 1)
        self._base = np.pad(self._handicaps(), self.margin, "edge").ravel()

    def _handicaps(self) -> Array:
        """A smooth neighbourhood is near to everything, so its distances count for more."""
        side = 2 * self.radius + 1
        padded = np.pad(self.features, [(self.radius,) * 2] * 2 + [(0, 0)], "reflect")
        contrasts = box_sums(np.square(padded).sum(axis=2, dtype=float), (side, side)) / side**2
        for plane in np.moveaxis(padded, 2, 0):
            contrasts -= np.square(box_sums(plane, (side, side)) / side**2)
        contrasts = np.maximum(contrasts, 0)
        relative = contrasts / (contrasts[self.used].mean() + 1e-6)
        return ((relative + _CONTRAST_FLOOR) ** -_CONTRAST_POWER).astype(np.float32)

    def features_at(self, places: Array) -> Array:
        pixels = self.image[0].take(places)[..., None].view(np.uint8)
        return pixels[..., : self.channels] - np.float32(128)

    def coordinates(self, places: Array) -> tuple[Array, Array]:
        rows, columns = np.divmod(places, self.allowed.shape[1])
        return rows - self.margin, columns - self.margin

    def scatter(self, shape: tuple[int, ...], key: int) -> Array:
        picks = uniform(key, int(np.prod(shape))) * len(self.places)
        return self.places[picks.astype(np.int32).reshape(shape)]

    def inherit(self, coarser: "Scale", places: Array, shape: tuple[int, ...], key: int) -> Array:
        """The children of the `coarser` scale's (..., row, column) `places`."""
        # In halves of a coarse pixel. An odd side squeezes them a little, as `enlarge` does.
        halves = [
            (2 * np.arange(side) + 1) * coarse // side
            for side, coarse in zip(shape, places.shape, strict=True)
        ]
        rows, columns = coarser.coordinates(places[np.ix_(*(half // 2 for half in halves))])
        height, width = self.allowed.shape
        rows = (2 * rows + (halves[-2] % 2)[:, None] + self.margin).clip(0, height - 1)
        columns = (2 * columns + halves[-1] % 2 + self.margin).clip(0, width - 1)
        children = (rows * width + columns).astype(np.int32)
        barred = ~self.allowed.take(children)
        children[barred] = self.scatter((int(barred.sum()),), key)
        return children

    def prices(self, places: Array, crowding: float) -> tuple[Array, float]:
        """Factors that rise by `crowding` for each fair part of `places`, and one pixel's step."""
        step = crowding * min(1, len(self.places) / places.size)
        uses = np.bincount(places.ravel(), minlength=self.allowed.size)
        return (self._base + step * uses).astype(np.float32), step

    def codebook(self, part: Literal["causal", "around", "whole"]) -> tuple[Codebook, float]:
        """Of the window's "causal" half, all "around" its centre, or the "whole" of it.

        With it comes the squared distance of a typical neighbourhood from the mean.
        """
        taps = _square(self.radius, 0)
        middle = len(taps) // 2
        taps = {"causal": taps[:middle], "around": np.delete(taps, middle, 0), "whole": taps}[part]
        weights = _taper(taps, self.radius)
        if self._has_parent:
            above = _square(self._parent_radius, 1)
            weights = np.r_[weights, _PARENT_WEIGHT * _taper(above, self._parent_radius)]
            taps = np.r_[taps, above * (1, 2, 2)]
        weights /= weights.max()
        most = min(_MOST_VECTORS, _MOST_VECTOR_BYTES // (len(taps) * self.channels))
        places = self.places
        if len(places) > most:
            # One from each run of places: a fixed step could miss a phase of a regular pattern.
            places = places[((np.arange(most) + uniform(0, most)) * len(places) / most).astype(int)]
        gains = np.rint(256 * weights)
        book = Codebook(
            self.image, self.allowed, places, taps.astype(np.int32), gains, self.channels
        )
        return book, self._variance * float(np.square(weights).sum())


def build_scales(features: Array, used: Array, windows: list[int]) -> list[Scale]:
    """One for each of `windows`, finest first."""
    scales = []
    for window in windows[:-1]:
        parent = halve_weighted(features, used)
        scales.append(Scale(features, used, parent, window))
        features, used = parent, halve_weights(used)
    return [*scales, Scale(features, used, None, windows[-1])]


def _fitting_window(used: Array, radius: int) -> tuple[int, Array]:
    """The largest radius up to `radius` that fits often enough, and the centres where it does."""
    for fitting in range(min(radius, (min(used.shape) - 1) // 2), 0, -1):
        whole = whole_windows(used, [2 * fitting + 1] * 2)
        if whole.sum() >= _LEAST_SHARE * used.sum():
            return fitting, np.pad(whole, fitting)
    return 1, used


def _square(radius: int, plane: int) -> Array:
    steps = range(-radius, radius + 1)
    return np.array([(plane, down, right) for down in steps for right in steps])


def _taper(taps: Array, radius: int) -> Array:
    return np.exp(-0.5 * np.square(taps[:, 1:]).sum(axis=1) / radius**2)
