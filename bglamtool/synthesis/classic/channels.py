"""The thesis's colour: uncorrelated channels by SVD, each cut into levels, and the way back."""

from collections.abc import Sequence

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.core.threads import map_threads
from bglamtool.imaging.decorrelation import fit_colour_space

_PIXELS_A_BAND = 2**18


class ChannelLevels:
    """Of the pixels of (row, column, channel) `images` that lie in their `masks`."""

    def __init__(
        self, images: Sequence[Array], masks: Sequence[Array | None], levels: int, threads: int
    ) -> None:
        used = [
            np.ones(image.shape[:2], bool) if mask is None else mask
            for image, mask in zip(images, masks, strict=True)
        ]
        pixels = np.concatenate(
            [image[mask] for image, mask in zip(images, used, strict=True)], dtype=images[0].dtype
        )
        self._space = fit_colour_space(pixels)
        self.count = len(self._space.axes)
        """It is 0 for a flat colour."""
        components = self._space.to_components(pixels)
        partitions = map_threads(lambda values: _partition(values, levels), components, threads)
        self.planes = [np.zeros((self.count, *mask.shape), np.uint16) for mask in used]
        """For each image, (channel, row, column) levels."""
        ends = np.cumsum([np.count_nonzero(mask) for mask in used])[:-1]
        for channel, (labels, _) in enumerate(partitions):
            for planes, mask, part in zip(self.planes, used, np.split(labels, ends), strict=True):
                planes[channel][mask] = part
        members = [member for _, member in partitions]
        self._values = [values[member] for values, member in zip(components, members, strict=True)]
        self._palette = pixels[members[0] if members else [0]]

    def flat(self, shape: tuple[int, ...]) -> Array:
        """The output for a flat colour."""
        return np.tile(self._palette[0], (*shape, 1))

    def render(self, outputs: Sequence[Array]) -> Array:
        """The pixels that have these levels, one array for each channel."""
        if self.count == 1:
            # The example's own pixels, so that gray and two-valued images keep their exact values.
            return self._palette[outputs[0]]
        result = np.empty((outputs[0].size, self._palette.shape[1]), self._palette.dtype)
        for start in range(0, len(result), _PIXELS_A_BAND):
            band = slice(start, start + _PIXELS_A_BAND)
            layers = [
                values[output.ravel()[band]]
                for values, output in zip(self._values, outputs, strict=True)
            ]
            result[band] = self._space.to_pixels(np.array(layers))
        return result.reshape(*outputs[0].shape, -1)


def _partition(values: Array, levels: int) -> tuple[Array, Array]:
    """The level of each value, and for each level the index of its median value.

    Few distinct values get a level each. Otherwise the cuts are halfway between equal widths, which
    an outlier would use up, and equal populations, which would flatten rare highlights.
    """
    distinct, counts = np.unique(values, return_counts=True)
    ends = np.cumsum(counts)
    firsts = np.arange(len(distinct))
    if len(distinct) > levels:
        by_width = (distinct - distinct[0]) / (distinct[-1] - distinct[0])
        by_population = (ends - counts / 2) / len(values)
        cuts = np.searchsorted((by_width + by_population) / 2, np.arange(1, levels) / levels)
        firsts = np.flatnonzero(np.bincount([0, *cuts[cuts < len(distinct)]]))
    labels = np.searchsorted(distinct[firsts[1:]], values, "right").astype(np.uint16)
    populations = np.add.reduceat(counts, firsts)
    medians = distinct[np.searchsorted(ends, np.cumsum(populations) - populations / 2)]
    at_median = np.flatnonzero(values == medians[labels])
    return labels, at_median[np.unique(labels[at_median], return_index=True)[1]]
