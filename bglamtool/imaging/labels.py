"""Label images: those whose few values name phases or classes, and must never be blended."""

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.imaging.tones import ValueRange

MOST_PHASES = 16
MOST_LABELS = 8


def few_colours(pixels: Array, most: int) -> Array | None:
    """The distinct rows of channels, as first met, or None if there are more than `most`."""
    # A sample settles it at once for a photograph.
    for rest in (pixels[:: len(pixels) // 256 | 1], pixels):
        found: list[Array] = []
        unseen = np.ones(len(rest), bool)
        while unseen.any():
            if len(found) == most:
                return None
            found.append(rest[unseen.argmax()])
            unseen &= (rest != found[-1]).any(axis=1)
    return np.array(found)


def label_values(volume: Array) -> Array | None:
    """The distinct voxels of a 4-D volume as sorted rows, or None if there are more than a few."""
    found = few_colours(volume.reshape(-1, volume.shape[3]), MOST_LABELS)
    return None if found is None else np.unique(found, axis=0)


def highest_label(*arrays: Array) -> int:
    """The maximum of arrays that number their phases from 0 to at most 15; for any others, 0."""
    if any(array.dtype.kind not in "bui" or array.min() < 0 for array in arrays):
        return 0
    highest = max(int(array.max()) for array in arrays)
    return highest if highest < MOST_PHASES else 0


def label_range(colours: Array) -> ValueRange | None:
    """For 8-bit values that number phases from 0 or 1, the range that makes the highest white."""
    highest = highest_label(colours) if colours.dtype == np.uint8 else 0
    return (0.0, highest * 256 / 255) if highest and colours.min() < min(highest, 2) else None


def spread_labels(array: Array, highest: int) -> Array:
    """Labels up to `highest` as 8-bit values from black to white. With 0, `array` as it is."""
    return (array.astype(np.uint16) * 255 // highest).astype(np.uint8) if highest else array
