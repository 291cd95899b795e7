"""The page of a comparison, in parts, so that it can be written a row at a time."""

from collections.abc import Mapping, Sequence
from html import escape

from PIL import Image

from bglamtool.evaluation.comparison import Trial, best_trial
from bglamtool.reporting.comparison_sheet import CELL, Shown, caption
from bglamtool.reporting.display import data_uri, picture_of, scaled
from bglamtool.reporting.pages import template

_LONGEST_EXACT_SIDE, _LONGEST_SIDE = 512, 1024


def page_start(columns: Sequence[str]) -> str:
    headings = "".join(f"<th>{escape(name)}</th>" for name in ("example", *columns))
    return f"{template('comparison')[0]}<thead><tr>{headings}</tr></thead>\n<tbody>\n"


def page_row(name: str, own: Image.Image, shown: Shown, solid: bool) -> str:
    """`own` is the example's picture."""
    best = best_trial(trial for trial, _ in shown)
    widest = own.width * 2 if solid else max([own.width, *(p.width for _, p in shown if p)])
    factor = CELL // widest or CELL / widest
    cells = [f'<th><div class="cell">{_button(name, own, factor)}{escape(name)}</div></th>']
    for trial, picture in shown:
        title, button = f"{name}: {trial.name}", ""
        if picture and trial.output is not None and solid:
            middle = picture_of(trial.output[len(trial.output) // 2])
            button = _button(f"{title}, the middle slice", picture, 1, middle)
        elif picture:
            button = _button(title, picture, factor, marks=_marks(trial, picture))
        kind = "cell best" if trial is best else "cell"
        cells.append(f'<td><div class="{kind}">{button}{_words(trial, trial is best)}</div></td>')
    return f"<tr>{''.join(cells)}</tr>\n"


def page_failure(error: str, columns: int) -> str:
    return f'<tr><td class="error" colspan="{columns + 1}">{escape(error)}</td></tr>\n'


def page_end(wins: Mapping[str, int]) -> str:
    counts = "".join(f"<td>{count}</td>" for count in wins.values())
    return (
        f"</tbody>\n<tfoot><tr><th>Times best</th>{counts}</tr></tfoot>{template('comparison')[1]}"
    )


def _button(
    title: str,
    picture: Image.Image,
    factor: float,
    tile: Image.Image | None = None,
    marks: str = "",
) -> str:
    own_tile = f' data-tile="{_source(tile)}"' if tile else ""
    return (
        f'<button class="picture" title="{escape(title)}" data-width="{(tile or picture).width}"'
        f'{own_tile} style="width: {picture.width * factor / CELL:.1%}">'
        f'<img class="{"sharp" * (factor > 1)}" alt="{escape(title)}" '
        f'src="{_source(picture)}">{marks}</button><br>'
    )


def _marks(trial: Trial, picture: Image.Image) -> str:
    """A box over the picture for each flaw, with the worst on top."""
    marks = ""
    for flaw in reversed(trial.evaluation.flaws if trial.evaluation else ()):
        sides = zip(("left", "top", "width", "height"), flaw.box, picture.size * 2, strict=True)
        style = "; ".join(f"{name}: {value / whole:.1%}" for name, value, whole in sides)
        marks += f'<span class="flaw" title="{flaw.kind}" style="{style}"></span>'
    return marks


def _source(picture: Image.Image) -> str:
    longest = max(picture.size)
    shrunk = scaled(picture, min(1, _LONGEST_SIDE / longest))
    return data_uri(shrunk, exact=longest <= _LONGEST_EXACT_SIDE)


def _words(trial: Trial, is_best: bool) -> str:
    if trial.evaluation is None:
        return f'<span class="error">{escape(trial.error or "")}</span>'
    verdict = trial.evaluation.verdict
    time = "" if trial.seconds is None else f", {trial.seconds:.2f} s"
    reason = f": {escape(trial.evaluation.reason)}" if verdict == "failure" else ""
    figures = caption(trial, is_best).removeprefix("fails: ")
    if trial.evaluation.copied is not None:
        figures += f", {trial.evaluation.copied:.0%} copied"
        figures += "" if trial.evaluation.tiles else ", does not tile"
    return f'{figures}<br><span class="{verdict}">{verdict}</span>{time}{reason}'
