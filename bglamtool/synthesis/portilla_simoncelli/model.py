"""Examples as the planes and the layout from which their statistics are measured."""

from collections.abc import Sequence
from math import log2
from typing import NamedTuple

import numpy as np

from bglamtool.aura.source import Example
from bglamtool.core.arrays import Array
from bglamtool.core.errors import InputError
from bglamtool.imaging.steerable import Shape, from_spectrum, halved, resized, to_spectrum
from bglamtool.synthesis.portilla_simoncelli import PortillaSimoncelliOptions
from bglamtool.synthesis.portilla_simoncelli.bands import Layout
from bglamtool.synthesis.portilla_simoncelli.colours import Colours, fit_colours
from bglamtool.synthesis.portilla_simoncelli.convergence import decibels
from bglamtool.synthesis.portilla_simoncelli.periodic import periodic_example
from bglamtool.synthesis.portilla_simoncelli.statistics import Statistics, measure, mix

_WINDOW, _WIDEST_WINDOW = 7, 15
_ORIENTATIONS = 4
_MOST_SCALES = 6
_LOWPASS_SIDE = 8


class Model(NamedTuple):
    examples: list[Array]
    """Periodic planes."""
    shares: list[float]
    directions: Array
    layout: Layout

    def statistics(self) -> Statistics:
        """Several examples give the weighted mean of theirs (section 4.1)."""
        return mix([self.measure(planes) for planes in self.examples], self.shares)

    def measure(self, planes: Array) -> Statistics:
        return measure(planes, self.directions, self.layout)

    def without_finest_scale(self) -> "Model":
        return self._replace(
            examples=[resampled(planes, halved(planes.shape)) for planes in self.examples],
            layout=self.layout._replace(scales=self.layout.scales - 1),
        )


def model_of(examples: Sequence[Example], colours: Colours, layout: Layout) -> Model:
    total = sum(example.share for example in examples)
    return Model(
        [periodic_example(colours.to_planes(item.layers[0]), item.used) for item in examples],
        [example.share / total for example in examples],
        colours.directions,
        layout,
    )


def layout_for(examples: Sequence[Example], options: PortillaSimoncelliOptions) -> Layout:
    window = options.window or _WINDOW
    if window > _WIDEST_WINDOW:
        raise InputError(
            f"window is {window}; portilla-simoncelli takes at most {_WIDEST_WINDOW}, "
            "so use more scales to reach further"
        )
    side = min(max(options.shape), *(np.count_nonzero(item.used) ** 0.5 for item in examples))
    scales = min(max(1, round(log2(side / _LOWPASS_SIDE))), _MOST_SCALES)
    return Layout(
        options.scales or scales, options.orientations or _ORIENTATIONS, window, options.threads
    )


def convergence(
    examples: Sequence[Example], options: PortillaSimoncelliOptions, output: Array
) -> dict[str, float]:
    """The decibels to which the finished `output` meets each family of its statistics."""
    colours = fit_colours(examples)
    model = model_of(examples, colours, layout_for(examples, options))
    return decibels(model.statistics(), model.measure(colours.to_planes(output)))


def resampled(planes: Array, shape: Shape) -> Array:
    return np.stack([from_spectrum(resized(to_spectrum(plane), shape)).real for plane in planes])
