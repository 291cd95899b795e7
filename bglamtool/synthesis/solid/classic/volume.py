"""The solid method `aura-classic`: the thesis's sampling over SVD channels and decimated scales."""

from collections.abc import Sequence
from math import prod

from bglamtool._kernels.classic import plane_bytes
from bglamtool.aura.offsets import window_offsets
from bglamtool.core.arrays import Array, check_window_fits, size_text, texture_mask
from bglamtool.core.errors import InputError, check_integer
from bglamtool.core.limits import MAX_LEVELS, MAX_OUTPUT_PIXELS, MAX_SCALES
from bglamtool.core.seeds import derive
from bglamtool.imaging.pyramid import halved_sides
from bglamtool.synthesis.classic.channels import ChannelLevels
from bglamtool.synthesis.classic.image import choose_scales
from bglamtool.synthesis.classic.sweeps import run_together, targets_of
from bglamtool.synthesis.solid.classic import SolidClassicOptions
from bglamtool.synthesis.solid.classic.sweeps import SolidRun, slice_weights
from bglamtool.synthesis.solid.views import Views

# Every slice has its own matrices. With more levels they outgrow the cache, and look no better.
_LEVELS = 32
_SCALES = 3
# The small window costs a third as much. Coarse scales are cheap, and lay out the larger features.
_SMALL_WINDOW, _LARGE_WINDOW, _SMALL_VOLUME = 3, 5, 32**3
# In each channel: levels, and what it takes to double a coarser scale or to render them.
_BYTES_A_VOXEL = 10
# Counting a target takes some 64-bit copies of its matrices, and a band of colours is rendered.
_SPARE_SLICES, _SPARE_BYTES = 8, 2**25


def synthesize_classic(views: Views, options: SolidClassicOptions) -> Array:
    """A (plane, row, column, channel) volume of `options.shape` that tiles on all three axes."""
    if prod(options.shape) // min(options.shape) > MAX_OUTPUT_PIXELS:
        raise InputError(
            f"size is {size_text(options.shape)}; with aura-classic, "
            f"use slices of at most {MAX_OUTPUT_PIXELS:,} voxels (8192x8192)"
        )
    levels = _levels(options)
    examples = [view for view in views if view is not None]
    masks = [texture_mask(example) for example in examples]
    for example in examples:
        check_window_fits(example.shape, options.window or _SMALL_WINDOW)
    scales = min(
        choose_scales(example, mask, options.scales, _SCALES)
        for example, mask in zip(examples, masks, strict=True)
    )
    channels = ChannelLevels(examples, masks, levels, options.threads)
    if not channels.count:
        options.report(1.0, "constant", 0.0)
        return channels.flat(options.shape)
    constrained = [view is not None for view in views]
    outputs = _sample(channels.planes, masks, constrained, scales - 1, None, options)
    for index in reversed(range(scales - 1)):
        outputs = _sample(channels.planes, masks, constrained, index, outputs, options)
    return channels.render(outputs)


def estimate_bytes(options: SolidClassicOptions, channels: int, itemsize: int = 1) -> int:
    """The most memory that `synthesize_classic` takes, beside that for its examples."""
    tables = 0
    for index in range(options.scales or MAX_SCALES):
        sides = halved_sides(options.shape, index)
        each = plane_bytes(_window(sides, options) ** 2 // 2, _levels(options))
        tables = max(tables, (sum(sides) + _SPARE_SLICES) * each)
    return channels * (tables + _BYTES_A_VOXEL * prod(options.shape)) + _SPARE_BYTES


def _levels(options: SolidClassicOptions) -> int:
    levels = _LEVELS if options.levels is None else options.levels
    return check_integer("levels", levels, 2, MAX_LEVELS)


def _window(shape: Sequence[int], options: SolidClassicOptions) -> int:
    return options.window or (_SMALL_WINDOW if prod(shape) > _SMALL_VOLUME else _LARGE_WINDOW)


def _sample(
    planes: Sequence[Array],
    masks: Sequence[Array | None],
    constrained: Sequence[bool],
    index: int,
    coarser: list[Array] | None,
    options: SolidClassicOptions,
) -> list[Array]:
    """The levels of each channel, at the scale that is decimated `index` times."""
    step = 2**index
    planes = [view[:, ::step, ::step] for view in planes]
    masks = [None if mask is None else mask[::step, ::step] for mask in masks]
    shape = halved_sides(options.shape, index)
    shortest = min(min(view.shape[1:]) for view in planes)
    window = min(_window(shape, options), (shortest - 1) | 1)
    offsets = window_offsets(window)[window**2 // 2 :]
    weights = slice_weights(shape, constrained)
    runs = []
    for channel, views in enumerate(zip(*planes, strict=True)):
        found = iter(targets_of(views, masks))
        targets = [next(found) if used else None for used in constrained]
        start = None if coarser is None else coarser[channel]
        key = derive(options.seed, index, channel)
        runs.append(SolidRun(targets, weights, offsets, shape, start, key, options.threshold or 0))
    return run_together(runs, index, options)
