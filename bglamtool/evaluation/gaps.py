"""The ways in which one signature can differ from another, each as a row of numbers."""

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.evaluation.signature import LAYERS, SCALES, TONE_AXES, Signature

GAP_SIZES = {
    "pattern": SCALES,
    "colour_pattern": LAYERS - SCALES,
    "contrast": LAYERS,
    "sharpness": SCALES - 1,
    "direction": SCALES,
    "shapes": 1,
    "brightness": 1,
    "colours": len(TONE_AXES) - 1,
}
_LEAST_PIXELS = 8
# Strong fine detail hides faint coarse detail: above its period, a weave has almost none to match.
_MASKING = 0.25


def gaps_between(example: Signature, other: Signature, scrambled: Array) -> dict[str, Array]:
    """0 where the two agree, and NaN at a scale that one of them is too small for.

    `scrambled` holds the finest matrices of the example with its phases randomized.
    """
    shared = np.where(np.minimum(example.pixels, other.pixels) >= _LEAST_PIXELS, 0, np.nan)
    patterns = matrix_distances(example.matrices, other.matrices) + shared
    masking = np.zeros_like(example.strengths)
    masking[2:SCALES] = _MASKING * np.maximum.accumulate(example.strengths[: SCALES - 2])
    ratios = np.log((other.strengths + masking) / (example.strengths + masking)) + shared[:, None]
    band, across, down, diagonal, antidiagonal = ratios[:SCALES].T
    tones = np.sqrt(np.square(other.tones - example.tones).mean(axis=1))
    return {
        "pattern": patterns[:SCALES],
        "colour_pattern": patterns[SCALES:],
        "contrast": ratios[:, 0],
        "sharpness": band[:-1] - (across[1:] + down[1:]) / 2,
        "direction": np.hypot(across - down, diagonal - antidiagonal),
        "shapes": _progress(example.matrices[0], other.matrices[0], scrambled) + shared[:1],
        "brightness": tones[:1],
        "colours": tones[1:],
    }


def matrix_distances(first: Array, second: Array) -> Array:
    """For each layer, the root mean square Hellinger distance of its matrices."""
    steps = _root_steps(first, second)
    return np.sqrt(_mean_product(steps, steps))


def _progress(start: Array, point: Array, goal: Array) -> Array:
    """How far `point` has moved from `start` towards `goal`.

    Chance moves a crop's matrices in hundreds of directions, so along this one it is small.
    """
    way = _root_steps(start, goal)
    length = np.sqrt(_mean_product(way, way))
    return _mean_product(way, _root_steps(start, point)) / max(length, 1e-9)


def _root_steps(first: Array, second: Array) -> Array:
    both = first.any(axis=(-2, -1), keepdims=True) & second.any(axis=(-2, -1), keepdims=True)
    return (np.sqrt(second) - np.sqrt(first)) * both


def _mean_product(first: Array, second: Array) -> Array:
    return (first * second).sum(axis=(-2, -1), dtype=np.float64).mean(axis=(-2, -1))
