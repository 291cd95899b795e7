"""The steps of the default method in order: sample the coarse scales, then refine the rest."""

from collections.abc import Sequence

from bglamtool.aura.model import Model, build_scales, check_example_fits
from bglamtool.aura.source import Example, source_of
from bglamtool.core.arrays import Array, size_text
from bglamtool.core.errors import InputError
from bglamtool.core.memory import check_memory
from bglamtool.core.notices import note
from bglamtool.imaging.periods import continued, find_period
from bglamtool.imaging.pyramid import halved_shape
from bglamtool.synthesis.aura import AuraOptions
from bglamtool.synthesis.aura.drawing import Patches, draw_layers, joined
from bglamtool.synthesis.aura.mixing import share_out
from bglamtool.synthesis.aura.refinement import first_level, refine
from bglamtool.synthesis.aura.sampler import Report, sample_labels
from bglamtool.synthesis.aura.shrinking import shrunk, spared_halvings
from bglamtool.synthesis.aura.steering import Kept, steer, steer_around

_LAYOUT_SHARE = 0.2
_BYTES_A_LABEL, _BYTES_A_GUIDE, _BYTES_A_KEPT_PIXEL = 14, 12, 80


def synthesize_aura(examples: Sequence[Example], options: AuraOptions) -> list[Array]:
    if options.painted is not None:
        return _compose(examples, options, options.guide_strength or 1)
    if options.guide_strength is not None:
        raise InputError("guide_strength needs a guide; give one, or leave it out")
    if len(examples) > 1:
        examples, painted = share_out(examples, options.shape, options.seed)
        return _compose(examples, options.replace(painted=painted))
    is_free = options.refine and options.canvas is None
    return (is_free and _drawn_pattern(examples[0], options)) or _compose(examples, options)


def synthesize_from_model(model: Model, options: AuraOptions) -> Array:
    a_pixel = _BYTES_A_LABEL + _BYTES_A_GUIDE * model.scales[0].guides.shape[1]
    _check_size(options, a_pixel + model.palette[0].nbytes)
    steering = steer(options.shape, model.waves, options.seed)
    return model.palette[sample_labels(model.scales, 0, steering, options.seed, options.report)]


def _check_fits(examples: Sequence[Example], options: AuraOptions, halvings: int) -> None:
    a_pixel = _BYTES_A_LABEL / 4**halvings + sum(layer[0, 0].nbytes for layer in examples[0].layers)
    a_pixel += _BYTES_A_KEPT_PIXEL * (options.canvas is not None)
    _check_size(options, int(a_pixel))
    check_example_fits(
        sum(example.used.size for example in examples) // 4**halvings, bool(options.refine)
    )


def _check_size(options: AuraOptions, bytes_a_pixel: int) -> None:
    rows, columns = options.shape
    check_memory(bytes_a_pixel * rows * columns, f"size {columns}x{rows}")


def _compose(examples: Sequence[Example], options: AuraOptions, firmness: float = 0) -> list[Array]:
    halvings = spared_halvings(examples) if options.refine else 0
    _check_fits(examples, options, halvings)
    small = [shrunk(example, halvings) for example in examples]
    scales = options.scales and max(1, options.scales - halvings)
    source, canvas = source_of(small, scales, options.window), options.canvas
    if canvas is None:
        shape = halved_shape(options.shape, halvings)
        steering = steer(shape, source.waves, options.seed, options.painted, firmness)
    else:
        around = shrunk(
            Example(canvas.layers, canvas.keep, crisp=source.crisp), halvings, round_up=True
        )
        kept = Kept(source.appearance_of(around.layers, around.used), around.used)
        steering = steer_around(kept, source, options.seed, canvas.tile)
    first = first_level(source) if options.refine else None
    built, partition = build_scales(
        source.levels, first or 0, options.window, options.levels, options.threads
    )
    sampling = _part(options, 0, 1 if first is None else _LAYOUT_SHARE)
    labels = sample_labels(built, first or 0, steering, options.seed, sampling)
    if first is None:
        layers = [palette[labels] for palette in source.palettes(partition)]
    else:
        refining = _part(options, _LAYOUT_SHARE, 1)
        work, weights = refine(source, first, partition, labels, steering, options, refining)
        patches = Patches(work.places, weights, work.stride, halvings)
        layers = draw_layers(examples, source, patches, options.shape, options.threads)
    return layers if canvas is None else joined(layers, canvas, source)


def _drawn_pattern(example: Example, options: AuraOptions) -> list[Array] | None:
    """The exact continuation of an example that repeats exactly, if the size holds one."""
    period = find_period(example.layers, example.used)
    if period is None:
        return None
    rows, columns = (
        max(1, round(side / tile)) * tile
        for side, tile in zip(options.shape, period.tile, strict=True)
    )
    if (rows, columns) != options.shape:
        note(
            f"the pattern repeats every {size_text(period.tile)} pixels, and is bent to tile at "
            f"{size_text(options.shape)}; --size {columns}x{rows} would be exact"
        )
        return None
    _check_size(options, sum(layer[0, 0].nbytes for layer in example.layers))
    options.report(1, "repeat", 0)
    return continued(example.layers, example.used, period, options.shape, options.seed)


def _part(options: AuraOptions, start: float, stop: float) -> Report:
    def report(done: float, stage: str, distance: float) -> None:
        options.report(start + (stop - start) * done, stage, distance)

    return report
