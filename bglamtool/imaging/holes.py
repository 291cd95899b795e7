"""Hides the transparent or masked parts of an image from filters that cannot skip pixels."""

import numpy as np

from bglamtool.core.arrays import Array


def blanked(image: Array, used: Array) -> Array:
    """`image` with a middling colour outside `used`, so that what was there sways nothing."""
    if used.all() or not used.any():
        return image
    counts = np.count_nonzero(used, axis=1)
    step, before = int(counts.sum()) // 1024 | 1, np.cumsum(counts) - counts
    # Every so many of the used pixels, without a copy of them all.
    firsts = enumerate((-before % step).tolist())
    picked = [image[y, np.flatnonzero(used[y])[x::step]] for y, x in firsts if x < counts[y]]
    sample = np.sort(np.concatenate(picked), axis=0)
    result = image.copy()
    for channel, value in enumerate(sample[len(sample) // 2]):
        np.copyto(result[..., channel], value, where=~used)
    return result


def mirror_into_holes(image: Array, known: Array) -> Array:
    """A copy of `image` in which the `known` pixels are mirrored outwards until they cover it."""
    from scipy.ndimage import distance_transform_edt

    filled, known = image.copy(), known.copy()
    while not known.all():
        nearest = distance_transform_edt(~known, return_distances=False, return_indices=True)
        holes, rims = np.array(np.nonzero(~known), np.int32), nearest[:, ~known]
        mirrored = 2 * rims - holes
        inside = np.clip(mirrored, 0, np.array(known.shape, np.int32)[:, None] - 1)
        has_image = (mirrored == inside).all(axis=0) & known[*inside]
        # What is too thin to have a mirror image grows by a pixel.
        done = has_image | (np.abs(rims - holes).max(axis=0) == 1)
        filled[*holes[:, done]] = filled[*np.where(has_image, inside, rims)[:, done]]
        known[*holes[:, done]] = True
    return filled


def box_around(used: Array, least_side: int = 1) -> tuple[slice, slice]:
    """The rows and columns that hold `used`, widened to `least_side` where there is room."""

    def stretch(other_axis: int) -> slice:
        lines = np.asarray(used.any(axis=other_axis))
        first, last = np.flatnonzero(lines)[[0, -1]].tolist()
        start = max(min(first, len(lines) - least_side), 0)
        return slice(start, max(last + 1, start + least_side))

    return stretch(1), stretch(0)
