"""Draws the finished patchwork from the example's own pixels, at their full size and depth.

Where two pieces meet in slightly different tones, each gets an offset that fades with the distance
from the seam (a screened Poisson equation; Perez et al. 2003, Bhat et al. 2008).
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from bglamtool._kernels.drawing import draw
from bglamtool.aura.source import Example, Source, stacked
from bglamtool.core.arrays import Array, has_alpha
from bglamtool.core.threads import map_ranges
from bglamtool.imaging.crispness import has_regions
from bglamtool.imaging.encoding import Encoding
from bglamtool.imaging.pyramid import binomial_sums, spread
from bglamtool.imaging.windows import window_sums
from bglamtool.synthesis.aura.patchwork import HALF, PATCH_SIDE, taper
from bglamtool.synthesis.options import Canvas

# How far an offset reaches, as a share of the example's side.
_REACH = 1 / 16
# A step of more than about this many deviations is the edge of an object, and stays.
_GREATEST_STEP = 0.8
_BOX = 4
_BLEND_HALVINGS = 4


class Patches(NamedTuple):
    """A grid of patches on the output halved `halvings` times."""

    places: Array
    weights: Array
    stride: int
    halvings: int


def draw_layers(
    examples: Sequence[Example],
    source: Source,
    patches: Patches,
    shape: tuple[int, int],
    threads: int,
) -> list[Array]:
    """`source` is made of `examples` at the patches' scale."""
    heights = (np.bincount(source.owners) << patches.halvings).tolist()
    drawn = partial(_drawn, patches=patches, shape=shape, threads=threads)
    layers = []
    # Found for all layers at once, so that they agree on which steps are edges.
    is_blended = not all(map(source.is_crisp, range(len(source.encodings))))
    used = source.levels[0].weights > 0
    tones = source.split(_tone_offsets(source.values, used, patches)) if is_blended else []
    for number in range(len(source.encodings)):
        own = [one.layers[number][:rows] for one, rows in zip(examples, heights, strict=True)]
        layer, encoding = stacked(own, heights), source.encodings[number]
        is_crisp = source.is_crisp(number)
        if is_crisp and not (number == 0 and _is_shaded(examples[0], encoding)):
            no_offsets = np.zeros((*patches.weights.shape, 0), np.float32)
            layers.append(drawn(layer.view(np.uint8), no_offsets, (0, 0)).view(layer.dtype))
            continue
        no_change = np.zeros((*patches.weights.shape, layer.shape[2]), np.float32)
        offsets = no_change if is_crisp else tones[number]
        if has_alpha(layer):
            offsets[..., -1] = 0
        if patches.halvings:
            # Shrinking has narrowed the range.
            full = encoding._replace(low=float(layer.min()), high=float(layer.max()))
            offsets *= (encoding.high / 2 - encoding.low / 2) / (full.high / 2 - full.low / 2)
            encoding = full
        if layer.dtype in (np.uint8, np.uint16):
            offsets *= encoding.high - encoding.low
            layers.append(drawn(layer, offsets, (encoding.low, encoding.high)))
        else:
            layers.append(encoding.decode(drawn(encoding.encode(layer), offsets, (0, 1))))
    return layers


def _is_shaded(example: Example, encoding: Encoding) -> bool:
    """Shaded pixel art joins more smoothly if it is blended, and snapped to its palette later."""
    colours = example.layers[0]
    return (
        encoding.phases is None and colours.shape[2] > 2 and not has_regions(colours, example.used)
    )


def joined(layers: Sequence[Array], canvas: Canvas, source: Source) -> list[Array]:
    """With the kept pixels. What new ones miss beside them is made up gradually."""
    rim = canvas.keep & (binomial_sums(canvas.keep.view(np.uint8)) < 16)
    results = []
    for number, (old, new) in enumerate(zip(canvas.layers, layers, strict=True)):
        if not source.is_crisp(number):
            encoding = source.encodings[number]
            low, high = min(encoding.low, float(new.min())), max(encoding.high, float(new.max()))
            encoding = encoding._replace(low=low, high=high)
            values = encoding.encode(new)
            values += spread(encoding.encode(old) - values, rim, _BLEND_HALVINGS)
            new = encoding.decode(values.clip(0, 1, out=values))
        results.append(np.where(canvas.keep[..., None], old, new))
    return results


def _tone_offsets(values: Array, used: Array, patches: Patches) -> Array:
    """For each patch, what to add to each channel of `values`, which is at the patches' scale."""
    places, stride = patches.places, patches.stride
    means = window_sums(values, _BOX).reshape(-1, values.shape[2]) / np.float32(_BOX**2)
    line = values.shape[1] - _BOX + 1
    centres = (places[..., 0] + HALF - _BOX // 2) * line + places[..., 1] + HALF - _BOX // 2
    known = np.flatnonzero(used)
    sample = values.reshape(used.size, -1)[known[:: len(known) // 2**14 | 1]]
    greatest = np.float32(_GREATEST_STEP**2 * sample.var(axis=0).sum() + 1e-12)
    pulls = np.zeros((*centres.shape, values.shape[2]), np.float32)
    for axis, step in enumerate((line * stride // 2, stride // 2)):
        own, other = centres + step, np.roll(centres, -1, axis) - step
        at = np.nonzero(own != other)
        gaps = means[other[at]] - means[own[at]]
        gaps /= 1 + np.square(np.square(gaps).sum(axis=1, keepdims=True) / greatest)
        pulls[at] += gaps
        after = list(at)
        after[axis] = (at[axis] + 1) % centres.shape[axis]
        pulls[*after] -= gaps
    rows, columns = centres.shape
    down, right = np.fft.fftfreq(rows)[:, None], np.fft.rfftfreq(columns)
    reach = max(1.0, _REACH * len(known) ** 0.5 / stride)
    stiffness = 4 - 2 * np.cos(2 * np.pi * down) - 2 * np.cos(2 * np.pi * right) + reach**-2
    for channel in range(values.shape[2]):
        spectrum = np.fft.rfft2(pulls[..., channel].astype(float)) / stiffness
        # Rounded, since the last digits differ from one processor to the next.
        pulls[..., channel] = np.fft.irfft2(spectrum, centres.shape).round(5)
    return pulls


def _drawn(
    layer: Array,
    offsets: Array,
    limits: tuple[float, float],
    patches: Patches,
    shape: tuple[int, int],
    threads: int,
) -> Array:
    out, layer = np.empty((*shape, layer.shape[2]), layer.dtype), np.ascontiguousarray(layer)
    places, stride = patches.places << patches.halvings, patches.stride << patches.halvings
    fade, offsets = taper(PATCH_SIDE << patches.halvings), np.ascontiguousarray(offsets)

    def rows(start: int, stop: int) -> None:
        draw(layer, places, patches.weights, offsets, fade, stride, *limits, out, start, stop)

    map_ranges(rows, len(places), threads, 32)
    return out
