"""Labels the regions of one image.

The classifier names overlapping windows, which finds the regions but blurs their borders. The aura
matrices of the regions so found then give each pixel a likelihood, which sharpens them.
"""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from bglamtool.classification.borders import sharpen_borders, smooth_labels
from bglamtool.classification.features import LEAST_SIDE, extract_prepared, prepare
from bglamtool.classification.machine import Machine
from bglamtool.core.arrays import Array
from bglamtool.core.errors import InputError, check_integer
from bglamtool.core.threads import map_threads, thread_count

if TYPE_CHECKING:
    from bglamtool.classification.estimators import TextureClassifier

_LEAST_WINDOW = 32
_MOST_CELLS = 256 * 256
_ENOUGH_WINDOWS = 700
_BATCH = 256
_BORDER_COST = 0.12
_LARGE_WEIGHT = 0.5


def segment(
    classifier: "TextureClassifier",
    image: ArrayLike,
    *,
    window: int | None = None,
    threads: int | None = None,
) -> Array:
    """Labels the regions of an image by their texture.

    Args:
        classifier: A `TextureClassifier` that was fitted or loaded.
        image: The image. Fully transparent pixels get the class of the texture beside them.
        window: The side of the squares that are classified; narrower regions may be missed. By
            default it is half the side of the training images, and at least 32.
        threads: How many threads to use; by default all cores. The result is the same.

    Returns:
        For each pixel, the index of its class in `classifier.classes_`.
    """
    machine = getattr(classifier, "machine_", None)
    if not isinstance(machine, Machine):
        raise InputError("the classifier is not a fitted TextureClassifier; fit or load one first")
    return segment_with(machine, image, window, thread_count(threads))


def check_segment_window(window: int | None) -> int | None:
    return None if window is None else check_integer("window", window, LEAST_SIDE, 16384)


def segment_with(machine: Machine, image: ArrayLike, window: int | None, threads: int) -> Array:
    pixels = prepare(image, crop=False, ranges=machine.spec.ranges)
    shape = pixels.shape[:2]
    window = check_segment_window(window) or max(
        machine.side // 2, min(machine.side, _LEAST_WINDOW)
    )
    window = min(window, *shape)
    # Labels are kept for square cells, which are single pixels unless the image is large.
    cell = min(int(np.ceil(np.sqrt(shape[0] * shape[1] / _MOST_CELLS))), window // 8)
    # Windows overlap by up to three quarters, as far as that is cheap, and at least by half.
    steps = int(np.clip(window * np.sqrt(_ENOUGH_WINDOWS / (shape[0] * shape[1])), 2, 4))
    small, large = (_Windows(machine, pixels, s, steps, threads) for s in (window, 2 * window))
    present = np.union1d(small.winners(), large.winners())
    step = max(window // 8 // cell, 1)
    shares = small.spread(present, cell * step) + _LARGE_WEIGHT * large.spread(present, cell * step)
    rough = smooth_labels(-shares, _BORDER_COST * window / (cell * step))
    cells = _enlarged(rough, step, (-(-shape[0] // cell), -(-shape[1] // cell)))
    labels = present[sharpen_borders(pixels, cells, cell, window)]
    return _enlarged(labels.astype(np.min_scalar_type(len(machine.classes) - 1)), cell, shape)


class _Windows:
    """The classifier's shares for a grid of windows that covers the image."""

    def __init__(
        self, machine: Machine, pixels: Array, side: int, steps: int, threads: int
    ) -> None:
        self.shape, self.side = pixels.shape[:2], min(side, *pixels.shape[:2])
        self.starts = [
            np.linspace(0, room, -(-room * steps // self.side) + 1).round().astype(int)
            for room in np.subtract(self.shape, self.side)
        ]
        views = [
            pixels[top : top + self.side, left : left + self.side]
            for top in self.starts[0]
            for left in self.starts[1]
        ]
        shares = []
        for first in range(0, len(views), _BATCH):
            vectors = map_threads(
                lambda view: extract_prepared(np.ascontiguousarray(view), machine.spec),
                views[first : first + _BATCH],
                threads,
            )
            shares.append(machine.shares(machine.decide(np.array(vectors))[0]))
        self.shares = np.concatenate(shares).T.reshape(-1, *map(len, self.starts))

    def winners(self) -> Array:
        return np.unique(self.shares.argmax(axis=0))

    def spread(self, classes: Array, cell: int) -> Array:
        """(class, row, column): for each cell, a mean of the windows around it."""
        weights = []
        for starts, length in zip(self.starts, self.shape, strict=True):
            gaps = (np.arange(0, length, cell)[:, None] + (cell - self.side) / 2 - starts) ** 2
            gaps -= gaps.min(axis=1, keepdims=True)
            near = np.exp(-np.minimum(gaps / (2 * (0.2 * self.side) ** 2), 30))
            weights.append(near / near.sum(axis=1, keepdims=True))
        return (weights[0] @ self.shares[classes] @ weights[1].T).astype(np.float32)


def _enlarged(labels: Array, times: int, shape: tuple[int, ...]) -> Array:
    return labels[np.arange(shape[0])[:, None] // times, np.arange(shape[1]) // times]
