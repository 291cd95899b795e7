"""`aura-classic`, `glcm` and `sglam`: the thesis's synthesis on SVD channels, scale by scale."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from bglamtool.aura.independent import independent_matrices
from bglamtool.aura.offsets import window_offsets
from bglamtool.aura.source import Example
from bglamtool.core.arrays import Array, check_window_fits, texture_mask
from bglamtool.core.errors import InputError, check_integer
from bglamtool.core.limits import MAX_LEVELS, MAX_SCALES
from bglamtool.core.memory import check_memory
from bglamtool.core.seeds import derive
from bglamtool.synthesis.classic import BglamOptions, ClassicOptions
from bglamtool.synthesis.classic.channels import ChannelLevels
from bglamtool.synthesis.classic.sweeps import ImageRun, Matrices, run_together, targets_of

_LEVELS = 256
_SCALES = 4
# A larger example fills its matrices more densely, and needs more of them to tell its places apart.
_SMALL_WINDOW, _LARGE_WINDOW, _SMALL_EXAMPLE = 5, 7, 72 * 72
_MOST_COARSEST_PIXELS = 256
# An entry takes 6 bytes in each channel.
_MOST_ENTRIES = 2**25
_BYTES_A_VALUE, _BYTES_AN_EXAMPLE_VALUE = 8, 16


def synthesize_bglam(examples: Sequence[Example], options: ClassicOptions) -> list[Array]:
    return [synthesize_classic(examples[0].layers[0], options, used=examples[0].used)]


def synthesize_glcm(examples: Sequence[Example], options: ClassicOptions) -> list[Array]:
    return [synthesize_classic(examples[0].layers[0], options, "glcm", examples[0].used)]


def synthesize_sglam(examples: Sequence[Example], options: ClassicOptions) -> list[Array]:
    return [synthesize_classic(examples[0].layers[0], options, "sglam", examples[0].used)]


def synthesize_classic(
    example: Array, options: ClassicOptions, matrices: Matrices = "bglam", used: Array | None = None
) -> Array:
    """A texture of `options.shape` that tiles, from a (row, column, channel) example."""
    check_window_fits(example.shape, options.window or _SMALL_WINDOW)
    levels = _LEVELS if options.levels is None else options.levels
    check_integer("levels", levels, 2, MAX_LEVELS)
    mask = texture_mask(example, used)
    rows, columns = options.shape
    values = _BYTES_A_VALUE * rows * columns + _BYTES_AN_EXAMPLE_VALUE * example[..., 0].size
    check_memory(values * example.shape[2], f"size {columns}x{rows}")
    scales = choose_scales(example, mask, options.scales, _SCALES)
    channels = ChannelLevels([example], [mask], levels, options.threads)
    if not channels.count:
        options.report(1.0, "constant", 0.0)
        return channels.flat(options.shape)
    (planes,) = channels.planes
    if options.window is not None and matrices != "sglam":
        _check_tables_fit(options.window, int(planes.max()) + 1)
    return channels.render(_sample_scales(planes, mask, scales, options, matrices))


def choose_scales(example: Array, mask: Array | None, scales: int | None, usual: int) -> int:
    """`scales`, checked, or else `usual`, adapted to the example's size."""
    visible = np.ones(example.shape[:2], bool) if mask is None else mask
    pyramid = [visible[:: 2**scale, :: 2**scale] for scale in range(MAX_SCALES)]
    usable = [layer for layer in pyramid[1:] if min(layer.shape) >= 3 and layer.any()]
    if scales is None:
        roomy = sum(min(layer.shape) >= _SMALL_WINDOW for layer in usable)
        crowded = sum(int(layer.sum()) > _MOST_COARSEST_PIXELS for layer in pyramid)
        return min(1 + roomy, max(usual, 1 + crowded))
    if scales > 1 + len(usable):
        raise InputError(
            f"scales is {scales}, which leaves too little of the "
            f"{example.shape[1]}x{example.shape[0]} example; use at most {1 + len(usable)}"
        )
    return scales


def _tables_fit(window: int, levels: int) -> bool:
    return window**2 // 2 * levels**2 <= _MOST_ENTRIES


def _check_tables_fit(window: int, levels: int) -> None:
    if not _tables_fit(window, levels):
        raise InputError(
            f"a window of {window} at {levels} levels has matrices too large to hold; "
            "use fewer levels or a smaller window"
        )


@dataclass(frozen=True)
class _Scale:
    """The job, decimated `index` times."""

    index: int
    planes: Array
    mask: Array | None
    shape: tuple[int, int]
    window: int


def _decimate(planes: Array, mask: Array | None, index: int, options: ClassicOptions) -> _Scale:
    step = 2**index
    planes, mask = planes[:, ::step, ::step], None if mask is None else mask[::step, ::step]
    window = options.window or (_LARGE_WINDOW if planes[0].size > _SMALL_EXAMPLE else _SMALL_WINDOW)
    rows, columns = (-(-side // step) for side in options.shape)
    largest_window = (min(planes.shape[1:]) - 1) | 1
    return _Scale(index, planes, mask, (rows, columns), min(window, largest_window))


def _sample_scales(
    planes: Array, mask: Array | None, count: int, options: ClassicOptions, matrices: Matrices
) -> list[Array]:
    """The output's levels in each channel."""
    coarsest = _decimate(planes, mask, count - 1, options)
    outputs = (
        _sample_jointly(coarsest, options, matrices)
        if count > 1
        else _sample(coarsest, None, options, matrices)
    )
    for index in reversed(range(count - 1)):
        outputs = _sample(_decimate(planes, mask, index, options), outputs, options, matrices)
    return outputs


def _sample_jointly(scale: _Scale, options: ClassicOptions, matrices: Matrices) -> list[Array]:
    """One run for all channels, with a level for each colour, if there are few enough colours.

    ChannelLevels that start apart recall different places of the example, which shows as ghosts.
    """
    codes = np.ravel_multi_index(tuple(scale.planes), [MAX_LEVELS] * len(scale.planes))
    _, member, joint = np.unique(codes, return_index=True, return_inverse=True)
    if len(member) > MAX_LEVELS or not _tables_fit(scale.window, len(member)):
        return _sample(scale, None, options, matrices)
    (output,) = _sample(
        replace(scale, planes=joint.reshape(1, *codes.shape)), None, options, matrices
    )
    return [plane.ravel()[member][output] for plane in scale.planes]


def _sample(
    scale: _Scale, coarser: list[Array] | None, options: ClassicOptions, matrices: Matrices
) -> list[Array]:
    runs, threshold = [], options.threshold or 0.0
    for channel, plane in enumerate(scale.planes):
        (target,) = targets_of([plane], [scale.mask])
        # The matrix of -d is the transpose of that of d, and just as far from its target.
        offsets = window_offsets(scale.window)[scale.window**2 // 2 :]
        if isinstance(options, BglamOptions) and options.ica:
            offsets = offsets[independent_matrices(target.matrices(offsets))]
        start = None if coarser is None else coarser[channel]
        key = derive(options.seed, scale.index, channel)
        runs.append(ImageRun(target, offsets, scale.shape, start, key, threshold, matrices))
    return run_together(runs, scale.index, options)
