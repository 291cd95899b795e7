"""Methods side by side: a row for each example, a column for each method."""

import textwrap
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageDraw

from bglamtool.core.arrays import Array
from bglamtool.core.errors import InputError
from bglamtool.evaluation.comparison import Trial, best_trial
from bglamtool.reporting.display import picture_of, scaled
from bglamtool.reporting.fonts import write
from bglamtool.reporting.solid.carving import render
from bglamtool.reporting.theme import INK, PAPER

Shown = Sequence[tuple[Trial, Image.Image | None]]

CELL = 256
_GAP, _HEADING, _CAPTION = 12, 26, 24
_PITCH = CELL + _GAP
_BEST_INK, _ERROR_INK = "#0b7a4b", "#b3261e"


def comparison_sheet(
    rows: Mapping[str, tuple[ArrayLike, Sequence[Trial]]], *, solid: bool = False
) -> Array:
    """An 8-bit RGB sheet with a row for each example and a column for each method.

    Args:
        rows: By name, each example and what `compare` gave for it.
        solid: Whether the outputs are volumes.
    """
    if not rows:
        raise InputError("there are no examples to show; give at least one")
    columns = list(dict.fromkeys(trial.name for _, trials in rows.values() for trial in trials))
    strips = [
        sheet_row(name, picture_of(example), with_pictures(trials, solid), columns, solid)
        for name, (example, trials) in rows.items()
    ]
    return stack_rows(columns, strips)


def stack_rows(columns: Sequence[str], strips: Sequence[Array]) -> Array:
    heading = Image.new("RGB", (strips[0].shape[1], _GAP + _HEADING), PAPER)
    for place, name in enumerate(["example", *columns]):
        write(ImageDraw.Draw(heading), (_GAP + place * _PITCH, _GAP), name, size=16, room=CELL)
    return np.vstack([np.asarray(heading), *strips])


def sheet_row(
    name: str, example: Image.Image, shown: Shown, columns: Sequence[str], solid: bool
) -> Array:
    trials = [trial for trial, _ in shown]
    pictures = {"": example} | {trial.name: picture for trial, picture in shown if picture}
    # One scale for the row, so that the sizes of shapes can be compared.
    longest = max(pictures[""].size) if solid else max(max(p.size) for p in pictures.values())
    room = CELL // 2 if solid else CELL
    factor = room // longest or room / longest
    pictures = {key: p if solid and key else scaled(p, factor) for key, p in pictures.items()}
    height = max(CELL // 4, *(picture.height for picture in pictures.values()))
    strip = Image.new("RGB", (_GAP + (1 + len(columns)) * _PITCH, height + _CAPTION + _GAP), PAPER)
    pen, best = ImageDraw.Draw(strip), best_trial(trials)
    strip.paste(pictures[""], (_GAP, height - pictures[""].height))
    write(pen, (_GAP, height + 5), name, room=CELL)
    for trial in trials:
        left = _GAP + (1 + columns.index(trial.name)) * _PITCH
        if picture := pictures.get(trial.name):
            strip.paste(picture, (left, height - picture.height))
        else:
            for number, line in enumerate(textwrap.wrap(trial.error or "", 36)[: height // 18]):
                write(pen, (left, 18 * number), line, ink=_ERROR_INK, room=CELL)
        passes = trial.evaluation is not None and trial.evaluation.verdict == "success"
        ink = _ERROR_INK if not passes else _BEST_INK if trial is best else INK
        write(pen, (left, height + 5), caption(trial, trial is best), ink=ink, room=CELL)
    return np.asarray(strip)


def with_pictures(trials: Sequence[Trial], solid: bool) -> Shown:
    return [(trial, _picture_of_trial(trial, solid)) for trial in trials]


def _picture_of_trial(trial: Trial, solid: bool) -> Image.Image | None:
    """None where there is no output, or one that is no image or volume."""
    if trial.output is None:
        return None
    try:
        if solid:
            return Image.fromarray(render(trial.output, "cut", size=CELL, threads=1))
        return picture_of(trial.output)
    except InputError:
        return None


def caption(trial: Trial, is_best: bool) -> str:
    if trial.evaluation is None:
        return "no output" if trial.output is None else "no verdict"
    figures = f"score {trial.evaluation.score:.2f}, distance {trial.evaluation.distance:.3f}"
    labels = ["best"] * is_best + ["fails"] * (trial.evaluation.verdict == "failure")
    return f"{', '.join(labels)}: {figures}" if labels else figures
