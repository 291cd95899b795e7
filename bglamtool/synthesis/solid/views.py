"""What the slices across each axis should look like, and whether those wishes can all be met.

Two kinds of slice share each axis, and must agree on how the texture varies along it.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np

from bglamtool.aura.counting import count_bglams
from bglamtool.core.arrays import Array, texture_mask
from bglamtool.core.luminance import luminance

Views = tuple[Array | None, Array | None, Array | None]
"""View a is an example of `volume.take(i, a)`. One of them may be None: those slices are free."""

AXIS_NAMES = "zyx"
# For the axes z, y and x: the two views that contain it, each with its own axis that lies along it.
_SHARED = (((1, 0), (2, 0)), ((0, 0), (2, 1)), ((0, 1), (1, 1)))
_LEVELS, _LAGS = 4, (1, 2, 4)
# Aura distances along an axis. Past the first, no volume looks like both views.
_MOST_DISAGREEMENT, _LEAST_GAIN_FROM_TURNING = 0.3, 0.1


def orientations(image: Array) -> list[Array]:
    """The 8 ways to turn and mirror `image`, itself first."""
    return [
        turned[::down, ::right]
        for turned in (image, image.swapaxes(0, 1))
        for down, right in product((1, -1), repeat=2)
    ]


def views_of_one(example: Array) -> Views:
    """The example itself across z, and turned to agree best across y and x.

    An example whose two directions are too unlike cannot be seen from all three sides. It is then
    spun about its vertical: layers stay layers, upright fibres stay fibres, and view y is free.
    """
    turned = orientations(example)
    lines = _line_matrices(turned)
    costs = {
        (y, x): _disagreements([lines[0], lines[y], lines[x]])
        for y, x in product(range(8), repeat=2)
    }
    y, x = min(costs, key=lambda pair: sum(costs[pair]) + _LEAST_GAIN_FROM_TURNING * any(pair))
    if max(costs[y, x]) > _MOST_DISAGREEMENT:
        return example, None, example.swapaxes(0, 1)
    return example, turned[y], turned[x]


def disputed_axes(views: Sequence[Array]) -> list[str]:
    """The names of the axes along which three views of one type disagree."""
    distances = _disagreements(_line_matrices(views))
    return [name for name, d in zip(AXIS_NAMES, distances, strict=True) if d > _MOST_DISAGREEMENT]


def _line_matrices(images: Sequence[Array]) -> list[Array]:
    """For each image, (axis, lag, level, level): normalized BGLAMs on one shared partition."""
    # Scaled by a power of two, which is exact, so that sums of the largest floats do not overflow.
    grays = [luminance(image).astype(float) * 2.0**-32 for image in images]
    masks = [texture_mask(image) for image in images]
    seen = [g.ravel() if used is None else g[used] for g, used in zip(grays, masks, strict=True)]
    values = np.concatenate([own[:: own.size // 2**14 | 1] for own in seen])
    # The mean is a cut too, for phases too rare to have a quantile of their own.
    cuts = np.sort([*np.quantile(values, (0.25, 0.75)), values.mean()])
    offsets = [(lag * (1 - axis), lag * axis) for axis in (0, 1) for lag in _LAGS]
    found = []
    for gray, used in zip(grays, masks, strict=True):
        counts = count_bglams(np.searchsorted(cuts, gray), offsets, _LEVELS, mask=used)
        shares = counts / np.maximum(counts.sum(axis=(1, 2), keepdims=True), 1)
        found.append(shares.reshape(2, len(_LAGS), _LEVELS, _LEVELS))
    return found


def _disagreements(lines: Sequence[Array]) -> list[float]:
    return [
        float(np.abs(lines[a][i] - lines[b][j]).sum()) / len(_LAGS) for (a, i), (b, j) in _SHARED
    ]
