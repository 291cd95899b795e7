"""Pastes patches in raster order (Liang et al. 2001; Efros and Freeman 2001)."""

from collections.abc import Sequence
from math import prod

import numpy as np

from bglamtool.aura.source import Example
from bglamtool.core.arrays import Array
from bglamtool.core.memory import check_memory
from bglamtool.core.seeds import derive
from bglamtool.synthesis.patch_sampling import PatchOptions
from bglamtool.synthesis.patch_sampling.layout import box_of, patch_side, spans_along
from bglamtool.synthesis.patch_sampling.periodicity import Rhythm
from bglamtool.synthesis.patch_sampling.seams import blend, cut, feathered
from bglamtool.synthesis.patch_sampling.search import Search, squares
from bglamtool.synthesis.pixel_features import MOST_FEATURES, features_of

_BYTES_AN_EXAMPLE_CHANNEL = 32


def synthesize_patches(examples: Sequence[Example], options: PatchOptions) -> list[Array]:
    (example,) = examples
    _check_fits(example, options)
    features = features_of(example.layers, example.used)
    rhythm = Rhythm.of(features, example.used)
    side = patch_side(example.used, rhythm.period, options.patch)
    rows, columns = (spans_along(length, side) for length in options.shape)
    height, width = (max(len(span.pixels) for span in spans) for spans in (rows, columns))
    search = Search(features, example.used, (height, width), rhythm)

    # A blend of two labels would be a third, or none at all.
    are_labels = [number in example.crisp for number in range(len(example.layers))]
    is_cut = options.seam == "cut" or are_labels[0]
    sources = (features, *example.layers)
    outputs = [np.zeros((*options.shape, x.shape[2]), x.dtype) for x in sources]
    for i, down in enumerate(rows):
        error = 0.0
        for j, across in enumerate(columns):
            box = box_of(down, across)
            under, shares = outputs[0][box], feathered(down, across)
            zone = shares < 1
            advance = rhythm.advance((down.pixels[0], across.pixels[0]), options.shape)
            y, x = search.take(under, zone, advance, derive(options.seed, i, j))
            patch = np.s_[y : y + len(down.pixels), x : x + len(across.pixels)]
            errors = squares(features[patch] - under)
            error += errors[zone].sum() / max(zone.sum(), 1)
            shares = cut(errors, down, across) if is_cut else shares
            for output, source, is_hard in zip(outputs, sources, [False, *are_labels], strict=True):
                output[box] = blend(output[box], source[patch], shares > 0.5 if is_hard else shares)
        options.report((i + 1) / len(rows), "paste", float(error) / len(columns))
    return outputs[1:]


def _check_fits(example: Example, options: PatchOptions) -> None:
    a_pixel = 4 * MOST_FEATURES + sum(layer[0, 0].nbytes for layer in example.layers)
    of_example = _BYTES_AN_EXAMPLE_CHANNEL * sum(layer.size for layer in example.layers)
    rows, columns = options.shape
    check_memory(a_pixel * prod(options.shape) + of_example, f"size {columns}x{rows}")
