"""What the methods that copy pixels compare them by."""

from collections.abc import Sequence

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.imaging.labels import label_colours, label_numbers

MOST_FEATURES = 4
_MAP_WEIGHT = 0.6
# An axis with less of the first one's variance than this does not sway a match.
_LEAST_VARIANCE = 1e-3


def features_of(layers: Sequence[Array], used: Array) -> Array:
    """(..., 1 to 4) uncorrelated floats about 0 whose variances sum to 1, and 0 where not `used`.

    Gray stored as RGB has exactly the features of gray. Labels are unordered.
    """
    columns: list[Array] = []
    for number, layer in enumerate(layers):
        own = _columns(layer[used])
        spread = sum(float(column.var()) for column in own) ** 0.5
        columns += [column * ((_MAP_WEIGHT if number else 1) / spread) for column in own]
    if not columns:
        return np.zeros((*used.shape, 1), np.float32)
    for column in columns:
        column -= column.mean()
    products = [[np.mean(a * b, dtype=float) for a in columns] for b in columns]
    variances, axes = np.linalg.eigh(np.array(products))
    count = min(MOST_FEATURES, int(np.sum(variances > _LEAST_VARIANCE * variances[-1])))
    axes = axes[:, ::-1][:, :count] / variances[-count:].sum() ** 0.5
    features = np.zeros((*used.shape, count), np.float32)
    for number, axis in enumerate(axes.T.tolist()):
        features[..., number][used] = sum(c * w for c, w in zip(columns, axis, strict=True))
    return features


def _columns(pixels: Array) -> list[Array]:
    """Each distinct channel that varies, on one scale; for labels, a code of 0s and 1s."""
    phases = label_colours(pixels)
    if phases is not None:
        labels = label_numbers(pixels, phases)
        if len(phases) > MOST_FEATURES + 1:
            bits = range((len(phases) - 1).bit_length())
            return [(labels >> bit & 1).astype(np.float32) for bit in bits]
        return [(labels == n).astype(np.float32) for n in range(len(phases)) if len(phases) > 1]
    distinct: list[Array] = []
    for channel in pixels.T:
        if not any(np.array_equal(channel, other) for other in distinct):
            distinct.append(channel)
    # Halves, because the whole range of a float image may not itself be a float.
    halves = [channel.astype(float) / 2 - float(channel.min()) / 2 for channel in distinct]
    span = max(half.max() for half in halves)
    return [(half / span).astype(np.float32) for half in halves if half.any()]
