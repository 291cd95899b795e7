"""A partition of the pixels that grows with the image, so that its aura matrices stay sparse.

With a few gray levels, noise can have an example's matrices. With labels of a few pixels each, the
few entries that are not zero remember its local structure. Definition 3-4 of Qin's thesis allows
any partition; this one is made by tree-structured quantization of each pixel's colour and surround.
"""

from dataclasses import dataclass

import numpy as np

from bglamtool._kernels import partition as kernel
from bglamtool.aura.offsets import window_offsets
from bglamtool.core.arrays import Array


@dataclass(frozen=True)
class Partition:
    labels: Array
    """(row, column): each pixel's label, or -1 for a pixel that is no texture."""
    members: Array
    """Flat pixel indices, label by label."""
    starts: Array
    """Label i has `members[starts[i]:starts[i + 1]]`."""

    def __len__(self) -> int:
        return len(self.starts) - 1

    def sums(self, values: Array) -> Array:
        """The sum over each label of (row, column, ...) `values`."""
        flat = values.reshape(self.labels.size, *values.shape[2:])
        return np.add.reduceat(flat[self.members], self.starts[:-1], axis=0, dtype=np.float64)

    def means(self, values: Array) -> Array:
        return (self.sums(values) / np.diff(self.starts)[:, None]).astype(np.float32)


def partition_pixels(
    colours: Array, used: Array, largest: int, neighbour_weight: float, extra: Array | None = None
) -> Partition:
    """Groups the `used` pixels by colour, their 8 neighbours' brightness, and `extra` features.

    A label has at most `largest` pixels, unless they are alike in every feature.
    """
    rows, columns, channels = colours.shape
    brightness = colours.sum(axis=2, dtype=np.float32) * np.float32(
        neighbour_weight / channels**0.5
    )
    padded = np.pad(brightness, 1, "edge")
    planes = [colours[..., c] for c in range(channels)]
    planes += [padded[y : y + rows, x : x + columns] for y, x in window_offsets(3) + 1]
    if extra is not None:
        planes += [extra[..., c] for c in range(extra.shape[2])]
    features = np.stack(planes[: kernel.MOST_FEATURES], axis=-1, dtype=np.float32)
    features = features.reshape(rows * columns, -1)
    members = np.flatnonzero(used).astype(np.int32)
    if len(members) < len(features):
        features = features[members]
    starts = np.empty(len(members) + 1, np.int32)
    count = kernel.grow_tree(features, members, largest, starts)
    starts = starts[: count + 1].copy()
    labels = np.full(rows * columns, -1, np.int32)
    labels[members] = np.repeat(np.arange(count, dtype=np.int32), np.diff(starts))
    return Partition(labels.reshape(rows, columns), members, starts)
