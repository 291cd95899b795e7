"""A picture of a confusion matrix, in which even one mistake shows."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bglamtool.classification.scoring import Score
from bglamtool.core.arrays import Array
from bglamtool.reporting.plots import DPI, as_plain_text
from bglamtool.reporting.theme import FAINT_INK, INK

_MOST_NAMED = 128
_MOST_NUMBERED = 32
_LONGEST_NAME = 28
_PALEST = 0.2


def plot_confusion(score: Score) -> Figure:
    """A matplotlib figure of the confusion matrix.

    Each true class has a row: blue for right answers, red for wrong ones, and its rate.

    Args:
        score: What `score_classifier` gave.
    """
    count = len(score.per_class)
    names = [_shortened(str(label)) for label in score.per_class]
    side = min(max(2.6, 0.36 * count), max(9.0, 0.125 * min(count, _MOST_NAMED)))
    points = min(10.0, 0.8 * 72 * side / min(count, _MOST_NAMED))
    margin = max(map(len, names)) * points * 0.6 / 72
    figure = Figure((side + margin + 1.6, side + margin + 1.1), DPI, layout="constrained")
    axes = figure.add_subplot()
    shares = score.confusion / np.maximum(score.confusion.sum(axis=1, keepdims=True), 1)
    axes.imshow(_colours(shares), interpolation="nearest")
    if count <= _MOST_NUMBERED:
        _number_cells(axes, score.confusion, shares, min(10.0, 0.36 * 72 * side / count))

    named = range(0, count, -(-count // _MOST_NAMED))
    shown = [names[index] for index in named]
    axes.set_xticks(named, shown, rotation=90)
    axes.set_yticks(named, shown)
    as_plain_text([*axes.get_xticklabels(), *axes.get_yticklabels()])
    rates = axes.secondary_yaxis("right")
    rates.set_yticks(
        named, [f"{shares[index, index]:.1%}" * bool(shares[index].any()) for index in named]
    )
    rates.tick_params(length=0, labelsize=points, colors=FAINT_INK)
    axes.tick_params(length=0, labelsize=points, colors=INK)
    edges = np.array(named[1:]) - 0.5
    axes.hlines(edges, -0.5, count - 0.5, colors="#dfe3e8", linewidth=0.5)
    axes.vlines(edges, -0.5, count - 0.5, colors="#dfe3e8", linewidth=0.5)
    axes.set_xlabel("predicted class", color=FAINT_INK)
    axes.set_ylabel("true class", color=FAINT_INK)
    for spine in (*axes.spines.values(), *rates.spines.values()):
        spine.set_color(FAINT_INK)
    right, total = score.confusion.trace(), score.confusion.sum()
    axes.set_title(f"{score.accuracy:.2%} right: {right} of {total}", color=INK, loc="left")
    return figure


def _shortened(name: str) -> str:
    printable = "".join(letter if letter.isprintable() else "?" for letter in name)
    half = _LONGEST_NAME // 2
    return (
        printable if len(name) <= _LONGEST_NAME else f"{printable[:half]}…{printable[1 - half :]}"
    )


def _colours(shares: Array) -> Array:
    depths = _PALEST + (0.85 - _PALEST) * np.sqrt(shares)
    on_diagonal = np.eye(len(shares), dtype=bool)[..., None]
    colours = np.where(on_diagonal, colormaps["Blues"](depths), colormaps["Reds"](depths))
    colours[shares == 0] = 1
    return colours


def _number_cells(axes: Axes, counts: Array, shares: Array, points: float) -> None:
    points *= min(1, 4 / len(str(counts.max())))
    for row, column in np.argwhere(counts):
        ink = "white" if shares[row, column] > 0.35 else INK
        text = str(counts[row, column])
        axes.text(column, row, text, color=ink, size=points, ha="center", va="center")
