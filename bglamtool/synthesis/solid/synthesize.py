"""The one function in front of every solid method."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bglamtool.aura.model import Model
from bglamtool.core.arrays import Array, as_volume, size_text
from bglamtool.core.errors import InputError, check_choice, refuse_unused
from bglamtool.core.memory import check_memory
from bglamtool.core.threads import thread_count
from bglamtool.imaging.encoding import Encoding
from bglamtool.synthesis.examples import examples_of
from bglamtool.synthesis.options import ProgressCallback
from bglamtool.synthesis.solid.options import SolidOptions
from bglamtool.synthesis.solid.preparation import (
    is_volume,
    narrowed_together,
    one_or_three,
    stand_in_for,
    views_of,
)
from bglamtool.synthesis.solid.table import METHODS
from bglamtool.synthesis.synthesize import synthesize
from bglamtool.synthesis.table import Method, options_set

SolidExample = ArrayLike | Model


def synthesize3d(
    example: SolidExample | Sequence[SolidExample],
    size: int | tuple[int, int, int] = 64,
    *,
    method: str | None = None,
    seed: int = 0,
    window: int | None = None,
    levels: int | None = None,
    scales: int | None = None,
    threshold: float | None = None,
    diagonals: bool = False,
    iterations: int | None = None,
    threads: int | None = None,
    progress: ProgressCallback | None = None,
    **more: object,
) -> Array:
    """A (plane, row, column[, channel]) volume like `example` that tiles on all three axes.

    An option that is None is chosen from the example. One that the method does not read is refused.

    Args:
        example: An image or a `Model`; three, for the slices across x (columns), y (rows) and z
            (planes); or a volume.
        size: A side, or (planes, rows, columns).
        method: "optimize", "aura", "aura-classic", "heeger-bergen" or "wei-levoy". By default,
            label images and volumes go to "aura", and other images to "optimize".
        seed: Another seed gives another volume.
        window: The odd side of the square of offsets or neighbours.
        levels: For "aura" and "aura-classic": the levels of the partition.
        scales: How many resolutions are used, each half the last.
        threshold: For "aura" and "aura-classic": stop at this distance, from 0 to 2.
        diagonals: For "aura": constrain the diagonal planes too.
        iterations: For "heeger-bergen" and "wei-levoy": the rounds at each scale.
        threads: How many threads to use; by default all cores. The result is the same.
        progress: A function that gets a `Progress` after each sweep.
        **more: Any further option that the method declares.

    >>> pores = np.random.default_rng(0).random((32, 32)) < 0.3
    >>> synthesize3d(pores, (8, 16, 16)).shape
    (8, 16, 16)
    """
    own = options_set(METHODS, locals(), more)
    settings: dict[str, Any] = {
        "seed": seed,
        "threads": thread_count(threads),
        "progress": progress,
    }
    examples, is_default = one_or_three(example), method is None
    method = choose_method(examples, diagonals) if method is None else method
    chosen = METHODS[check_choice("method", method, METHODS)]
    refuse_unused(own.keys() - chosen.takes, f"the method {method}")
    options = chosen.options(size, **settings, **own)

    if is_volume(examples[0]):
        if method != "aura":
            raise InputError(f"{method} cannot learn from a volume; use aura, or give it slices")
        volume = as_volume(examples[0], "the example")
        _check_fits(chosen, volume, options)
        (rows,), kind = narrowed_together([volume.reshape(-1, *volume.shape[2:])])
        volume = rows.reshape(*volume.shape[:3], -1)
        result = kind.widen(chosen.load("synthesize_aura_from_volume")(volume, options))
        return result[..., 0] if np.ndim(examples[0]) == 3 else result
    images = [stand_in_for(e) if isinstance(e, Model) else e for e in examples]
    layers = [item.layers[0] for item in examples_of(images, None, None, window)]
    _check_fits(chosen, layers[0], options)
    layers, kind = narrowed_together(layers)
    if is_default and len(layers) == 1 and _is_ruled(layers[0]):
        # Stripes have an exact solid, which no sampler finds without steps in its layers.
        face = synthesize(layers[0], options.shape[1:], **settings)
        result = np.repeat(face[None], options.shape[0], axis=0)
    else:
        result = chosen.load()(views_of(layers), options)
    return result[..., 0] if all(np.ndim(image) == 2 for image in images) else kind.widen(result)


def choose_method(examples: Sequence[Any], diagonals: bool) -> str:
    def is_labels(example: Any) -> bool:
        pixels = example.palette if isinstance(example, Model) else None
        if pixels is None:
            (item,) = examples_of([example], None, None, 3)
            pixels = item.layers[0][item.used]
        return Encoding.fit(pixels).phases is not None

    return (
        "aura"
        if diagonals or is_volume(examples[0]) or all(map(is_labels, examples))
        else "optimize"
    )


def _is_ruled(image: Array) -> bool:
    """Whether every row, or every column, is the same."""
    return bool((image == image[:1]).all() or (image == image[:, :1]).all())


def _check_fits(method: Method, example: Array, options: SolidOptions) -> None:
    needed = method.load("estimate_bytes")(options, example.shape[-1], example.itemsize)
    check_memory(needed, f"size {size_text(options.shape)}")
    options.check_size()
