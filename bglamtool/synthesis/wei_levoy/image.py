"""Wei and Levoy's synthesis of an image, from the coarsest scale to the finest.

Each pixel copies the example's pixel whose neighbourhood, at this scale and the next coarser one,
is most like its own. Tree-structured vector quantization finds it (Wei and Levoy 2000).
docs/methods/wei-levoy.md lists the departures from the paper.
"""

from collections.abc import Sequence
from math import prod

import numpy as np

from bglamtool.aura.source import Example
from bglamtool.core.arrays import Array, size_text
from bglamtool.core.memory import check_memory
from bglamtool.core.seeds import derive
from bglamtool.imaging.pyramid import halved_shape, pyramid_depth
from bglamtool.synthesis.pixel_features import features_of
from bglamtool.synthesis.schedule import at_scale, fraction_done
from bglamtool.synthesis.wei_levoy import WeiLevoyOptions
from bglamtool.synthesis.wei_levoy.scales import (
    Scale,
    build_scales,
    enlarge,
    pack,
    spanning_bytes,
)

# From the finest scale on. A repair is a pass that is not causal.
_WINDOWS, _LEAVES, _REPAIRS = (5, 7, 7, 5), (1, 3, 8), (1, 2, 3, 4)
# What a place's distance grows by, as a share, when it has had its fair part of the output.
_CROWDING = 0.6
# A match this near, in units of the variance, does not look for a better one.
_SETTLED = 0.01
# The tree's match replaces a continued one only at less than this share of its cost.
_LOYALTY = 0.7
# The first pass starts from the noise across the border. Later ones start from texture.
_PASSES_OVER_NOISE = 3
_BYTES_A_PIXEL = 90


def synthesize_wei_levoy(examples: Sequence[Example], options: WeiLevoyOptions) -> list[Array]:
    (example,) = examples
    pixels = prod(options.shape) + example.used.size
    check_memory(_BYTES_A_PIXEL * pixels, f"size {size_text(options.shape)}")
    depth = pyramid_depth(example.used, options.scales)
    windows = [options.window or at_scale(_WINDOWS, number) for number in range(depth)]
    features = spanning_bytes(features_of(example.layers, example.used))
    scales = build_scales(features, example.used, windows)
    places = scales[-1].scatter(halved_shape(options.shape, depth - 1), options.seed)
    _sweep(scales[-1], places, None, depth - 1, options)
    for number in reversed(range(depth - 1)):
        coarser, shape = scales[number + 1], halved_shape(options.shape, number)
        parent = pack(enlarge(coarser.features_at(places), shape))
        places = scales[number].inherit(coarser, places, shape, derive(options.seed, number))
        _sweep(scales[number], places, parent, number, options)
    return [layer[scales[0].coordinates(places)] for layer in example.layers]


def _sweep(
    scale: Scale, places: Array, parent: Array | None, number: int, options: WeiLevoyOptions
) -> None:
    """Causal passes, then passes that see all around each pixel. `places` changes in place."""
    own = scale.image[0].take(places)
    image = np.stack([own, own if parent is None else parent])
    errors = np.empty(places.shape, np.float32)
    causal = _PASSES_OVER_NOISE if parent is None else 1
    leaves, passes = at_scale(_LEAVES, number), causal + at_scale(_REPAIRS, number)
    for turn in range(passes):
        if turn in (0, causal):
            book, unit = scale.codebook("around" if turn else "causal")
        prices, step = scale.prices(places, _CROWDING)
        key = derive(options.seed, number, turn)
        book.scan(image, places, errors, prices, step, leaves, _SETTLED * unit, _LOYALTY, True, key)
        done = fraction_done(number, turn, passes)
        options.report(done, f"search {size_text(places.shape)}", float(errors.mean()) / unit)
