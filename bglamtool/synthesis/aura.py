"""The default method."""

from bglamtool.arrays import Array
from bglamtool.aura.model import Model, model_of
from bglamtool.synthesis.options import Options
from bglamtool.synthesis.sampler import sample_labels


def synthesize_aura(example: Array, options: Options) -> Array:
    model = model_of(
        example,
        window=options.window,
        levels=options.levels,
        scales=options.scales,
        threads=options.threads,
    )
    return synthesize_from_model(model, options)


def synthesize_from_model(model: Model, options: Options) -> Array:
    return model.palette[sample_labels(model.scales, options.shape, options.seed, options.report)]
