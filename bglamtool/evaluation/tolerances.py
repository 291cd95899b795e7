"""How large each gap may be. These constants are the calibration of the score."""

from typing import NamedTuple

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.evaluation.gaps import GAP_SIZES, matrix_distances
from bglamtool.evaluation.reference import Reference
from bglamtool.evaluation.signature import SCALES, Signature


class _Weights(NamedTuple):
    """A tolerance is the root of the summed squares of four allowances."""

    parts: float
    """Times the gap between the example and its own quarters."""
    chance: float
    """Times the sampling error, 1 / sqrt(pixels), of both images."""
    yardstick: float
    """Times a measure of how much there is to lose; see `_yardsticks`."""
    floor: float


_WEIGHTS = {
    "pattern": _Weights(0.8, 6.5, 0.15, 0.27),
    "colour_pattern": _Weights(0.95, 6.5, 0.0, 0.2),
    "contrast": _Weights(3.2, 9.0, 0.0, 0.25),
    "sharpness": _Weights(2.3, 6.0, 0.0, 0.18),
    "direction": _Weights(5.5, 10.0, 0.0, 0.16),
    "shapes": _Weights(0.7, 2.9, 0.46, 0.008),
    "brightness": _Weights(1.5, 0.0, 0.9, 0.06),
    "colours": _Weights(2.2, 0.0, 0.28, 0.01),
}
# Coarse scales hold few features and much of the lighting, so their tolerances are widened.
_LENIENCY = np.array([1, 1, 1.1, 1.3, 1.6, 2, 1, 1])
# The layers that the entries of a gap rest on, where those are not the first ones.
_LAYERS_OF = {
    "colour_pattern": slice(SCALES, None),
    "sharpness": slice(1, SCALES),
    "colours": slice(1),
}

# Factors for a solid. No volume can look like its example from three sides as a 2D copy does.
AXIS_WIDENING = {name: np.array(1.5 if name == "shapes" else 1.15) for name in _WEIGHTS}
# Oblique sections are resampled, so their finest scale says nothing of the volume.
_AT_FINEST_SCALE = ("pattern", "contrast", "sharpness", "direction", "shapes")
OBLIQUE_WIDENING = {
    name: np.array([np.inf if name in _AT_FINEST_SCALE else 1.4, *[1.4] * (size - 1)])
    for name, size in GAP_SIZES.items()
}


def tolerances(reference: Reference, output: Signature) -> dict[str, Array]:
    """A positive limit for each entry of each gap."""
    ours, theirs = np.maximum(reference.signature.pixels, 1), np.maximum(output.pixels, 1)
    errors = np.sqrt(1 / ours + 1 / theirs)
    # These layers hold four pixels for each independent one.
    errors[1:SCALES] *= 2
    # A small output may show just one part of the texture; a large one should show them all.
    partiality = np.sqrt((1 + ours[0] / theirs[0]) / 2)
    yardsticks = _yardsticks(reference)
    limits = {}
    for name, weights in _WEIGHTS.items():
        spread = reference.spreads[name]
        layers = _LAYERS_OF.get(name, slice(len(spread)))
        limits[name] = _LENIENCY[layers] * np.sqrt(
            np.square(weights.parts * partiality * spread)
            + np.square(weights.chance * errors[layers])
            + np.square(weights.yardstick * yardsticks.get(name, 0))
            + weights.floor**2
        )
    return limits


def _yardsticks(reference: Reference) -> dict[str, Array]:
    matrices, tones = reference.signature.matrices[:SCALES], reference.signature.tones
    # Shuffling the labels leaves each matrix the product of its margins.
    shuffled = matrices.sum(axis=-1, keepdims=True) * matrices.sum(axis=-2, keepdims=True)
    saturation = np.sqrt(np.square(tones[1:3]).mean(axis=1).sum())
    return {
        "pattern": matrix_distances(matrices, shuffled),
        "shapes": matrix_distances(matrices[0], reference.scrambled),
        "brightness": tones[0].std(),
        "colours": np.hypot(tones[1:].std(axis=1), saturation),
    }
