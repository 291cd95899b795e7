"""The sparse multiscale sampler: labels from aura matrices alone, from coarse to fine."""

from collections.abc import Callable, Sequence

import numpy as np

from bglamtool._kernels.sampler import DEFICIT_UNIT, Sampler
from bglamtool.arrays import Array
from bglamtool.aura.model import Scale
from bglamtool.aura.sparse import SparseMatrices
from bglamtool.imaging.packing import Packing, total_variance
from bglamtool.imaging.pyramid import halved_shape
from bglamtool.synthesis.seeds import derive, uniform

Report = Callable[[float, str, float], None]

_COARSEST_SWEEPS, _SWEEPS = 20, 3
# Votes lost for a surround that is off by the example's variance at one neighbour.
_SURROUND_WEIGHT = 0.5
# Only labels with this share of the leading vote have their surround compared.
_SHORTLIST = 0.25


def sample_labels(
    scales: Sequence[Scale], shape: tuple[int, int], key: int, report: Report
) -> Array:
    """An image of `shape` that tiles, in the labels of `scales[0]`."""
    labels = None
    for number, scale in reversed(list(enumerate(scales))):
        size, scale_key = halved_shape(shape, number), derive(key, len(scales) - number)
        sampler, labels, deficits = start_scale(scale, size, labels, scale_key)
        sweeps = _COARSEST_SWEEPS if scale.from_parents is None else _SWEEPS
        for sweep in range(sweeps):
            changed = sampler.sweep(derive(scale_key, sweep))
            done = (1 + 3 * (sweep + 1) / sweeps) / 4 ** (number + 1)
            pairs = labels.size * len(scale.neighbours.offsets)
            report(done, f"sample {size[1]}x{size[0]}", distance_of(deficits, pairs))
            if not changed:
                break
    assert labels is not None
    return labels


def start_scale(
    scale: Scale, shape: tuple[int, int], parents: Array | None, key: int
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
    if parents is None or scale.from_parents is None:
        bounds = scale.sizes.cumsum(dtype=np.float64)
        labels[:] = np.searchsorted(bounds, uniform(key, labels.size).reshape(shape) * bounds[-1])
    else:
        sampler.set_parents(parents, scale.from_parents.starts, scale.from_parents.columns)
        sampler.inherit(key)
    sampler.count()
    return sampler, labels, deficits


def target_counts(matrices: SparseMatrices, pixels: int) -> Array:
    """Each entry as an output of `pixels` should have it, in the kernel's units."""
    links = matrices.links()
    totals = np.bincount(links, matrices.counts, len(matrices.offsets))
    factors = pixels * DEFICIT_UNIT / np.maximum(totals, 1e-30)
    return np.rint(matrices.counts * factors[links]).astype(np.int32)


def distance_of(deficits: Array, pairs: int) -> float:
    """Equation 3.13. Both sides have one total, so what is lacking equals what is in excess."""
    return 2 * float(np.maximum(deficits, 0).sum(dtype=np.int64)) / (pairs * DEFICIT_UNIT)
