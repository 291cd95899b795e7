"""A whole model: what the sampler needs of an example, and what a verdict needs."""

from dataclasses import replace

from numpy.typing import ArrayLike

from bglamtool.aura.model import Model, model_of
from bglamtool.evaluation.reference import reference_of


def build_model(
    example: ArrayLike,
    *,
    mask: ArrayLike | None = None,
    window: int | None = None,
    levels: int | None = None,
    scales: int | None = None,
    threads: int | None = None,
) -> Model:
    """Partition colours and aura matrices, from which `synthesize` works without the example.

    Only pixels in `mask` count. `levels` is about how many labels the finest partition has. What is
    None is chosen from the example.
    """
    model = model_of(
        example, mask=mask, window=window, levels=levels, scales=scales, threads=threads
    )
    side = 5 if min(model.example_shape[:2]) >= 5 else 3
    reference = reference_of(example, mask=mask, window=side, threads=threads)
    return replace(model, reference=reference.to_arrays())
