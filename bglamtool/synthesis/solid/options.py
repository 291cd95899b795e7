"""What every solid method is asked."""

from collections.abc import Sequence
from math import prod
from typing import Any

from bglamtool.core.errors import InputError, check_integer
from bglamtool.core.limits import MAX_VOLUME_SIDE, MAX_VOXELS
from bglamtool.synthesis.options import BaseOptions


class SolidOptions(BaseOptions):
    def __init__(self, shape: int | Sequence[int], **settings: Any) -> None:
        sides = tuple(shape) if isinstance(shape, Sequence) else (shape,) * 3
        if len(sides) != 3:
            raise InputError(f"size is {shape}; use one side, or (planes, rows, columns)")
        planes, rows, columns = (check_integer("size", side, 1, 10**9) for side in sides)
        self.shape = planes, rows, columns
        super().__init__(**settings)

    def check_size(self) -> None:
        """Apart from the other checks, so that a lack of memory can be named first."""
        if prod(self.shape) > MAX_VOXELS or max(self.shape) > MAX_VOLUME_SIDE:
            raise InputError(
                f"size {'x'.join(map(str, self.shape[::-1]))} is too large; "
                f"use up to 1024^3 voxels, {MAX_VOLUME_SIDE} a side"
            )
