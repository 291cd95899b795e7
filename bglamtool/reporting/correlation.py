"""A plot of two-point correlations, a panel for each phase."""

from collections.abc import Mapping

from matplotlib.figure import Figure

from bglamtool.core.errors import InputError
from bglamtool.evaluation.microstructure import Microstructure, counterparts
from bglamtool.reporting.plots import DPI, as_plain_text, style_panel

_MOST_COLUMNS = 4


def plot_correlation(
    volumes: Mapping[str, Microstructure], *, example: Microstructure | None = None
) -> Figure:
    """A matplotlib figure of two-point correlations, with a panel for each phase.

    Args:
        volumes: By name, what `microstructure` gave for each volume. Each gets a line.
        example: The same for the example, which gets a dashed line.
    """
    if not volumes:
        raise InputError("there is nothing to plot; give a name and its microstructure")
    phases = max((one.phases for one in volumes.values()), key=len)
    columns = min(len(phases), _MOST_COLUMNS)
    rows = -(-len(phases) // columns)
    figure = Figure(figsize=(1 + 3.6 * columns, 3.4 * rows), dpi=DPI, layout="constrained")
    curves = [(name, one, f"C{index % 10}-") for index, (name, one) in enumerate(volumes.items())]
    if example is not None:
        curves.append(("example", example, "k--"))
    legend = {}
    for index, phase in enumerate(phases):
        axes = figure.add_subplot(rows, columns, index + 1)
        for name, one, style in curves:
            if own := counterparts(phases, one.phases)[index]:
                (legend[name],) = axes.plot(own.correlation, style)
        axes.set(xlabel="distance in voxels", ylabel="two-point correlation", xlim=(0, None))
        axes.set_ylim(bottom=0)
        style_panel(axes, phase.name)
    key = figure.legend(legend.values(), legend, loc="outside lower center", ncols=3, frameon=False)
    as_plain_text(key.get_texts())
    return figure
