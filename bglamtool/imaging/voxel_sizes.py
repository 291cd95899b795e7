"""Rasters resampled from one spacing to another."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.core.memory import check_memory
from bglamtool.core.raster import Raster, Spacing
from bglamtool.io.length_units import in_unit

# Sizes this close are one size that was rounded twice.
_TOLERANCE = 0.02


def are_equal(sizes: Iterable[float]) -> bool:
    listed = list(sizes)
    return max(listed) <= min(listed) * (1 + _TOLERANCE)


def sizes_in(raster: Raster, like: Spacing) -> tuple[float, ...]:
    """The raster's spacing in the unit of `like`.

    Where units cannot be compared, only its proportions count: its finest side is that of `like`.
    """
    own = raster.spacing.sizes if raster.spacing else (1.0,)
    sizes = raster.spacing and in_unit(raster.spacing, like.unit)
    sizes = sizes or tuple(size * min(like.sizes) / min(own) for size in own)
    return (sizes * 3)[-2 - raster.is_volume :]


def resampled(raster: Raster, sizes: Sequence[float], wanted: Sequence[float]) -> Raster:
    """From pixels of `sizes` to the `wanted` ones, each the nearest, so that no value is new."""
    steps = [
        1 if are_equal((old, new)) else new / old for old, new in zip(sizes, wanted, strict=True)
    ]
    if all(step == 1 for step in steps):
        return raster
    sides = raster.pixels.shape[: len(steps)]
    counts = [max(1, round(side / step)) for side, step in zip(sides, steps, strict=True)]
    growth = np.prod(np.divide(counts, sides))
    check_memory(int(2 * growth * raster.pixels.nbytes), "resampling it to another spacing")
    index = np.ix_(*map(_nearest, counts, steps, sides))
    valid = None if raster.valid is None else raster.valid[index]
    return replace(raster, pixels=raster.pixels[index], valid=valid, indices=None)


def _nearest(count: int, step: float, side: int) -> Array:
    return np.minimum((np.arange(count) + 0.5) * step, side - 1).astype(np.intp)
