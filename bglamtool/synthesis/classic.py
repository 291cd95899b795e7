"""The method `aura-classic`: the thesis's synthesis over SVD channels and decimated scales."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from bglamtool.arrays import Array, check_window_fits, texture_mask
from bglamtool.aura.independent import independent_matrices
from bglamtool.aura.offsets import window_offsets
from bglamtool.errors import InputError, check_integer
from bglamtool.imaging.decorrelation import fit_colour_space
from bglamtool.limits import MAX_LEVELS, MAX_SCALES
from bglamtool.synthesis.classic_scale import Run, target_of
from bglamtool.synthesis.options import Options
from bglamtool.synthesis.seeds import derive
from bglamtool.threads import map_threads

_LEVELS = 256
_SCALES = 4
# A larger example fills its matrices more densely, and needs more of them to tell its places apart.
_SMALL_WINDOW, _LARGE_WINDOW, _SMALL_EXAMPLE = 5, 7, 72 * 72
_MOST_COARSEST_PIXELS = 256
# An entry takes 6 bytes in each channel.
_MOST_ENTRIES = 2**25
_ROWS_A_BAND = 256
_SHARE_LEFT_BY_A_SWEEP = 0.8


def synthesize_classic(example: Array, options: Options) -> Array:
    """A texture of `options.shape` that tiles, from a (row, column, channel) example."""
    check_window_fits(example.shape, options.window or _SMALL_WINDOW)
    levels = _LEVELS if options.levels is None else options.levels
    check_integer("levels", levels, 2, MAX_LEVELS)
    mask = texture_mask(example)
    scales = _choose_scales(example, mask, options)
    pixels = example.reshape(-1, example.shape[2]) if mask is None else example[mask]
    space = fit_colour_space(pixels)
    if not len(space.axes):
        options.report(1.0, "constant", 0.0)
        return np.tile(pixels[0], (*options.shape, 1))
    components = space.to_components(pixels)
    partitions = map_threads(lambda values: _partition(values, levels), components, options.threads)
    planes = np.zeros((len(components), *example.shape[:2]), np.uint16)
    for plane, (labels, _) in zip(planes, partitions, strict=True):
        plane[np.ones(plane.shape, bool) if mask is None else mask] = labels
    if options.window is not None:
        _check_tables_fit(options.window, int(planes.max()) + 1)
    outputs = _sample_scales(planes, mask, scales, options)
    members = [member for _, member in partitions]
    if len(members) == 1:
        # The example's own pixels, so that gray and two-valued images keep their exact values.
        return pixels[members[0]][outputs[0]]
    values = [component[member] for component, member in zip(components, members, strict=True)]
    result = np.empty((*options.shape, example.shape[2]), example.dtype)
    for top in range(0, len(result), _ROWS_A_BAND):
        band = slice(top, top + _ROWS_A_BAND)
        layers = [value[output[band]] for value, output in zip(values, outputs, strict=True)]
        result[band] = space.to_pixels(np.array(layers))
    return result


def _partition(values: Array, levels: int) -> tuple[Array, Array]:
    """The level of each value, and for each level the index of its median value.

    Few distinct values get a level each. Otherwise the cuts are halfway between equal widths, which
    an outlier would use up, and equal populations, which would flatten rare highlights.
    """
    distinct, counts = np.unique(values, return_counts=True)
    ends = np.cumsum(counts)
    firsts = np.arange(len(distinct))
    if len(distinct) > levels:
        by_width = (distinct - distinct[0]) / (distinct[-1] - distinct[0])
        by_population = (ends - counts / 2) / len(values)
        cuts = np.searchsorted((by_width + by_population) / 2, np.arange(1, levels) / levels)
        firsts = np.flatnonzero(np.bincount([0, *cuts[cuts < len(distinct)]]))
    labels = np.searchsorted(distinct[firsts[1:]], values, "right").astype(np.uint16)
    populations = np.add.reduceat(counts, firsts)
    medians = distinct[np.searchsorted(ends, np.cumsum(populations) - populations / 2)]
    at_median = np.flatnonzero(values == medians[labels])
    return labels, at_median[np.unique(labels[at_median], return_index=True)[1]]


def _choose_scales(example: Array, mask: Array | None, options: Options) -> int:
    visible = np.ones(example.shape[:2], bool) if mask is None else mask
    pyramid = [visible[:: 2**scale, :: 2**scale] for scale in range(MAX_SCALES)]
    usable = [layer for layer in pyramid[1:] if min(layer.shape) >= 3 and layer.any()]
    if options.scales is None:
        roomy = sum(min(layer.shape) >= _SMALL_WINDOW for layer in usable)
        crowded = sum(int(layer.sum()) > _MOST_COARSEST_PIXELS for layer in pyramid)
        return min(1 + roomy, max(_SCALES, 1 + crowded))
    if options.scales > 1 + len(usable):
        raise InputError(
            f"scales is {options.scales}, which leaves too little of the "
            f"{example.shape[1]}x{example.shape[0]} example; use at most {1 + len(usable)}"
        )
    return options.scales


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


def _decimate(planes: Array, mask: Array | None, index: int, options: Options) -> _Scale:
    step = 2**index
    planes, mask = planes[:, ::step, ::step], None if mask is None else mask[::step, ::step]
    window = options.window or (_LARGE_WINDOW if planes[0].size > _SMALL_EXAMPLE else _SMALL_WINDOW)
    rows, columns = (-(-side // step) for side in options.shape)
    largest_window = (min(planes.shape[1:]) - 1) | 1
    return _Scale(index, planes, mask, (rows, columns), min(window, largest_window))


def _sample_scales(planes: Array, mask: Array | None, count: int, options: Options) -> list[Array]:
    """The output's levels in each channel."""
    coarsest = _decimate(planes, mask, count - 1, options)
    outputs = _sample_jointly(coarsest, options) if count > 1 else _sample(coarsest, None, options)
    for index in reversed(range(count - 1)):
        outputs = _sample(_decimate(planes, mask, index, options), outputs, options)
    return outputs


def _sample_jointly(scale: _Scale, options: Options) -> list[Array]:
    """One run for all channels, with a level for each colour, if there are few enough colours.

    Channels that start apart recall different places of the example, which shows as ghosts.
    """
    codes = np.ravel_multi_index(tuple(scale.planes), [MAX_LEVELS] * len(scale.planes))
    _, member, joint = np.unique(codes, return_index=True, return_inverse=True)
    if len(member) > MAX_LEVELS or not _tables_fit(scale.window, len(member)):
        return _sample(scale, None, options)
    (output,) = _sample(replace(scale, planes=joint.reshape(1, *codes.shape)), None, options)
    return [plane.ravel()[member][output] for plane in scale.planes]


def _sample(scale: _Scale, coarser: list[Array] | None, options: Options) -> list[Array]:
    """Runs the channels side by side, and reports when all have ended a sweep."""
    runs = []
    for channel, plane in enumerate(scale.planes):
        target = target_of(plane, scale.mask)
        # The matrix of -d is the transpose of that of d, and just as far from its target.
        offsets = window_offsets(scale.window)[scale.window**2 // 2 :]
        if options.ica:
            offsets = offsets[independent_matrices(target.matrices(offsets))]
        start = None if coarser is None else coarser[channel]
        key = derive(options.seed, scale.index, channel)
        runs.append(Run(target, offsets, scale.shape, start, key, options.threshold or 0.0))
    stage = f"sample {scale.shape[1]}x{scale.shape[0]}"
    # A scale is three quarters of the work up to its end, in an unknown number of sweeps.
    end, left = 0.25**scale.index, 0.75
    active = [run.steps() for run in runs]
    while active:
        active = _advance_a_sweep(active, options.threads)
        left *= _SHARE_LEFT_BY_A_SWEEP if active else 0
        options.report(end * (1 - left), stage, sum(run.distances[-1] for run in runs) / len(runs))
    return [run.output for run in runs]


def _advance_a_sweep(runs: list[Iterator[bool]], threads: int) -> list[Iterator[bool]]:
    """The runs that have not stopped. Threads come back after every step, to let Ctrl-C in."""
    going = []
    while runs:
        states = list(
            zip(runs, map_threads(lambda run: next(run, None), runs, threads), strict=True)
        )
        going += [run for run, swept in states if swept]
        runs = [run for run, swept in states if swept is False]
    return going
