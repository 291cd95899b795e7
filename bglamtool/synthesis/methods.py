"""The table of methods, and the one function in front of them."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module

import numpy as np
from numpy.typing import ArrayLike

from bglamtool.arrays import Array, as_image
from bglamtool.aura.model import Model, check_example
from bglamtool.errors import InputError, check_choice
from bglamtool.limits import MAX_OUTPUT_PIXELS
from bglamtool.synthesis.aura import synthesize_from_model
from bglamtool.synthesis.options import Options, ProgressCallback
from bglamtool.threads import thread_count


@dataclass(frozen=True)
class Method:
    module: str
    function: str
    takes: tuple[str, ...]
    """The options that it reads, beyond those that every method does."""

    def load(self) -> Callable[[Array, Options], Array]:
        return getattr(import_module(f"bglamtool.synthesis.{self.module}"), self.function)


_SAMPLER_OPTIONS = ("window", "levels", "scales")
METHODS = {
    "aura": Method("aura", "synthesize_aura", _SAMPLER_OPTIONS),
    "aura-classic": Method(
        "classic", "synthesize_classic", (*_SAMPLER_OPTIONS, "threshold", "ica")
    ),
}


def synthesize(
    example: ArrayLike | Model,
    size: int | tuple[int, int] | None = None,
    *,
    method: str = "aura",
    seed: int = 0,
    refine: bool = True,
    window: int | None = None,
    levels: int | None = None,
    scales: int | None = None,
    threshold: float | None = None,
    ica: bool = False,
    threads: int | None = None,
    progress: ProgressCallback | None = None,
) -> Array:
    """A new texture like `example` that tiles, with the example's channels and type.

    `size` is a side or (rows, columns); by default, twice the example's. A `Model` gives what its
    example gives with `refine=False`. Options that are None are chosen from the example.
    """
    check_choice("method", method, METHODS)
    example_shape = example.example_shape if isinstance(example, Model) else np.shape(example)
    image = None if isinstance(example, Model) else as_image(example, "the example")
    options = Options(
        output_shape(size, example_shape),
        seed,
        thread_count(threads),
        window,
        levels,
        scales,
        refine,
        threshold,
        ica,
        progress,
    )
    if isinstance(example, Model):
        if method != "aura":
            raise InputError(f"a model is for the method aura; give {method} the example itself")
        _refuse_unused(options, (), "a model, which is already built")
        result = synthesize_from_model(example, options)
    else:
        assert image is not None
        _refuse_unused(options, METHODS[method].takes, f"the method {method}")
        check_example(image, window)
        result = METHODS[method].load()(image, options)
    return result[..., 0] if len(example_shape) == 2 else result


def output_shape(
    size: int | tuple[int, int] | None, example_shape: tuple[int, ...]
) -> tuple[int, int]:
    if size is None:
        factor = 2 if 4 * example_shape[0] * example_shape[1] <= MAX_OUTPUT_PIXELS else 1
        return factor * example_shape[0], factor * example_shape[1]
    if not isinstance(size, tuple | list):
        return size, size
    if len(size) != 2:
        raise InputError(f"size is {size}; use one side, or (rows, columns)")
    return size[0], size[1]


def _refuse_unused(options: Options, takes: tuple[str, ...], taker: str) -> None:
    for name in sorted({name for method in METHODS.values() for name in method.takes}):
        value = getattr(options, name)
        if name not in takes and value is not None and value is not False:
            raise InputError(f"{name} does not apply to {taker}; leave it out")
