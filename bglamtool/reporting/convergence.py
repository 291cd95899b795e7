"""A plot of how a synthesis converged."""

from collections.abc import Sequence
from itertools import groupby

from matplotlib.figure import Figure

from bglamtool.core.errors import InputError
from bglamtool.reporting.plots import DPI, style_panel
from bglamtool.synthesis.options import Progress

# What each kind of stage lowers, by the first word of its name.
_MEASURES = {
    "refine": ("Refinement", "patch error / variance"),
    "paste": ("Rows of patches", "error of the overlaps"),
    "search": ("Neighbourhood search", "error of the matches"),
    "match": ("Histogram matching", "change in a round"),
    "project": ("Projections", "change in a round"),
    "descend": ("Descent", "error of the statistics"),
}
_SAMPLING = ("Sampler", "aura distance")


def plot_convergence(steps: Sequence[Progress]) -> Figure:
    """A matplotlib figure of the distance after each sweep, with a line for each stage.

    Args:
        steps: What a `progress` function was given. Collect them with `progress=steps.append`.
    """
    if not steps:
        raise InputError("there are no steps to plot; collect them with progress=steps.append")
    panels = [
        (names, list(run))
        for names, run in groupby(
            steps, lambda step: _MEASURES.get(step.stage.split()[0], _SAMPLING)
        )
    ]
    figure = Figure(figsize=(1 + 4.2 * len(panels), 3.6), dpi=DPI, layout="constrained")
    grid = figure.subplots(1, len(panels), squeeze=False)[0]
    for axes, ((title, measure), run) in zip(grid, panels, strict=True):
        for stage, numbered in groupby(enumerate(run, 1), lambda pair: pair[1].stage):
            sweeps, distances = zip(*((n, step.distance) for n, step in numbered), strict=True)
            axes.plot(sweeps, distances, marker="o", markersize=3, label=stage.partition(" ")[2])
        axes.set(xlabel="sweep", ylabel=measure, ylim=(0, None))
        style_panel(axes, title)
        if any(" " in step.stage for step in run):
            axes.legend(frameon=False)
    return figure
