"""Writes an experiment's folder, and joins the folders into one page that needs no other file."""

import re
import shutil
from collections.abc import Sequence
from html import escape
from importlib.resources import files
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

from bglamtool.io.files import make_folder
from bglamtool.io.images import read_image, write_image
from bglamtool.io.tables import write_csv
from bglamtool.io.text_files import write_text
from bglamtool.reporting.display import data_uri
from bglamtool.reporting.plots import save_plot
from experiments.results import Picture, Section, Table

_SECTION, _REPORT = "section.html", "report.html"
# Plots are drawn finer than a screen shows them.
_PLOT_WIDTH = 700


def discard_section(folder: Path) -> None:
    """Removes an experiment's old results, and the report that holds them."""
    (folder.parent / _REPORT).unlink(missing_ok=True)
    for old in (folder, _draft_of(folder)):
        shutil.rmtree(old, ignore_errors=True)


def write_section(folder: Path, section: Section, footnote: str) -> None:
    """The folder takes its name only when all its files are whole."""
    draft = _draft_of(folder)
    make_folder(draft)
    lines = [
        f'<section id="{folder.name}"><h2>{escape(section.title)}</h2>',
        f"<p><b>The thesis.</b> {escape(section.claim)}</p>",
        f"<p><b>Here.</b> {escape(section.method)}</p>",
        *(_table(draft, p) if isinstance(p, Table) else _picture(draft, p) for p in section.parts),
        f'<p class="faint">{escape(footnote)} The files are in {folder.name}/.</p></section>\n',
    ]
    write_text(draft / _SECTION, "\n".join(lines))
    draft.rename(folder)


def write_report(results: Path, names: Sequence[str]) -> Path:
    sections = "".join((results / name / _SECTION).read_text("utf-8") for name in names)
    headings = re.findall(r'<section id="(\w+)"><h2>(.*?)</h2>', sections)
    links = "".join(f'<li><a href="#{name}">{title}</a></li>' for name, title in headings)
    style = (files("bglamtool.reporting.pages") / "style.css").read_text("utf-8")
    page = Path(__file__).with_name(_REPORT).read_text("utf-8").replace("/* style */", style)
    write_text(results / _REPORT, page.replace("<!-- content -->", f"<ol>{links}</ol>{sections}"))
    return results / _REPORT


def _draft_of(folder: Path) -> Path:
    return folder.with_name(f".{folder.name}.unfinished")


def _table(folder: Path, table: Table) -> str:
    rows = [{name: _rounded(cell) for name, cell in row.items()} for row in table.rows]
    write_csv(folder / f"{table.name}.csv", rows)
    head = "".join(f"<th>{escape(name)}</th>" for name in rows[0])
    body = "".join(
        f"<tr>{''.join(f'<td>{_shown(*cell)}</td>' for cell in row.items())}</tr>\n" for row in rows
    )
    return (
        f"<details{'' if table.folded else ' open'}><summary>{escape(table.caption)}</summary>"
        f"<table><tr>{head}</tr>\n{body}</table></details>"
    )


def _rounded(cell: object) -> object:
    return round(cell, 4) if isinstance(cell, float) else cell


def _shown(column: str, cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.{1 if '%' in column else 3 if 'distance' in column else 2}f}"
    return "" if cell is None else escape(str(cell))


def _picture(folder: Path, picture: Picture) -> str:
    path = folder / f"{picture.name}.png"
    if isinstance(picture.content, Figure):
        save_plot(path, picture.content)
    else:
        write_image(path, picture.content)
    saved, is_plot = Image.fromarray(read_image(path)), isinstance(picture.content, Figure)
    caption = escape(picture.caption)
    return (
        f'<figure><figcaption>{caption}</figcaption><img alt="{caption}" '
        f'width="{_PLOT_WIDTH if is_plot else saved.width}" src="{data_uri(saved, exact=is_plot)}">'
        "</figure>"
    )
