"""Images to set against an example, whose likeness to it follows from how they are made."""

from collections.abc import Iterator

import numpy as np
from scipy.ndimage import gaussian_filter

from bglamtool import synthesize
from bglamtool.core.arrays import Array, as_image
from bglamtool.core.luminance import luminance
from bglamtool.core.seeds import derive, uniform
from experiments.inputs import Inputs

BLUR = 2


def rivals_of(inputs: Inputs) -> Iterator[tuple[str, Array, dict[str, Array]]]:
    """Each example's name, its luminance, and its rivals by kind."""
    side = inputs.example_side
    grays = {name: luminance(as_image(texture)) for name, texture in inputs.textures.items()}
    strangers = [*list(grays.values())[1:], next(iter(grays.values()))]
    for (name, texture), stranger in zip(grays.items(), strangers, strict=True):
        example = texture[:side, :side]
        order = np.argsort(uniform(derive(0, 0), example.size), kind="stable")
        rivals = {
            "another crop": texture[side : 2 * side, side : 2 * side],
            "aura-classic": _sampled(example, inputs.output_side, 256),
            "aura-classic, 32 levels": _sampled(example, inputs.output_side, 32),
            "blurred": gaussian_filter(example, BLUR),
            "shuffled": example.ravel()[order].reshape(example.shape),
            "another texture": stranger[:side, :side],
        }
        yield name, example, rivals


def _sampled(example: Array, side: int, levels: int) -> Array:
    return synthesize(example, side, method="aura-classic", levels=levels, threads=1)
