"""From noise to texture: projections at half size, then at full size, then a short descent.

A texture is taken to be any image with the example's statistics in a complex steerable pyramid.
Each projection changes the image so that one family of them is met, and the families take turns
(Portilla and Simoncelli 1999, section 3).
"""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from bglamtool.aura.source import Example
from bglamtool.core.arrays import Array
from bglamtool.core.memory import check_memory
from bglamtool.core.seeds import derive, uniform
from bglamtool.imaging.steerable import halved
from bglamtool.synthesis.portilla_simoncelli import PortillaSimoncelliOptions
from bglamtool.synthesis.portilla_simoncelli.bands import Layout
from bglamtool.synthesis.portilla_simoncelli.colours import Colours, fit_colours
from bglamtool.synthesis.portilla_simoncelli.constraints import (
    Restore,
    known_frequencies,
    known_pixels,
)
from bglamtool.synthesis.portilla_simoncelli.descent import MEMORY, descend
from bglamtool.synthesis.portilla_simoncelli.misfit import misfit
from bglamtool.synthesis.portilla_simoncelli.model import Model, layout_for, model_of, resampled
from bglamtool.synthesis.portilla_simoncelli.projections import (
    impose_bands,
    impose_pixels,
    impose_residuals,
)
from bglamtool.synthesis.portilla_simoncelli.statistics import Statistics

# A colour round costs over three times as much, and the last few change little that can be seen.
_GRAY_ITERATIONS, _COLOUR_ITERATIONS = 20, 14
_MOMENTUM = 0.8
# Beside what is known the noise is faint, so that structure grows out from there.
_FAINT = 0.2
_LEAST_SIDE_TO_HALVE = 64
_FLOATS_A_BAND_PIXEL = 18

Steps = Iterator[tuple[float, Array]]
"""What each step lowers, and the planes after it."""


def synthesize_portilla_simoncelli(
    examples: Sequence[Example], options: PortillaSimoncelliOptions
) -> list[Array]:
    layout, colours = layout_for(examples, options), fit_colours(examples)
    count = len(colours.spreads)
    _check_size(examples, options, count, layout)
    if count:
        model = model_of(examples, colours, layout)
        noise = _white_noise((count, *options.shape), options.seed)
        restore = _restorer(colours, options)
        if restore is None:
            planes = _from_noise(noise, model, options)
        else:
            steps = _rounds(restore(_FAINT * noise), model, model.statistics(), restore)
            planes = _run(steps, 2 * _iterations(options, count), "project", (0, 1), options)
    else:
        planes = np.zeros((0, *options.shape), np.float32)
        options.report(1, "project", 0)
    image = colours.to_pixels(planes)
    if options.canvas is not None:
        image[options.canvas.keep] = options.canvas.layers[0][options.canvas.keep]
    return [image]


def _from_noise(planes: Array, model: Model, options: PortillaSimoncelliOptions) -> Array:
    rounds = _iterations(options, len(planes))
    # Large structures form slowest, and at half size a round costs a quarter.
    if model.layout.scales > 1 and min(options.shape) >= _LEAST_SIDE_TO_HALVE:
        half, start = model.without_finest_scale(), resampled(planes, halved(options.shape))
        steps = _rounds(start / start.std(), half, half.statistics())
        planes = resampled(_run(steps, rounds, "project", (0, 0.15), options), options.shape)
    target = model.statistics()
    planes = _run(_rounds(planes, model, target), rounds, "project", (0.15, 0.6), options)
    steps = descend(lambda trial: misfit(trial, target, model.directions, model.layout), planes)
    # In colour each step costs more, and little of what the later ones gain can be seen.
    planes = _run(steps, rounds // len(planes) + 1, "descend", (0.6, 1), options)
    planes = impose_residuals(planes, target, model.layout)
    impose_pixels(planes, model.directions, target.pixels)
    return planes


def _rounds(
    planes: Array, model: Model, target: Statistics, restore: Restore | None = None
) -> Steps:
    previous = planes
    while True:
        ahead = planes + _MOMENTUM * (planes - previous)
        previous, planes = planes, impose_bands(ahead, target, model.layout)
        impose_pixels(planes, model.directions, target.pixels)
        planes = planes if restore is None else restore(planes)
        yield float(np.std(planes - previous)), planes


def _run(
    steps: Steps,
    count: int,
    name: str,
    span: tuple[float, float],
    options: PortillaSimoncelliOptions,
) -> Array:
    for done, (distance, planes) in enumerate(islice(steps, count), 1):
        fraction = span[1] - (span[1] - span[0]) * (1 - done / count)
        options.report(fraction, f"{name} {planes.shape[2]}x{planes.shape[1]}", distance)
    return planes


def _iterations(options: PortillaSimoncelliOptions, planes: int) -> int:
    return options.iterations or (_GRAY_ITERATIONS if planes == 1 else _COLOUR_ITERATIONS)


def _restorer(colours: Colours, options: PortillaSimoncelliOptions) -> Restore | None:
    if options.canvas is not None:
        return known_pixels(options.canvas, colours)
    if options.coarse is not None:
        return known_frequencies(colours.to_planes(options.coarse), options.shape)
    return None


def _white_noise(shape: tuple[int, int, int], seed: int) -> Array:
    planes = np.empty(shape, np.float32)
    for number, plane in enumerate(planes):
        radius, turn = (uniform(derive(seed, number, part), plane.size) for part in (0, 1))
        plane.flat[:] = np.sqrt(-2 * np.log1p(-radius)) * np.cos(2 * np.pi * turn)
    return planes


def _check_size(
    examples: Sequence[Example], options: PortillaSimoncelliOptions, planes: int, layout: Layout
) -> None:
    floats = planes * (layout.orientations * _FLOATS_A_BAND_PIXEL + 3 * MEMORY)
    floats += 8 * layout.orientations  # The filters.
    shapes = {"an example": max((item.used.shape for item in examples), key=np.prod)}
    for name, (rows, columns) in (shapes | {"an output": options.shape}).items():
        check_memory(4 * floats * rows * columns, f"{name} of {columns}x{rows}")
