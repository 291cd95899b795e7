"""The loop that images and solids share: match the subbands, then the colours, and again.

Noise is split into a pyramid, each subband is given the histogram of the example's, and the pyramid
is collapsed. That disturbs the histogram of the pixels, and matching it disturbs the subbands, so
the two take turns (Heeger and Bergen 1995).
"""

from collections.abc import Callable
from math import prod

import numpy as np

from bglamtool.core.arrays import Array, size_text
from bglamtool.core.seeds import derive, uniform
from bglamtool.synthesis.options import BaseOptions

_NOISE_A_CALL = 2**20
# Subbands overlap, so collapsing undoes a part of their matching. A longer step makes up for it.
_STRIDE = 1.7


def white_noise(shape: tuple[int, ...], seed: int) -> Array:
    noise = np.empty(prod(shape), np.float32)
    for start in range(0, len(noise), _NOISE_A_CALL):
        part = noise[start : start + _NOISE_A_CALL]
        part[:] = uniform(derive(seed, 0, start), len(part))
    return noise.reshape(shape)


def iterate(
    values: Array,
    match_subbands: Callable[[Array], list[Array]],
    match_pixels: Callable[[Array, int], None],
    rounds: int,
    options: BaseOptions,
) -> None:
    """Changes (component, ...) `values` in place, and reports how far the subbands moved them."""
    stage = f"match {size_text(values.shape[1:])}"
    for done in range(rounds):
        match_pixels(values, derive(options.seed, 1, done))
        change = 0.0
        for plane, step in zip(values, match_subbands(values), strict=True):
            step -= plane
            change += float(np.square(step).mean()) / len(values)
            plane += step * (_STRIDE if 0 < done < rounds - 1 else 1)
        options.report((done + 1) / rounds, stage, change**0.5)
