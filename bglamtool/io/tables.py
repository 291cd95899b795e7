"""Numbers for other programs: CSV tables and NumPy archives."""

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from bglamtool.arrays import Array
from bglamtool.io.files import PathLike, open_output

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def write_csv(path: PathLike, rows: Sequence[Mapping[str, object]]) -> None:
    """Writes UTF-8, with the keys of the first row as the header."""
    text = io.StringIO()
    writer = csv.writer(text)
    header = list(rows[0])
    writer.writerow(map(_inert, header))
    writer.writerows([_inert(row[name]) for name in header] for row in rows)
    with open_output(path) as file:
        file.write(text.getvalue().encode(errors="backslashreplace"))


def _inert(cell: object) -> object:
    """A leading apostrophe keeps a spreadsheet from running text as a formula."""
    is_formula = isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS)
    return f"'{cell}" if is_formula else cell


def write_npz(path: PathLike, arrays: Mapping[str, Array]) -> None:
    named: dict[str, Any] = dict(arrays)
    with open_output(path) as file:
        np.savez_compressed(file, **named)
