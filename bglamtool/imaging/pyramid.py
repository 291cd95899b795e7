"""Low-pass pyramids of images in which only some pixels count."""

import numpy as np

from bglamtool.arrays import Array


def halve(values: Array) -> Array:
    """Half the rows and columns, rounded up, by the filter (1, 3, 3, 1) / 8 with repeated edges."""
    for _ in range(2):
        padded = np.concatenate([values[:1], values, values[-1:], values[-1:]])
        stop = len(values) + len(values) % 2
        halved = padded[1 : stop + 1 : 2] + padded[2 : stop + 2 : 2]
        halved *= 3
        halved += padded[0:stop:2]
        halved += padded[3 : stop + 3 : 2]
        halved /= 8
        values = halved.swapaxes(0, 1)
    return np.ascontiguousarray(values)


def halve_weighted(values: Array, weights: Array) -> tuple[Array, Array]:
    """Halves (row, column, channel) `values` without reading those of weight 0.

    A coarse pixel takes the least weight of its four children.
    """
    if weights.all():
        halved = halve(values)
    else:
        known = (weights > 0).astype(np.float32)[..., None]
        halved = halve(values * known) / np.maximum(halve(known), 1e-6)
    even = np.pad(weights, [(0, side % 2) for side in weights.shape], "edge")
    rows = np.minimum(even[::2], even[1::2])
    return halved, np.minimum(rows[:, ::2], rows[:, 1::2])


def halved_shape(shape: tuple[int, ...], times: int) -> tuple[int, int]:
    return -(-shape[0] >> times), -(-shape[1] >> times)
