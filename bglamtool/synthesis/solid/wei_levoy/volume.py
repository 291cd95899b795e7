"""The method `wei-levoy` for solids (Wei 2003): a voxel is the mean of what its slices ask for.

In each round, every voxel finds the best match of its neighbourhood in the slice across each axis,
and takes the mean of the matches' centres, the closer ones counting for more.
"""

from collections.abc import Mapping
from math import prod

import numpy as np

from bglamtool.core.arrays import Array, size_text, used_pixels
from bglamtool.core.limits import MAX_SCALES
from bglamtool.core.seeds import derive
from bglamtool.core.threads import map_threads
from bglamtool.imaging.histograms import match_histogram
from bglamtool.imaging.pyramid import halved_sides, pyramid_depth
from bglamtool.synthesis.pixel_features import features_of
from bglamtool.synthesis.schedule import at_scale, fraction_done
from bglamtool.synthesis.solid.spectrum import impose_spectrum, target_spectrum
from bglamtool.synthesis.solid.views import Views
from bglamtool.synthesis.solid.wei_levoy import SolidWeiLevoyOptions
from bglamtool.synthesis.wei_levoy.scales import (
    Scale,
    build_scales,
    enlarge,
    pack,
    spanning_bytes,
)

# From the finest scale on.
_WINDOWS, _ROUNDS, _LEAVES = (7,), (2, 5, 10), (1, 1, 2)
_LEAST_COARSE_SIDE = 8
# In units of a typical neighbourhood's distance from the mean.
_ERROR_FLOOR = 0.05
_CROWDING = 0.3


def estimate_bytes(options: SolidWeiLevoyOptions, channels: int, itemsize: int = 1) -> int:
    return prod(options.shape) * (150 + 8 * channels)


def synthesize_wei_levoy(views: Views, options: SolidWeiLevoyOptions) -> Array:
    images = {axis: view for axis, view in enumerate(views) if view is not None}
    pyramids = _pyramids(images, options)
    coarser: dict[int, _Matches] = {}
    volume = parent = None
    for number, scales in reversed(list(enumerate(pyramids))):
        shape = halved_sides(options.shape, number)
        matches = {}
        for axis, scale in scales.items():
            stack = (shape[axis], *shape[:axis], *shape[axis + 1 :])
            key = derive(options.seed, number, axis)
            matches[axis] = _Matches(scale, axis, stack, coarser.get(axis), key)
        if volume is None:
            volume = matches[0].features()
        else:
            volume = enlarge(volume, shape)
            parent = pack(volume)
        volume, coarser = _settle(volume, parent, matches, number, options), matches
    assert volume is not None
    return _nearest_pixels(volume, coarser, images)


class _Matches:
    """For each voxel, as (slice, row, column), the place that its slice across `axis` is like."""

    def __init__(
        self, scale: Scale, axis: int, shape: tuple[int, ...], coarser: "_Matches | None", key: int
    ) -> None:
        self.scale, self._axis, self._key = scale, axis, key
        self._book, self._unit = scale.codebook("whole")
        if coarser is None:
            self._places = scale.scatter(shape, key)
        else:
            self._places = scale.inherit(coarser.scale, coarser._places, shape, key)

    @property
    def places(self) -> Array:
        return np.moveaxis(self._places, 0, self._axis)

    def features(self) -> Array:
        return self.scale.features_at(self.places)

    def search(self, pair: Array, leaves: int, turn: int, threads: int) -> Array:
        """Matches the (2, plane, row, column) packed volume and its parent. Gives the errors."""
        slices = np.moveaxis(pair, self._axis + 1, 0)
        errors = np.empty(self._places.shape, np.float32)
        prices, _ = self.scale.prices(self._places, _CROWDING)

        def scan(k: int) -> None:
            image, key = np.ascontiguousarray(slices[k]), derive(self._key, turn, k)
            self._book.scan(image, self._places[k], errors[k], prices, 0, leaves, 0, 1, False, key)

        map_threads(scan, range(len(slices)), threads)
        return np.moveaxis(errors / np.float32(self._unit), 0, self._axis)


def _pyramids(images: Mapping[int, Array], options: SolidWeiLevoyOptions) -> list[dict[int, Scale]]:
    """The views at each scale, finest first, in features that they share."""
    useds = {axis: used_pixels(image) for axis, image in images.items()}
    pixels = [image[useds[axis]] for axis, image in images.items()]
    together = np.concatenate(pixels)
    shared = spanning_bytes(features_of([together], np.ones(len(together), bool)))
    depth = MAX_SCALES
    for used in useds.values():
        # Asking for no more than is left says only once that there is no room.
        depth = min(depth, pyramid_depth(used, options.scales and min(options.scales, depth)))
    if options.scales is None:
        depth = min(depth, max(1, (max(options.shape) // _LEAST_COARSE_SIDE).bit_length()))
    windows = [options.window or at_scale(_WINDOWS, number) for number in range(depth)]
    parts = np.split(shared, np.cumsum([len(part) for part in pixels])[:-1])
    pyramids = {}
    for (axis, used), part in zip(useds.items(), parts, strict=True):
        features = np.zeros((*used.shape, shared.shape[1]), np.float32)
        features[used] = part
        pyramids[axis] = build_scales(features, used, windows)
    return [{axis: own[n] for axis, own in pyramids.items()} for n in range(depth)]


def _settle(
    volume: Array,
    parent: Array | None,
    matches: Mapping[int, _Matches],
    number: int,
    options: SolidWeiLevoyOptions,
) -> Array:
    """The rounds of one scale, on (plane, row, column, channel) features."""
    ranked = np.sort(
        np.concatenate([m.scale.features[m.scale.used] for m in matches.values()]), axis=0
    )
    spectra = [
        target_spectrum({a: (m.scale.features[..., c], m.scale.used) for a, m in matches.items()})
        for c in range(ranked.shape[1])
    ]
    rounds = options.iterations or at_scale(_ROUNDS, number)
    for turn in range(rounds):
        packed = pack(volume)
        pair = np.stack([packed, packed if parent is None else parent])
        volume, total, mean_error = np.zeros_like(volume), np.zeros_like(volume[..., :1]), 0.0
        for own in matches.values():
            errors = own.search(pair, at_scale(_LEAVES, number), turn, options.threads)
            weights = 1 / (errors[..., None] + np.float32(_ERROR_FLOOR))
            volume += weights * own.features()
            total += weights
            mean_error += float(errors.mean()) / len(matches)
        volume /= total
        # A mean has less contrast and detail than its parts: the volume would fade with each round.
        for channel, values in enumerate(ranked.T):
            volume[..., channel] = match_histogram(
                impose_spectrum(volume[..., channel], spectra[channel]), values
            )
        done = fraction_done(number, turn, rounds, growth=8)
        options.report(done, f"sample {size_text(volume.shape[:3])}", mean_error)
    return volume


def _nearest_pixels(
    volume: Array, matches: Mapping[int, _Matches], images: Mapping[int, Array]
) -> Array:
    """Of each voxel's matches, the one nearest to their mean: a pixel that an example has."""
    result = np.empty((*volume.shape[:3], images[0].shape[2]), images[0].dtype)
    least = np.full(volume.shape[:3], np.inf, np.float32)
    for axis, own in matches.items():
        gaps = np.square(own.features() - volume).sum(axis=3)
        nearer = gaps < least
        result[nearer] = images[axis][own.scale.coordinates(own.places[nearer])]
        least[nearer] = gaps[nearer]
    return result
