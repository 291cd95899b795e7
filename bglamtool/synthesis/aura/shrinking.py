"""Spares a large example's finest scales the matching. Their grain comes with the patches."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from bglamtool.aura.source import Example
from bglamtool.core.arrays import Array, cast_like
from bglamtool.imaging.pyramid import halve_weights
from bglamtool.imaging.windows import whole_windows

_MOST_MATCHED_PIXELS = 1100**2
# A mask must leave this many places for a square of this side, or its example is not shrunk.
_LEAST_PLACES, _SQUARE = 200, (32, 32)


def spared_halvings(examples: Sequence[Example]) -> int:
    halvings, useds = 0, [example.used for example in examples]
    while sum(used.size for used in useds) > _MOST_MATCHED_PIXELS:
        useds = [halve_weights(used) for used in useds]
        if min(np.count_nonzero(whole_windows(used, _SQUARE)) for used in useds) < _LEAST_PLACES:
            break
        halvings += 1
    return halvings


def shrunk(example: Example, halvings: int, *, round_up: bool = False) -> Example:
    """Rows and columns that are left over are dropped, or else repeated to fill a pixel."""
    if not halvings:
        return example
    factor = 2**halvings

    def blocks(values: Array) -> Array:
        """(row, row in the block, column, column in the block, ...)"""
        if round_up:
            spare = [(0, -side % factor * (axis < 2)) for axis, side in enumerate(values.shape)]
            values = np.pad(values, spare, "edge")
        rows, columns = len(values) // factor, values.shape[1] // factor
        whole = values[: rows * factor, : columns * factor]
        return whole.reshape(rows, factor, columns, factor, *values.shape[2:])

    def picked(values: Array | None) -> Any:
        return None if values is None else blocks(values)[:, 0, :, 0]

    def averaged(layer: Array) -> Array:
        is_short = layer.dtype.kind != "f" and layer.itemsize <= 2
        share = (np.float32 if is_short else np.float64)(factor**-2)
        lines = blocks(layer)
        rows: Array = lines[:, 0] * share
        for y in range(1, factor):
            rows += lines[:, y] * share
        return cast_like(sum((rows[:, :, x] for x in range(1, factor)), rows[:, :, 0]), layer.dtype)

    lines = np.asarray(blocks(example.used).all(axis=1))
    layers = enumerate(example.layers)
    return example._replace(
        layers=tuple(picked(x) if number in example.crisp else averaged(x) for number, x in layers),
        used=np.logical_and.reduce([lines[:, :, x] for x in range(factor)]),
        regions=picked(example.regions),
        demand=picked(example.demand),
    )
