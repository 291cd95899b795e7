"""What is kept of an example so that outputs can be judged without its pixels."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from bglamtool.arrays import Array, as_image, check_window_fits, texture_mask
from bglamtool.aura.counting import count_bglams
from bglamtool.aura.levels import quantize
from bglamtool.aura.offsets import window_offsets
from bglamtool.errors import InputError
from bglamtool.imaging.tones import luminance, value_range


@dataclass(frozen=True, eq=False)
class Reference:
    span: Array
    counts: Array

    def to_arrays(self) -> dict[str, Array]:
        return {"span": self.span, "counts": self.counts}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> "Reference":
        if not {"span", "counts"} <= set(arrays):
            raise InputError("the reference is damaged; analyze the example again")
        return cls(arrays["span"], arrays["counts"])


def reference_of(
    example: ArrayLike,
    *,
    mask: ArrayLike | None = None,
    levels: int = 8,
    window: int = 5,
    threads: int | None = None,
) -> Reference:
    image = as_image(example, "the example")
    offsets = window_offsets(window)
    check_window_fits(image.shape, window)
    gray = luminance(image)
    span = value_range(gray)
    used = texture_mask(image, mask)
    counts = count_bglams(quantize(gray, levels, span), offsets, levels, mask=used, threads=threads)
    return Reference(np.array(span), counts)
