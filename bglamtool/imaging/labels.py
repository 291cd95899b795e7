"""Label images: those whose few values name phases or classes, and must never be blended."""

import numpy as np

from bglamtool.core.arrays import Array

# An image with so few colours is synthesized, cut and drawn without blending, and gets
# microstructure statistics.
MOST_LABELS = 16


def label_colours(pixels: Array) -> Array | None:
    """The distinct rows of channels, as first met, or None if there are too many for labels."""
    # A sample settles it at once for a photograph.
    for rest in (pixels[:: len(pixels) // 256 | 1], pixels):
        found: list[Array] = []
        unseen = np.ones(len(rest), bool)
        while unseen.any():
            if len(found) == MOST_LABELS:
                return None
            found.append(rest[unseen.argmax()])
            unseen &= (rest != found[-1]).any(axis=1)
    return np.array(found)


def label_numbers(pixels: Array, colours: Array) -> Array:
    """For pixels with channels last, the index of each in `colours`; 0 if it is not there."""
    numbers = np.zeros(pixels.shape[:-1], np.uint8)
    for number in range(1, len(colours)):
        numbers[(pixels == colours[number]).all(axis=-1)] = number
    return numbers


def label_values(volume: Array) -> Array | None:
    """The distinct voxels of a 4-D volume as sorted rows, or None if there are more than a few."""
    found = label_colours(volume.reshape(-1, volume.shape[3]))
    return None if found is None else np.unique(found, axis=0)


def highest_label(*arrays: Array) -> int:
    """The maximum of arrays that number their phases from 0 to at most 15; for any others, 0."""
    if any(array.dtype.kind not in "bui" or array.min() < 0 for array in arrays):
        return 0
    highest = max(int(array.max()) for array in arrays)
    return highest if highest < MOST_LABELS else 0


def spread_labels(array: Array, highest: int) -> Array:
    """Labels up to `highest` as 8-bit values from black to white. With 0, `array` as it is."""
    return (array.astype(np.uint16) * 255 // highest).astype(np.uint8) if highest else array
