"""The synthesis model: at each scale, a partition's colours and its sparse aura matrices."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from bglamtool.arrays import Array, as_image, check_window_fits, texture_mask
from bglamtool.aura.offsets import check_window, window_offsets
from bglamtool.aura.partition import Partition, partition_pixels
from bglamtool.aura.source import Source, make_source, source_pyramid
from bglamtool.aura.sparse import CHILD_OFFSETS, SparseMatrices, count_sparse
from bglamtool.errors import InputError, check_integer
from bglamtool.imaging.encoding import Encoding
from bglamtool.limits import MAX_EXAMPLE_PIXELS, MAX_MATRIX_ENTRIES
from bglamtool.threads import map_threads, thread_count

LAYOUT_WINDOW, DETAIL_WINDOW = 5, 3
LAYOUT_SCALES = 2
"""This many of the coarsest scales decide what goes where. The finer ones only add detail."""

_LARGEST_LABEL, _LARGEST_FINEST_LABEL = 4, 12
# A label is drawn in one colour, so at the finest scale its pixels must agree in colour above all.
_NEIGHBOUR_WEIGHT, _FINEST_NEIGHBOUR_WEIGHT = 0.5, 0.15


@dataclass(frozen=True)
class Scale:
    colours: Array
    """(label, channel): mean colours, from 0 to 1."""
    sizes: Array
    """The summed weight of each label's pixels."""
    neighbours: SparseMatrices
    from_parents: SparseMatrices | None
    """The next coarser scale's labels against these, at `CHILD_OFFSETS`. None at the coarsest."""


@dataclass(frozen=True)
class Model:
    """What the `aura` sampler needs of an example. Get one from `build_model` or `load_model`."""

    example_shape: tuple[int, ...]
    palette: Array
    """(label, channel): what the finest labels are drawn as, in the example's type."""
    scales: tuple[Scale, ...]
    """Finest first."""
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
    used = texture_mask(image, mask)
    encoding = Encoding.fit(image.reshape(-1, image.shape[2]) if used is None else image[used])
    pyramid = source_pyramid(make_source(encoding.encode(image), used), scales)
    built, _ = build_scales(pyramid, 0, window, levels, thread_count(threads))
    return Model(np.shape(example), encoding.decode(built[0].colours), built)


def check_example(image: Array, window: int | None) -> None:
    check_window_fits(image.shape, LAYOUT_WINDOW if window is None else check_window(window))
    if image.shape[0] * image.shape[1] > MAX_EXAMPLE_PIXELS:
        raise InputError(
            f"the example is {image.shape[1]}x{image.shape[0]}; "
            f"crop or shrink it to at most {MAX_EXAMPLE_PIXELS:,} pixels (4096x4096)"
        )


def build_scales(
    pyramid: Sequence[Source], finest: int, window: int | None, levels: int | None, threads: int
) -> tuple[tuple[Scale, ...], Partition]:
    """The scales of `pyramid` from number `finest` up, and the partition of the first of them."""
    numbers = range(finest, len(pyramid))
    first_layout = len(pyramid) - LAYOUT_SCALES
    windows = {
        n: window or (LAYOUT_WINDOW if n >= first_layout else DETAIL_WINDOW) for n in numbers
    }
    pixels = int(np.count_nonzero(pyramid[finest].weights))
    if pixels * (windows[finest] ** 2 - 1) > MAX_MATRIX_ENTRIES:
        raise InputError(
            f"window {windows[finest]} is too large for this example; use a smaller one"
        )

    def partition(number: int) -> Partition:
        source = pyramid[number]
        largest = _LARGEST_LABEL if number else _LARGEST_FINEST_LABEL
        if levels is not None and number == finest:
            # Leaves end up about two thirds full.
            largest = max(2, 3 * pixels // (2 * check_integer("levels", levels, 2, 2**24)))
        weight = _NEIGHBOUR_WEIGHT if number else _FINEST_NEIGHBOUR_WEIGHT
        return partition_pixels(source.values, source.weights > 0, largest, weight)

    partitions = dict(zip(numbers, map_threads(partition, numbers, threads), strict=True))

    def scale(number: int) -> Scale:
        source, own, parent = pyramid[number], partitions[number], partitions.get(number + 1)
        return Scale(
            own.means(source.values).astype(np.float32),
            own.sums(source.weights).astype(np.float32),
            count_sparse(own, own, source.weights, window_offsets(windows[number])),
            None if parent is None else count_sparse(parent, own, source.weights, CHILD_OFFSETS, 2),
        )

    return tuple(map_threads(scale, numbers, threads)), partitions[finest]
