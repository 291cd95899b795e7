"""Ways through a large image that take little time or memory."""

from collections.abc import Iterator

import numpy as np

from bglamtool.core.arrays import Array

_PIXELS_A_BAND = 2**17
_PIXELS_A_SAMPLE, _FEWEST_ROWS = 2**15, 32
_GOLDEN = 0.6180339887498949


def bands_of(image: Array) -> Iterator[slice]:
    """Runs of rows that fit the processor's cache."""
    step = max(1, _PIXELS_A_BAND // image.shape[1])
    return (slice(top, top + step) for top in range(0, len(image), step))


def some_rows(used: Array) -> Array:
    """The numbers of a few rows with `used` pixels, spread so as to be in step with no pattern."""
    rows = np.flatnonzero(used.any(axis=1))
    count = max(_FEWEST_ROWS, _PIXELS_A_SAMPLE // used.shape[1])
    if len(rows) <= count:
        return rows
    return rows[(np.arange(count) * _GOLDEN % 1 * len(rows)).astype(int)]


def some_pixels(image: Array, used: Array) -> Array:
    """Rows of channels, from all over the `used` part."""
    rows = some_rows(used)
    return image[rows].reshape(-1, image.shape[2]).compress(used[rows].ravel(), axis=0)
