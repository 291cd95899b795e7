"""Colours as uncorrelated components of variance 1, and the way back."""

from collections.abc import Sequence

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.core.seeds import uniform
from bglamtool.imaging.decorrelation import fit_colour_space
from bglamtool.imaging.histograms import match_colours, match_histogram
from bglamtool.imaging.labels import label_colours
from bglamtool.synthesis.heeger_bergen.pyramids import give_histogram

_MOST_SAMPLES = 2**18
_PIXELS_A_BAND = 2**18
# Random directions in colour space along which histograms are matched too.
_DIRECTIONS_A_ROUND, _DIRECTIONS_AT_THE_END = 3, 9


class Palette:
    """Of the pixels of (row, column, channel) `images` that lie in their `masks`."""

    def __init__(self, images: Sequence[Array], masks: Sequence[Array]) -> None:
        self._images, self._masks = images, masks
        pixels = np.concatenate([i[mask] for i, mask in zip(images, masks, strict=True)])
        pixels = pixels.astype(images[0].dtype, copy=False)
        self._space = fit_colour_space(pixels)
        self.count = len(self._space.axes)
        """It is 0 for a flat colour."""
        components = self._space.to_components(pixels)
        self._spreads = components.std(axis=1, keepdims=True)
        self._components = (components / self._spreads).astype(np.float32)
        chosen: Array | slice = slice(None)
        if len(pixels) > _MOST_SAMPLES:
            chosen = (uniform(0, _MOST_SAMPLES) * len(pixels)).astype(int)
        self._pixels, self._samples = pixels[chosen], self._components[:, chosen]
        self.histograms = [np.sort(samples) for samples in self._samples]
        self._phases = label_colours(pixels)

    def plane(self, image: int, component: int) -> Array:
        """One component of one image, with 0 outside its mask."""
        start = sum(np.count_nonzero(mask) for mask in self._masks[:image])
        mask = self._masks[image]
        plane = np.zeros(mask.shape, np.float32)
        plane[mask] = self._components[component, start : start + np.count_nonzero(mask)]
        return plane

    def flat(self, shape: tuple[int, ...]) -> Array:
        """The output without a pattern: the pixel nearest to the mean colour."""
        distances = np.square(self._samples * self._spreads).sum(axis=0)
        return np.tile(self._pixels[distances.argmin()], (*shape, 1))

    def match(self, values: Array, key: int, directions: int = _DIRECTIONS_A_ROUND) -> None:
        """Gives (component, ...) `values` these colours, in place.

        Uncorrelated is not independent: matching only each component would make up new colours.
        """
        for plane, ranked in zip(values, self.histograms, strict=True):
            give_histogram(plane, ranked)
        if self.count > 1:
            across = uniform(key, directions * self.count).reshape(directions, -1) - 0.5
            across /= np.sqrt(np.square(across).sum(axis=1, keepdims=True))
            # At equal sizes a faint component would speckle the first; at its own, it would lag.
            sizes = np.sqrt(self._spreads / self._spreads[0]).astype(np.float32)
            flat = values.reshape(self.count, -1)
            flat *= sizes
            match_colours(flat, self._samples * sizes, across)
            flat /= sizes

    def render(self, values: Array, key: int) -> Array:
        """The pixels for (component, ...) `values`, which are changed."""
        if self.count == 1:
            # The example's own pixels, so that gray and two-valued images keep their exact values.
            return self._pixels[match_histogram(values[0], self._samples[0].argsort(stable=True))]
        self.match(values, key, _DIRECTIONS_AT_THE_END)
        flat = values.reshape(self.count, -1)
        result = np.empty((flat.shape[1], self._pixels.shape[1]), self._pixels.dtype)
        for start in range(0, len(result), _PIXELS_A_BAND):
            band = slice(start, start + _PIXELS_A_BAND)
            result[band] = self._to_pixels(flat[:, band] * self._spreads)
        return result.reshape(*values.shape[1:], -1)

    def _to_pixels(self, components: Array) -> Array:
        if self._phases is None:
            return self._space.to_pixels(components)
        centres = self._space.to_components(self._phases).T[..., None]
        distances = [np.square(components - centre).sum(axis=0) for centre in centres]
        return self._phases[np.argmin(distances, axis=0)]
