"""Aura matrices of large partitions, held as their entries that are not zero."""

from typing import NamedTuple

import numpy as np

from bglamtool._kernels import sparse as kernel
from bglamtool.aura.partition import Partition
from bglamtool.core.arrays import Array

CHILD_OFFSETS = np.array([(down, right) for down in range(-1, 3) for right in range(-1, 3)])
"""The 4x4 pixels around a coarse pixel's four children, from the first of them."""


class SparseMatrices(NamedTuple):
    """Row i of matrix k of K is the entries from `starts[r]` to `starts[r + 1]`, r = i * K + k."""

    offsets: Array
    starts: Array
    columns: Array
    counts: Array

    def links(self) -> Array:
        """Each entry's offset index."""
        links = np.arange(len(self.offsets), dtype=np.int16)
        return np.repeat(np.tile(links, len(self.starts) // len(links)), np.diff(self.starts))

    def entries(self) -> tuple[Array, Array, Array, Array]:
        """Each entry's row label, offset index, column label and count."""
        rows = np.repeat(np.arange(len(self.starts) - 1, dtype=np.int32), np.diff(self.starts))
        return *np.divmod(rows, len(self.offsets)), self.columns, self.counts

    @classmethod
    def from_entries(
        cls, offsets: Array, labels: int, entries: tuple[Array, Array, Array, Array]
    ) -> "SparseMatrices":
        row_labels, links, columns, counts = entries
        rows = row_labels.astype(np.int64) * len(offsets) + links
        order = np.argsort(rows, kind="stable")
        starts = np.append(0, np.bincount(rows, minlength=labels * len(offsets)).cumsum())
        return cls(
            offsets,
            starts.astype(np.int32),
            columns[order].astype(np.int32),
            counts[order].astype(np.float32),
        )

    def mean_surrounds(self, packed: Array) -> Array:
        """(label, offset, 4): the mean packed colour that a label has at each offset."""
        surrounds = np.empty((len(packed), len(self.offsets), 4), np.uint8)
        kernel.mean_surrounds(self.starts, self.columns, self.counts, packed, surrounds)
        return surrounds


def count_sparse(
    rows: Partition, columns: Partition, weights: Array, offsets: Array, step: int = 1
) -> SparseMatrices:
    """How often each label of `rows` has each label of `columns` at each offset.

    Pixel p of `rows` lies at `step * p` in `columns`, whose pixels weigh `weights`.
    """
    margin = int(np.abs(offsets).max())
    labels = np.pad(columns.labels, margin, constant_values=-1)
    width = labels.shape[1]
    down, right = np.divmod(rows.members, np.int32(rows.labels.shape[1]))
    members = (down * step + margin) * width + right * step + margin
    starts = np.empty(len(rows) * len(offsets) + 1, np.int32)
    found = np.empty(len(members) * len(offsets), np.int32)
    counts = np.empty(len(found), np.float32)
    filled = kernel.count_rows(
        members,
        rows.starts,
        labels.ravel(),
        np.pad(weights, margin).ravel(),
        (offsets @ (width, 1)).astype(np.int32),
        np.full(len(columns), -1, np.int32),
        starts,
        found,
        counts,
    )
    return SparseMatrices(offsets, starts, found[:filled], counts[:filled])
