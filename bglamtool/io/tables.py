"""Numbers for other programs: CSV tables and NumPy archives."""

import codecs
import csv
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from bglamtool.arrays import Array
from bglamtool.io.files import PathLike, open_output

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def write_csv(path: PathLike, rows: Sequence[Mapping[str, object]]) -> None:
    """Writes UTF-8, with the keys of the first row as the header."""
    with csv_stream(path, list(rows[0])) as add:
        for row in rows:
            add(row)


@contextmanager
def csv_stream(
    path: PathLike, header: Sequence[str]
) -> Iterator[Callable[[Mapping[str, object]], object]]:
    """A function that adds a row. The file takes its name only if the block ends well."""
    with open_output(path) as file:
        writer = csv.writer(codecs.getwriter("utf-8")(file, "backslashreplace"))
        writer.writerow(map(_inert, header))
        yield lambda row: writer.writerow(_inert(row[name]) for name in header)


def _inert(cell: object) -> object:
    """A leading apostrophe keeps a spreadsheet from running text as a formula."""
    is_formula = isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS)
    return f"'{cell}" if is_formula else cell


def write_npz(path: PathLike, arrays: Mapping[str, Array]) -> None:
    named: dict[str, Any] = dict(arrays)
    with open_output(path) as file:
        np.savez_compressed(file, **named)
