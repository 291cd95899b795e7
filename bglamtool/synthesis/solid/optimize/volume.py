"""The method `optimize`: a volume whose slices are patchworks of its views (Kopf et al. 2007).

Each round redraws the slices across each axis, averages the results, and restores the spectrum and
the histogram that averaging wears down. Each axis remembers part of how it was overruled, and leans
against that in the next round (as in ADMM), which makes the three agree on shapes, not on a blur.
"""

from collections.abc import Mapping
from math import prod
from typing import NamedTuple

import numpy as np

from bglamtool.core.arrays import Array, size_text, used_pixels
from bglamtool.core.errors import InputError
from bglamtool.core.limits import MAX_SCALES
from bglamtool.core.notices import warn
from bglamtool.core.seeds import derive, uniform
from bglamtool.core.threads import map_threads
from bglamtool.imaging.decorrelation import fit_colour_space
from bglamtool.imaging.encoding import Encoding
from bglamtool.imaging.histograms import match_colours, match_histogram
from bglamtool.imaging.pyramid import halve_weighted, halve_weights, halved_sides
from bglamtool.imaging.windows import whole_windows
from bglamtool.synthesis.schedule import at_scale, fraction_done
from bglamtool.synthesis.solid.optimize import OptimizeOptions
from bglamtool.synthesis.solid.optimize.patchwork import Slices
from bglamtool.synthesis.solid.spectrum import impose_spectrum, target_spectrum
from bglamtool.synthesis.solid.views import Views

# Rounds and random tries, from the finest scale on.
_ROUNDS, _FAR_TRIES = (8, 16, 20), (4, 12, 12)
_DIRECTIONS = 16
_LEAN, _MEMORY = 0.5, 0.7
_LEAST_PLACES, _LEAST_COARSE_SIDE = 64, 12


class _View(NamedTuple):
    planes: Array
    """(channel, row, column): uncorrelated colours, from -127 to 127."""
    used: Array

    def halved(self) -> "_View":
        planes = halve_weighted(np.moveaxis(self.planes, 0, 2), self.used)
        return _View(np.moveaxis(planes, 2, 0), halve_weights(self.used))


def estimate_bytes(options: OptimizeOptions, channels: int, itemsize: int = 1) -> int:
    return prod(options.shape) * (30 + 38 * channels)


def synthesize_optimize(views: Views, options: OptimizeOptions) -> Array:
    images = {
        axis: (view, used_pixels(view)) for axis, view in enumerate(views) if view is not None
    }
    pixels = np.concatenate([image[used] for image, used in images.values()])
    space = fit_colour_space(pixels)
    if not len(space.axes):
        return np.tile(pixels[0], (*options.shape, 1))
    gain = 127 / np.abs(space.to_components(pixels)).max()
    finest = {
        axis: _View((space.to_components(image) * gain).clip(-127, 127).astype(np.float32), used)
        for axis, (image, used) in images.items()
    }
    volume = _optimize(finest, options)
    if len(volume) > 1:
        # Channels restored one by one also combine into colours that the example lacks.
        colours = (space.to_components(pixels) * gain).astype(np.float32)
        directions = uniform(0, _DIRECTIONS * len(volume)).reshape(_DIRECTIONS, -1) - 0.5
        directions /= colours.std(axis=1) ** 0.5
        match_colours(volume, colours, directions / np.linalg.norm(directions, axis=1)[:, None])
    result = np.empty((*options.shape, pixels.shape[1]), pixels.dtype)
    for channel, weights in enumerate(space.axes.T.tolist()):
        mixed = np.asarray(
            sum(plane * weight for plane, weight in zip(volume, weights, strict=True))
        )
        result[..., channel] = match_histogram(mixed, np.sort(pixels[:, channel]))
    encoding = Encoding.fit(pixels)
    if encoding.phases is not None:
        for plane in result:
            plane[:] = encoding.decode(encoding.mixable(encoding.encode(plane)))
    return result


def _optimize(finest: Mapping[int, _View], options: OptimizeOptions) -> Array:
    side = 8 if _fewest_places(finest, 8) >= _LEAST_PLACES else 4
    if not _fewest_places(finest, side):
        raise InputError("the example has no 4x4 patch without transparency; use the method aura")
    pyramid = [finest]
    while len(pyramid) < (options.scales or MAX_SCALES):
        coarse = {axis: view.halved() for axis, view in pyramid[-1].items()}
        too_small = max(options.shape) >> len(pyramid) < _LEAST_COARSE_SIDE
        if _fewest_places(coarse, side) < _LEAST_PLACES or (too_small and not options.scales):
            break
        pyramid.append(coarse)
    if options.scales and len(pyramid) < options.scales:
        warn(f"scales is {options.scales}, but the example has room for only {len(pyramid)}")
    volume = None
    coarser: dict[int, Slices] = {}
    for number, views in reversed(list(enumerate(pyramid))):
        shape = halved_sides(options.shape, number)
        key = derive(options.seed, number)
        stacks = {
            axis: Slices(*view, side, (shape[axis], *shape[:axis], *shape[axis + 1 :]))
            for axis, view in views.items()
        }
        for axis, stack in stacks.items():
            if coarser:
                stack.inherit(coarser[axis])
            else:
                stack.scatter(derive(key, axis))
        coarser = stacks
        volume = _noise(views, shape, key) if volume is None else _doubled(volume, shape)
        _settle(volume, views, stacks, number, options)
    assert volume is not None
    return volume


def _settle(
    volume: Array,
    views: Mapping[int, _View],
    stacks: Mapping[int, Slices],
    number: int,
    options: OptimizeOptions,
) -> None:
    """The rounds of one scale. The (channel, plane, row, column) `volume` changes in place."""
    channels = range(len(volume))
    spectra = [
        target_spectrum({a: (v.planes[c], v.used) for a, v in views.items()}) for c in channels
    ]
    ranked = np.sort(np.hstack([view.planes[:, view.used] for view in views.values()]))
    leans = {axis: np.zeros_like(volume) for axis in stacks}
    rounds, far_tries = at_scale(_ROUNDS, number), at_scale(_FAR_TRIES, number)
    # With a free view, layers and fibres are what is asked for.
    may_slide = len(stacks) < 3
    total = np.empty_like(volume)

    def restore(channel: int) -> None:
        mean = total[channel]
        mean /= len(stacks)
        for lean in leans.values():
            lean[channel] -= _LEAN * mean
        volume[channel] = match_histogram(impose_spectrum(mean, spectra[channel]), ranked[channel])

    for turn in range(rounds):
        errors = []
        total[:] = 0
        for axis, stack in stacks.items():
            wanted = np.moveaxis(volume - leans[axis], axis + 1, 1)
            key = derive(options.seed, number, axis, turn)
            drawn, error = stack.redraw(wanted, turn, far_tries, may_slide, key, options.threads)
            errors.append(error)
            drawn = np.moveaxis(drawn, 1, axis + 1)
            total += drawn
            drawn *= _LEAN
            leans[axis] *= _MEMORY
            leans[axis] += drawn
        map_threads(restore, channels, options.threads)
        done = fraction_done(number, turn, rounds)
        options.report(done, f"refine {size_text(volume.shape[1:])}", float(np.mean(errors)))


def _fewest_places(views: Mapping[int, _View], side: int) -> int:
    return min(int(whole_windows(view.used, (side, side)).sum()) for view in views.values())


def _noise(views: Mapping[int, _View], shape: tuple[int, ...], key: int) -> Array:
    colours = np.hstack([view.planes[:, view.used] for view in views.values()])
    picks = (uniform(key, prod(shape)) * colours.shape[1]).astype(int)
    return np.ascontiguousarray(colours[:, picks.reshape(shape)])


def _doubled(volume: Array, shape: tuple[int, ...]) -> Array:
    for axis, length in enumerate(shape, 1):
        repeated = volume.take(np.arange(length) // 2, axis)
        volume = (2 * repeated + np.roll(repeated, 1, axis) + np.roll(repeated, -1, axis)) / 4
    return volume
