"""Writes the folder of a comparison as its rows arrive, in memory that does not grow."""

import csv
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import NamedTuple

from numpy.typing import ArrayLike

from bglamtool.core.arrays import Array
from bglamtool.evaluation.comparison import Trial, best_trial
from bglamtool.io.files import open_output
from bglamtool.io.images import write_image
from bglamtool.io.tables import csv_stream
from bglamtool.io.text_files import as_bytes
from bglamtool.reporting.comparison_sheet import sheet_row, stack_rows, with_pictures
from bglamtool.reporting.display import picture_of
from bglamtool.reporting.pages.comparison import page_end, page_failure, page_row, page_start

PAGE, TABLE, SHEET = "index.html", "results.csv", "sheet.png"
STUDY, STUDY_KEY = "study.html", "study-key.json"
NAMES = (PAGE, TABLE, SHEET, STUDY, STUDY_KEY)
_ROWS_A_SHEET = 24
_HEADER = (
    "example",
    "method",
    "output",
    "distance",
    "score",
    "verdict",
    "seconds",
    "best",
    "error",
)


class Row(NamedTuple):
    records: list[dict[str, object]]
    strip: Array
    markup: str


def row_of(
    name: str, example: ArrayLike, trials: Sequence[Trial], paths: Sequence[object], solid: bool
) -> Row:
    """`paths` has where each trial's output is."""
    best, records = best_trial(trials), []
    for trial, path in zip(trials, paths, strict=True):
        output = None if trial.output is None else str(path)
        figures = [getattr(trial.evaluation, f, None) for f in ("distance", "score", "verdict")]
        seconds = None if trial.seconds is None else round(trial.seconds, 3)
        cells = name, trial.name, output, *figures, seconds, trial is best, trial.error
        records.append(dict(zip(_HEADER, cells, strict=True)))
    own, shown = picture_of(example), with_pictures(trials, solid)
    strip = sheet_row(name, own, shown, [trial.name for trial in trials], solid)
    return Row(records, strip, page_row(name, own, shown, solid))


def earlier_seconds(folder: Path) -> dict[str, float]:
    """The times in the table of an earlier run, by output."""
    try:
        with open(folder / TABLE, encoding="utf-8", newline="") as file:
            return {r["output"]: float(r["seconds"]) for r in csv.DictReader(file) if r["seconds"]}
    except (OSError, ValueError, KeyError, csv.Error):
        return {}


class Report(NamedTuple):
    add: Callable[[Row], None]
    add_failure: Callable[[str, str], None]
    """Takes the name of an example that gave no row, and why."""


@contextmanager
def report_in(folder: Path, columns: Sequence[str]) -> Iterator[Report]:
    """The page and the table take their names only if the block ends well."""
    wins = dict.fromkeys(columns, 0)
    strips: list[Array] = []
    names = (SHEET if n == 1 else SHEET.replace(".", f"-{n}.") for n in count(1))

    def write_sheet() -> None:
        write_image(folder / next(names), stack_rows(columns, strips))
        strips.clear()

    with open_output(folder / PAGE) as page, csv_stream(folder / TABLE, _HEADER) as add_record:

        def add(row: Row) -> None:
            page.write(as_bytes(row.markup))
            for name, record in zip(columns, row.records, strict=True):
                add_record(record)
                wins[name] += bool(record["best"])
            strips.append(row.strip)
            if len(strips) == _ROWS_A_SHEET:
                write_sheet()

        def add_failure(name: str, error: str) -> None:
            page.write(as_bytes(page_failure(error, len(columns))))
            add_record(dict.fromkeys(_HEADER) | {"example": name, "error": error})

        page.write(as_bytes(page_start(columns)))
        yield Report(add, add_failure)
        page.write(as_bytes(page_end(wins)))
        if strips:
            write_sheet()
