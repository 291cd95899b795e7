"""The steps of the default method in order: sample the coarse scales, then refine the rest."""

from collections.abc import Sequence

import numpy as np

from bglamtool.aura.model import Model, build_scales, check_example_fits
from bglamtool.aura.source import Example, source_of
from bglamtool.core.arrays import Array
from bglamtool.core.memory import check_memory
from bglamtool.imaging.pyramid import binomial_sums, spread
from bglamtool.synthesis.aura import AuraOptions
from bglamtool.synthesis.aura.mixing import share_out
from bglamtool.synthesis.aura.refinement import first_level, refine
from bglamtool.synthesis.aura.sampler import Report, sample_labels
from bglamtool.synthesis.aura.steering import Kept, steer, steer_around

_LAYOUT_SHARE = 0.2
_BLEND_HALVINGS = 4
_BYTES_A_LABEL, _BYTES_A_CHANNEL, _BYTES_A_GUIDE, _BYTES_A_KEPT_PIXEL = 14, 12, 12, 80


def synthesize_aura(examples: Sequence[Example], options: AuraOptions) -> list[Array]:
    _check_fits(examples, options)
    if options.painted is None and len(examples) > 1:
        examples, painted = share_out(examples, options.shape, options.seed)
        options = options.replace(painted=painted)
    return _compose(examples, options)


def synthesize_from_model(model: Model, options: AuraOptions) -> Array:
    a_pixel = _BYTES_A_LABEL + _BYTES_A_GUIDE * model.scales[0].guides.shape[1]
    _check_size(options, a_pixel + model.palette[0].nbytes)
    steering = steer(options.shape, model.waves, options.seed)
    return model.palette[sample_labels(model.scales, 0, steering, options.seed, options.report)]


def _check_fits(examples: Sequence[Example], options: AuraOptions) -> None:
    channels = sum(layer.shape[2] for layer in examples[0].layers)
    a_pixel = _BYTES_A_LABEL + _BYTES_A_CHANNEL * channels * bool(options.refine)
    a_pixel += _BYTES_A_KEPT_PIXEL * (options.canvas is not None)
    _check_size(options, a_pixel)
    check_example_fits(sum(example.used.size for example in examples), bool(options.refine))


def _check_size(options: AuraOptions, bytes_a_pixel: int) -> None:
    rows, columns = options.shape
    check_memory(bytes_a_pixel * rows * columns, f"size {columns}x{rows}")


def _compose(examples: Sequence[Example], options: AuraOptions) -> list[Array]:
    canvas = options.canvas
    source = source_of(examples, options.scales, options.window)
    if canvas is None:
        steering = steer(options.shape, source.waves, options.seed, options.painted)
    else:
        given, appearance = source.encode(canvas.layers, canvas.keep)
        steering = steer_around(Kept(appearance, canvas.keep), source, options.seed, canvas.tile)
    first = first_level(source) if options.refine else None
    scales, partition = build_scales(
        source.levels, first or 0, options.window, options.levels, options.threads
    )
    sampling = _part(options, 0, 1 if first is None else _LAYOUT_SHARE)
    labels = sample_labels(scales, first or 0, steering, options.seed, sampling)
    if first is not None:
        refining = _part(options, _LAYOUT_SHARE, 1)
        values = refine(source, first, partition, labels, steering, options, refining)
    elif canvas is None:
        return [palette[labels] for palette in source.decode(partition.means(source.values))]
    else:
        values = partition.means(source.values)[labels]
    if canvas is None:
        return source.decode(values)
    # What the synthesis misses beside a kept pixel is made up gradually, so that no edge shows.
    rim = canvas.keep & (binomial_sums(canvas.keep.view(np.uint8)) < 16)
    values = (values + spread(given - values, rim, _BLEND_HALVINGS)).clip(0, 1)
    layers = zip(canvas.layers, source.decode(values), strict=True)
    return [np.where(canvas.keep[..., None], old, new) for old, new in layers]


def _part(options: AuraOptions, start: float, stop: float) -> Report:
    def report(done: float, stage: str, distance: float) -> None:
        options.report(start + (stop - start) * done, stage, distance)

    return report
