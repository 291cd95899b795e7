"""The table of methods, and the one function in front of them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Any, NamedTuple, TypedDict, Unpack, overload

from numpy.typing import ArrayLike

from bglamtool.arrays import Array
from bglamtool.aura.model import Model
from bglamtool.errors import InputError, check_choice
from bglamtool.synthesis.aura import compose, synthesize_from_model
from bglamtool.synthesis.examples import PerExample, examples_of, is_several
from bglamtool.synthesis.material import Material, shaped_like
from bglamtool.synthesis.options import Options, ProgressCallback, output_shape
from bglamtool.synthesis.painting import apply_guide
from bglamtool.synthesis.territories import share_out
from bglamtool.threads import thread_count


class Method(NamedTuple):
    module: str
    function: str
    takes: tuple[str, ...]
    """The options that it reads, beyond those that every method does."""

    def load(self) -> Callable[[Array, Options], Array]:
        return getattr(import_module(f"bglamtool.synthesis.{self.module}"), self.function)


_SAMPLER_OPTIONS = ("window", "levels", "scales")
_CONTROLS = ("mask", "weights", "guide", "example_guide", "mixing examples", "a map")
METHODS = {
    "aura": Method("aura", "synthesize_aura", (*_SAMPLER_OPTIONS, *_CONTROLS)),
    "aura-classic": Method(
        "classic", "synthesize_classic", (*_SAMPLER_OPTIONS, "threshold", "ica")
    ),
}


class _Settings(TypedDict, total=False):
    method: str
    seed: int
    refine: bool
    window: int | None
    levels: int | None
    scales: int | None
    threshold: float | None
    ica: bool
    mask: PerExample
    weights: Sequence[float] | None
    guide: ArrayLike | None
    example_guide: PerExample
    threads: int | None
    progress: ProgressCallback | None


Size = int | tuple[int, int] | None


@overload
def synthesize(
    example: Material | Sequence[Material], size: Size = None, **settings: Unpack[_Settings]
) -> Material: ...


@overload
def synthesize(
    example: ArrayLike | Model, size: Size = None, **settings: Unpack[_Settings]
) -> Array: ...


def synthesize(
    example: ArrayLike | Model | Material | Sequence[Material],
    size: Size = None,
    *,
    method: str = "aura",
    seed: int = 0,
    refine: bool = True,
    window: int | None = None,
    levels: int | None = None,
    scales: int | None = None,
    threshold: float | None = None,
    ica: bool = False,
    mask: PerExample = None,
    weights: Sequence[float] | None = None,
    guide: ArrayLike | None = None,
    example_guide: PerExample = None,
    threads: int | None = None,
    progress: ProgressCallback | None = None,
) -> Array | Material:
    """A new texture like `example` that tiles, with the example's channels and type.

    `example` is an image, a `Material`, a list of either to mix in the shares `weights`, or a
    `Model`, which gives what its example gives with `refine=False`. Only pixels in `mask` are used.
    `guide` says what goes where, in the colours of `example_guide` or else of the example itself.
    With several examples, `mask` and `example_guide` may be lists.

    `size` is a side or (rows, columns); by default the guide's, or twice the example's. Options
    that are None are chosen from the example.
    """
    check_choice("method", method, METHODS)
    tuning: dict[str, Any] = {
        "window": window,
        "levels": levels,
        "scales": scales,
        "threshold": threshold,
    }
    controls = {"mask": mask, "weights": weights, "guide": guide, "example_guide": example_guide}
    given = {name for name, value in (tuning | controls).items() if value is not None}
    given |= {"ica"} if ica else set()

    def options_for(shape: tuple[int, int]) -> Options:
        count = thread_count(threads)
        return Options(shape, refine, ica, seed=seed, threads=count, progress=progress, **tuning)

    if isinstance(example, Model):
        if method != "aura":
            raise InputError(f"a model is for the method aura; give {method} the example itself")
        refuse_unused(given, "a model, which is already built")
        result = synthesize_from_model(
            example, options_for(output_shape(size, example.example_shape))
        )
        return result[..., 0] if len(example.example_shape) == 2 else result

    textures: Sequence[Any] = example if is_several(example) else [example]
    examples = examples_of(textures, mask, weights, window)
    given |= {"mixing examples"} if len(examples) > 1 else set()
    given |= {"a map"} if len(examples[0].layers) > 1 else set()
    refuse_unused(given - set(METHODS[method].takes), f"the method {method}")
    painted = None
    if guide is not None:
        refuse_unused(given & {"weights"}, "a guide, which sets the shares itself")
        examples, painted = apply_guide(examples, guide, example_guide)
        size = painted.shape[:2] if size is None else size
    elif example_guide is not None:
        raise InputError("an example's guide needs a guide for the output; give both")
    options = options_for(output_shape(size, examples[0].used.shape))
    examples = [item for item in examples if item.share]
    if painted is None and len(examples) > 1:
        examples, painted = share_out(examples, options.shape, options.seed)
    if method == "aura":
        layers = compose(examples, options, painted)
    else:
        layers = [METHODS[method].load()(examples[0].layers[0], options)]
    return shaped_like(layers, textures[0])


def refuse_unused(names: set[str], taker: str) -> None:
    if names:
        raise InputError(f"{min(names)} does not apply to {taker}; leave it out")
