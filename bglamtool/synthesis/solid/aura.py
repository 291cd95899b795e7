"""The tuned solid sampler: anneals a volume, coarse to fine, until it has the example's counts."""

from collections.abc import Sequence
from math import prod
from typing import NamedTuple

import numpy as np

from bglamtool._kernels.annealing import MOST_LEVELS
from bglamtool.arrays import Array
from bglamtool.errors import check_integer
from bglamtool.synthesis.seeds import derive, uniform
from bglamtool.synthesis.solid.aura_annealing import Annealer
from bglamtool.synthesis.solid.aura_counts import as_table
from bglamtool.synthesis.solid.aura_palette import Palette, quantize
from bglamtool.synthesis.solid.aura_targets import Example, Reach, Targets, read_targets
from bglamtool.synthesis.solid.options import SolidOptions
from bglamtool.synthesis.solid.views import Views


class Recipe(NamedTuple):
    scales: int
    radius: int
    lags: tuple[int, ...]
    strides: tuple[int, ...]
    sweeps: tuple[int, ...]
    hot: float
    cold: float
    freedom: float
    pair_weight: float
    block_weight: float
    hist: float = 100
    floor: float = 1
    learn: float = 0
    coarse_hot: float = 1
    near: float = 1


_LABELS = Recipe(3, 1, (2, 4), (1, 2), (10, 30, 60), 0.5, 0.05, 0.02, 3, 1)
_PHOTOGRAPHS = Recipe(3, 2, (), (1,), (6, 12, 20), 0.5, 0.05, 1, 1, 1)
_LEVELS = 32


def synthesize_aura(views: Views, options: SolidOptions) -> Array:
    """A solid whose slices across each axis have the counts of that axis's view."""
    given = {
        tuple(axis for axis in range(3) if axis != across): view
        for across, view in enumerate(views)
        if view is not None
    }
    return _synthesize(given, options)


def synthesize_aura_from_volume(volume: Array, options: SolidOptions) -> Array:
    """A solid with the counts of a (plane, row, column, channel) example, at offsets in 3D."""
    return _synthesize({(0, 1, 2): volume}, options)


def estimate_bytes(shape: Sequence[int], channels: int) -> int:
    return prod(shape) * (10 + channels)


def _synthesize(given: dict[tuple[int, ...], Array], options: SolidOptions) -> Array:
    levels = _LEVELS if options.levels is None else options.levels
    palette, grids = quantize(list(given.values()), check_integer("levels", levels, 2, MOST_LEVELS))
    examples = [Example(grid, axes) for axes, grid in zip(given, grids, strict=True)]
    recipe = _LABELS if palette.is_labels else _PHOTOGRAPHS
    radius = recipe.radius if options.window is None else options.window // 2
    reach = Reach(radius, recipe.lags, recipe.strides, options.diagonals)
    scales = options.scales or recipe.scales
    shapes = [tuple(-(-side >> scale) for side in options.shape) for scale in range(scales)]
    sweeps = [recipe.sweeps[min(scale, len(recipe.sweeps) - 1)] for scale in range(scales)]
    work, done = sum(count * prod(shape) for count, shape in zip(sweeps, shapes, strict=True)), 0
    volume = _noise(shapes[-1], palette.shares, derive(options.seed, scales))
    for scale, shape in reversed(list(enumerate(shapes))):
        targets = read_targets(examples, palette, reach, shape, 2**scale, options.threads)
        annealer = _annealer(_enlarged(volume, shape), targets, palette, recipe, options.threads)
        hot = recipe.hot * (recipe.coarse_hot if scale else 1)
        for sweep, temperature in enumerate(np.geomspace(hot, recipe.cold, sweeps[scale])):
            annealer.sweep(temperature, recipe.freedom, derive(options.seed, scale, sweep), recipe.learn)
            done += prod(shape)
            options.report(done / work, "sample {2}x{1}x{0}".format(*shape), annealer.distance)
        volume = annealer.volume
    return palette.colours[volume]


def _annealer(volume, targets, palette, recipe, threads) -> Annealer:
    target = volume.size * as_table(palette.shares, targets.matrices, targets.blocks)
    weights = as_table(
        np.full_like(palette.shares, recipe.hist),
        np.full_like(targets.matrices, recipe.pair_weight) * np.where(np.abs(targets.stencils.offsets).sum(axis=1) == 1, recipe.near, 1)[:, None, None],
        np.full_like(targets.blocks, recipe.block_weight),
    )
    floor = 1 + recipe.floor * volume.size / targets.samples
    return Annealer(volume, targets.stencils, target, weights, floor, threads)


def _noise(shape: tuple[int, ...], shares: Array, key: int) -> Array:
    volume = np.empty(shape, np.uint8)
    for index, plane in enumerate(volume):
        plane.flat = np.searchsorted(np.cumsum(shares)[:-1], uniform(derive(key, index), plane.size))
    return volume


def _enlarged(volume: Array, shape: tuple[int, ...]) -> Array:
    for axis, side in enumerate(shape):
        volume = volume.take(np.arange(side) * volume.shape[axis] // side, axis)
    return volume
