"""Heeger and Bergen (1995), section 4: a 3D Laplacian pyramid, and steerable ones of slices."""

from math import prod

import numpy as np

from bglamtool.core.arrays import Array, used_pixels
from bglamtool.core.seeds import derive
from bglamtool.core.threads import map_threads
from bglamtool.synthesis.heeger_bergen.image import ORIENTATIONS
from bglamtool.synthesis.heeger_bergen.iteration import iterate, white_noise
from bglamtool.synthesis.heeger_bergen.palette import Palette
from bglamtool.synthesis.heeger_bergen.pyramids import Transform, choose_scales, pooled
from bglamtool.synthesis.solid.heeger_bergen import SolidHeegerBergenOptions
from bglamtool.synthesis.solid.views import Views

_ITERATIONS = 6
_VOXELS_A_STACK = 2**17
# From white noise, slices would each grow their own large shapes, which show as a plaid.
_ROUNDS_WITHOUT_SLICES = 3


def synthesize_heeger_bergen(views: Views, options: SolidHeegerBergenOptions) -> Array:
    axes = [axis for axis, view in enumerate(views) if view is not None]
    images = [view for view in views if view is not None]
    masks = [used_pixels(image) for image in images]
    scales = choose_scales([mask.shape for mask in masks], options.scales)
    palette = Palette(images, masks)
    if not palette.count:
        options.report(1.0, "constant", 0.0)
        return palette.flat(options.shape)
    laplacian, steerable = Transform(scales, None), Transform(scales, ORIENTATIONS)

    def analyse(transform: Transform, component: int) -> list[list[Array]]:
        return [transform.histograms(palette.plane(k, component), m) for k, m in enumerate(masks)]

    of_volume = [pooled(analyse(laplacian, own)) for own in range(palette.count)]
    of_slices = [analyse(steerable, own) for own in range(palette.count)]

    def match_subbands(values: Array) -> list[Array]:
        means = []
        for volume, whole, sliced in zip(values, of_volume, of_slices, strict=True):
            total = laplacian.match(volume, whole)
            for axis, histograms in zip(axes, sliced, strict=True):
                slices, sums = np.moveaxis(volume, axis, 0), np.moveaxis(total, axis, 0)
                _add_matched(slices, sums, steerable, histograms, options.threads)
            total /= 1 + len(axes)
            means.append(total)
        return means

    values = white_noise((palette.count, *options.shape), options.seed)
    for volume, whole in zip(values, of_volume, strict=True):
        for _ in range(_ROUNDS_WITHOUT_SLICES):
            volume[...] = laplacian.match(volume, whole)
    iterate(values, match_subbands, palette.match, options.iterations or _ITERATIONS, options)
    return palette.render(values, derive(options.seed, 2))


def estimate_bytes(options: SolidHeegerBergenOptions, channels: int, itemsize: int = 1) -> int:
    """The most memory that `synthesize_heeger_bergen` takes, beside that for its examples."""
    largest_slice = prod(options.shape) // min(options.shape)
    return prod(options.shape) * (32 + (8 + itemsize) * channels) + 300 * max(
        largest_slice, _VOXELS_A_STACK
    )


def _add_matched(
    slices: Array, sums: Array, transform: Transform, histograms: list[Array], threads: int
) -> None:
    """Histograms are those of a stack of slices from all through the volume."""
    stacks = min(len(slices), -(-slices.size // _VOXELS_A_STACK))

    def add(first: int) -> None:
        sums[first::stacks] += transform.match(slices[first::stacks].copy(), histograms)

    map_threads(add, range(stacks), threads)
