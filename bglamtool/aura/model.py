"""The synthesis model: at each scale, a partition's colours and its sparse aura matrices."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bglamtool.aura.offsets import window_offsets
from bglamtool.aura.partition import Partition, partition_pixels
from bglamtool.aura.source import Example, Level, source_of
from bglamtool.aura.sparse import CHILD_OFFSETS, SparseMatrices, count_sparse
from bglamtool.core.arrays import Array, as_image, check_window_fits, used_pixels
from bglamtool.core.errors import InputError, check_integer, check_window
from bglamtool.core.limits import MAX_EXAMPLE_PIXELS, MAX_MATRIX_ENTRIES
from bglamtool.core.memory import check_memory
from bglamtool.core.threads import map_threads, thread_count
from bglamtool.imaging.channels import Channels
from bglamtool.imaging.crispness import is_crisp
from bglamtool.imaging.holes import blanked

# The coarsest scale decides what goes where. At the finer ones, the parents see what lies further.
LAYOUT_WINDOW, DETAIL_WINDOW = 5, 3
_LARGEST_LABEL, _LARGEST_FINEST_LABEL = 4, 12
# A label is drawn in one colour, so at the finest scale its pixels must agree in colour above all.
_NEIGHBOUR_WEIGHT, _FINEST_NEIGHBOUR_WEIGHT = 0.5, 0.15
_GUIDE_WEIGHT = 1.0


class Scale(NamedTuple):
    colours: Array
    """(label, channel): the mean appearance."""
    guides: Array
    """(label, channel): the mean guides; there may be none."""
    sizes: Array
    """The summed weight of each label's pixels."""
    neighbours: SparseMatrices
    from_parents: SparseMatrices | None
    """The next coarser scale's labels against these, at `CHILD_OFFSETS`. None at the coarsest."""


@dataclass(frozen=True)
class Model:
    """What the `aura` sampler needs of an example. Get one from `build_model` or `load_model`."""

    example_shape: tuple[int, ...]
    """The shape of the example's array. An output has twice its sides by default."""
    palette: Array
    """(label, channel): what the finest labels are drawn as, in the example's type."""
    scales: tuple[Scale, ...]
    """Finest first."""
    waves: Array
    """The example's lattice, if it has one."""
    reference: Mapping[str, Array] = field(default_factory=dict)
    """The matrices that a verdict compares with, if they were saved with the model."""


def model_of(
    example: ArrayLike,
    *,
    mask: ArrayLike | None = None,
    window: int | None = None,
    levels: int | None = None,
    scales: int | None = None,
    threads: int | None = None,
) -> Model:
    """The model without its reference; see `build_model`."""
    image = as_image(example, "the example")
    check_example(image, window)
    check_example_fits(image.shape[0] * image.shape[1], refine=False)
    used = used_pixels(image, mask)
    channels = Channels.fit([image], [used])
    narrow = blanked(channels.narrow(image), used)
    crisp = frozenset([0] if is_crisp(image, used, False) else [])
    source = source_of([Example((narrow,), used, crisp=crisp)], scales, window)
    built, finest = build_scales(source.levels, 0, window, levels, thread_count(threads))
    (palette,) = source.palettes(finest)
    return Model(np.shape(example), channels.widen(palette), built, source.waves)


def check_example(image: Array, window: int | None, name: str = "the example") -> None:
    check_window_fits(image.shape, LAYOUT_WINDOW if window is None else check_window(window), name)
    check_example_pixels(image.shape[0], image.shape[1], f"{name} is")


def check_example_pixels(rows: int, columns: int, subject: str) -> None:
    if rows * columns > MAX_EXAMPLE_PIXELS:
        raise InputError(
            f"{subject} {columns}x{rows}; "
            f"crop or shrink to at most {MAX_EXAMPLE_PIXELS:,} pixels (4096x4096)"
        )


def check_example_fits(pixels: int, refine: bool) -> None:
    """Refinement spares the finest scales their partitions and matrices."""
    check_memory((80 if refine else 200) * pixels, f"an example of {pixels:,} pixels")


def build_scales(
    pyramid: Sequence[Level], finest: int, window: int | None, levels: int | None, threads: int
) -> tuple[tuple[Scale, ...], Partition]:
    """The scales of `pyramid` from number `finest` up, and the partition of the first of them."""
    numbers = range(finest, len(pyramid))
    windows = {
        n: window or (LAYOUT_WINDOW if n == len(pyramid) - 1 else DETAIL_WINDOW) for n in numbers
    }
    pixels = int(np.count_nonzero(pyramid[finest].weights))
    if pixels * (windows[finest] ** 2 - 1) > MAX_MATRIX_ENTRIES:
        raise InputError(
            f"window {windows[finest]} is too large for this example; use a smaller one"
        )

    def partition(number: int) -> Partition:
        level = pyramid[number]
        largest = _LARGEST_LABEL if number else _LARGEST_FINEST_LABEL
        if levels is not None and number == finest:
            # Leaves end up about two thirds full.
            largest = max(2, 3 * pixels // (2 * check_integer("levels", levels, 2, 2**24)))
        weight = _NEIGHBOUR_WEIGHT if number else _FINEST_NEIGHBOUR_WEIGHT
        colours, extra = level.appearance[..., :-1], None
        if number:
            guides = level.guides * (_GUIDE_WEIGHT * colours[level.weights > 0].std(axis=0).sum())
            extra = np.concatenate([level.appearance[..., -1:], guides], axis=2)
        return partition_pixels(colours, level.weights > 0, largest, weight, extra)

    partitions = dict(zip(numbers, map_threads(partition, numbers, threads), strict=True))

    def scale(number: int) -> Scale:
        level, own, parent = pyramid[number], partitions[number], partitions.get(number + 1)
        return Scale(
            own.means(level.appearance),
            own.means(level.guides),
            own.sums(level.weights).astype(np.float32),
            count_sparse(own, own, level.weights, window_offsets(windows[number])),
            None if parent is None else count_sparse(parent, own, level.weights, CHILD_OFFSETS, 2),
        )

    return tuple(map_threads(scale, numbers, threads)), partitions[finest]
