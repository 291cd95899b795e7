"""The distinct pixels of an image, and the way back to them from pixels that were blended."""

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.imaging.sampling import bands_of, some_pixels

MOST_COLOURS = 256
# So many are compared in less time than it takes to import a search tree.
_MOST_PAIRS = 2**20


def palette_of(image: Array, used: Array, most: int = MOST_COLOURS) -> Array | None:
    """The distinct `used` pixels as rows of channels, or None if there are more than `most`."""
    # A sample settles it at once for a photograph.
    found = distinct(some_pixels(image, used))
    for band in bands_of(image):
        if len(found) > most:
            return None
        pixels = image[band].reshape(-1, image.shape[2])
        if not used[band].all():
            pixels = pixels.compress(used[band].ravel(), axis=0)
        found = distinct(np.concatenate([found, pixels]))
    return found if len(found) <= most else None


def distinct(pixels: Array) -> Array:
    """Each of some rows of channels once."""
    keys = keys_of(pixels)
    keys = np.sort(keys[_starts(keys)])
    keys = keys[_starts(keys)]
    return keys.view(pixels.dtype).reshape(-1, keys.itemsize // pixels.itemsize)[
        :, : pixels.shape[1]
    ]


def keys_of(pixels: Array) -> Array:
    """The bytes of each pixel as one item, which is quick to compare and sort."""
    channels = pixels.shape[-1]
    if channels == 3:
        padded = np.zeros((*pixels.shape[:-1], 4), pixels.dtype)
        for channel in range(3):
            padded[..., channel] = pixels[..., channel]
        pixels = padded
    size = pixels.shape[-1] * pixels.itemsize
    return np.ascontiguousarray(pixels).view(f"u{size}" if size <= 8 else f"V{size}")[..., 0]


def snapped(image: Array, palette: Array) -> Array:
    """`image` with the nearest row of `palette` for each pixel. It is copied only if it changes."""
    known, result = np.sort(keys_of(palette)), image
    for band in bands_of(image):
        pixels = image[band].reshape(-1, image.shape[2])
        present = keys_of(distinct(pixels))
        if (known.take(np.searchsorted(known, present), mode="clip") == present).all():
            continue
        result = image.copy() if result is image else result
        _, first, places = np.unique(keys_of(pixels), return_index=True, return_inverse=True)
        nearest = palette[_nearest(pixels[first], palette)]
        result[band] = nearest[places].reshape(result[band].shape)
    return result


def _nearest(pixels: Array, palette: Array) -> Array:
    unit = np.abs(palette.astype(float)).max() or np.float64(1)
    points, colours = pixels / unit, palette / unit
    if len(points) * len(colours) <= _MOST_PAIRS:
        channels = zip(points.T, colours.T, strict=True)
        return np.argmin(sum(np.square(own[:, None] - other) for own, other in channels), axis=1)
    from scipy.spatial import KDTree

    return np.asarray(KDTree(colours).query(points)[1])


def _starts(keys: Array) -> Array:
    """True at the first of each run of equal keys."""
    starts = np.ones(len(keys), bool)
    starts[1:] = keys[1:] != keys[:-1]
    return starts
