"""The sparse multiscale sampler: labels from aura matrices alone, from coarse to fine.

A visit gives a pixel the label with the most votes. Each neighbour selects one row of a matrix,
whose entries vote: a little for being in the example at all, and more while the output lacks that
pair. That lowers the distance of equation 3.13 of Qin's thesis. The coarsest scale starts as noise,
and each finer one from the votes of its parents. See docs/methods/aura.md.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from bglamtool._kernels.sampler import DEFICIT_UNIT, Sampler
from bglamtool.aura.model import Scale
from bglamtool.aura.sparse import SparseMatrices
from bglamtool.core.arrays import Array
from bglamtool.core.seeds import derive, uniform
from bglamtool.imaging.packing import Packing, total_variance
from bglamtool.synthesis.aura.steering import Steering
from bglamtool.synthesis.schedule import fraction_done

Report = Callable[[float, str, float], None]

_COARSEST_SWEEPS, _SWEEPS = 10, 3
# Votes lost for a surround that is off by the example's variance at one neighbour.
_SURROUND_WEIGHT = 0.25
# Only labels with this share of the leading vote have their surround compared.
_SHORTLIST = 0.25
# Votes lost, for each neighbour, to a guide whose cost is the example's variance.
_GUIDE_VOTES = 1.0
_KEPT_WEIGHT = 2.0
_GUIDED_DRAWS = 12


class Guide(NamedTuple):
    own: Array
    """(label, channel)"""
    wanted: Array
    weights: Array
    """Like `wanted`, (row, column, channel)."""


def sample_labels(
    scales: Sequence[Scale], finest: int, steering: Steering, seed: int, report: Report
) -> Array:
    """An image that tiles, in the labels of `scales[0]`, which is level `finest` of the example."""
    labels = None
    for number, scale in reversed(list(enumerate(scales))):
        shape, key = steering.shape_at(finest + number), derive(seed, len(scales) - number)
        guide = _guide(scale, steering, finest + number)
        sampler, labels, deficits = start_scale(scale, shape, labels, key, guide)
        sweeps = _COARSEST_SWEEPS if scale.from_parents is None else _SWEEPS
        for sweep in range(sweeps):
            changed = sampler.sweep(derive(key, sweep))
            done = fraction_done(number, sweep, sweeps)
            pairs = labels.size * len(scale.neighbours.offsets)
            report(done, f"sample {shape[1]}x{shape[0]}", distance_of(deficits, pairs))
            if not changed:
                break
    assert labels is not None
    return labels


def start_scale(
    scale: Scale,
    shape: tuple[int, int],
    parents: Array | None,
    key: int,
    guide: Guide | None = None,
) -> tuple[Sampler, Array, Array]:
    """A sampler ready to sweep, with the labels and deficits that it changes."""
    matrices = scale.neighbours
    packed = Packing.fit(scale.colours)(scale.colours)
    labels = np.empty(shape, np.int32)
    deficits = target_counts(matrices, labels.size)
    sampler = Sampler(
        labels,
        matrices.offsets,
        matrices.starts,
        matrices.columns,
        deficits,
        packed.view(np.uint32).ravel(),
        matrices.mean_surrounds(packed).reshape(len(packed), -1),
        _SURROUND_WEIGHT / total_variance(packed),
        _SHORTLIST,
    )
    if guide is not None:
        sampler.set_guide(*guide)
    if parents is None or scale.from_parents is None:
        labels[:] = _noise(scale.sizes, shape, key, guide)
    else:
        sampler.set_parents(parents, scale.from_parents.starts, scale.from_parents.columns)
        sampler.inherit(key)
    sampler.count()
    return sampler, labels, deficits


def _guide(scale: Scale, steering: Steering, level: int) -> Guide | None:
    if not scale.guides.size and not steering.kept:
        return None
    own = scale.guides
    wanted, weights = steering.guides_at(level, own.shape[1])
    weights = np.broadcast_to(weights, wanted.shape)
    if steering.kept:
        kept = steering.kept[level]
        weight = _KEPT_WEIGHT / (scale.colours.var(axis=0).sum() + 1e-6)
        own, wanted = np.hstack([own, scale.colours]), np.dstack([wanted, kept.appearance])
        weights = np.dstack(
            [weights, np.broadcast_to(kept.mask[..., None] * weight, kept.appearance.shape)]
        )
    weights = weights * (_GUIDE_VOTES * len(scale.neighbours.offsets))
    return Guide(*(np.ascontiguousarray(part, np.float32) for part in (own, wanted, weights)))


def _noise(sizes: Array, shape: tuple[int, int], key: int, guide: Guide | None) -> Array:
    """Labels drawn as often as the example has them; under a guide, the best of several draws."""
    bounds = sizes.cumsum(dtype=np.float64)
    best, least = np.zeros(shape, np.int32), np.full(shape, np.inf)
    for draw in range(_GUIDED_DRAWS):
        chances = uniform(derive(key, _COARSEST_SWEEPS + draw), best.size).reshape(shape)
        drawn = np.searchsorted(bounds, chances * bounds[-1])
        if guide is None:
            return drawn
        cost = np.einsum("yxc,yxc->yx", (guide.own[drawn] - guide.wanted) ** 2, guide.weights)
        best, least = np.where(cost < least, drawn, best), np.minimum(cost, least)
    return best


def target_counts(matrices: SparseMatrices, pixels: int) -> Array:
    """Each entry as an output of `pixels` should have it, in the kernel's units."""
    links = matrices.links()
    totals = np.bincount(links, matrices.counts, len(matrices.offsets))
    factors = pixels * DEFICIT_UNIT / np.maximum(totals, 1e-30)
    return np.rint(matrices.counts * factors[links]).astype(np.int32)


def distance_of(deficits: Array, pairs: int) -> float:
    """Equation 3.13. Both sides have one total, so what is lacking equals what is in excess."""
    return 2 * float(np.maximum(deficits, 0).sum(dtype=np.int64)) / (pairs * DEFICIT_UNIT)
