"""Reads a CSV of image files and their labels, as spreadsheets save it."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from bglamtool.core.errors import InputError
from bglamtool.core.notices import note
from bglamtool.io.files import PathLike, open_input
from bglamtool.io.folders import is_image_name

# The comma is last, so that it loses a tie: it is the likeliest to be part of a label.
_DELIMITERS = "\t;|,"
# UTF-32 is first, because its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_FILE_HEADINGS = ("image", "file", "path", "filename", "filepath", "imagepath")
_LABEL_HEADINGS = ("label", "class", "category", "labels", "classname", "target")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\x1a"))
# The apostrophe that keeps a spreadsheet from running a cell as a formula.
_GUARD = re.compile(r"^'(?=[=+\-@])")
# How a byte of a file name that is not text is spelled in the tables that are written here.
_ESCAPED_BYTE = re.compile(r"\\u(dc[89a-f][0-9a-f])")
_MOST_BYTES = 2**28


class _Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def column_headed(self, headings: Sequence[str]) -> int | None:
        words = [re.sub(r"[\W_]", "", cell.casefold()) for cell in self.cells]
        return next((words.index(heading) for heading in headings if heading in words), None)

    def image_column(self) -> int | None:
        return next((index for index, cell in enumerate(self.cells) if is_image_name(cell)), None)

    @property
    def is_header(self) -> bool:
        return None not in map(self.column_headed, (_FILE_HEADINGS, _LABEL_HEADINGS))


def read_labels(path: PathLike, folder: PathLike) -> dict[Path, str]:
    """The label of each file, whose name in the table is relative to `folder`."""
    with open_input(path) as file:
        content = file.read(_MOST_BYTES + 1)
    try:
        if len(content) > _MOST_BYTES:
            raise InputError("is over 256 MiB, which no table of labels is; give a CSV")
        text = _ESCAPED_BYTE.sub(lambda found: chr(int(found[1], 16)), _decoded(content, path))
        rows = max((_rows(text, delimiter) for delimiter in _DELIMITERS), key=_labelled_rows)
        return _labels(rows, Path(folder))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _decoded(content: bytes, path: PathLike) -> str:
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), "utf-8")
    if encoding == "utf-8" and 0 in content[:2]:
        encoding = "utf-16-le" if content[0] else "utf-16-be"
    try:
        return content.decode(encoding).translate(_INVISIBLE)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
    text = _as_windows_1252(content) if encoding == "utf-8" else None
    if text is None:
        raise InputError(f"line {line} is not {encoding.upper()} text; save the table as CSV UTF-8")
    # A code page cannot be told from the bytes, so a word shows whether the guess is right.
    word = next(word for word in re.split(r'[ \t\r\n,;|"]', text) if not word.isascii())
    note(
        f"{path}: is not UTF-8, and is read as Windows-1252; if {word[:60]!r} on line {line} is "
        "misspelt, save the table as CSV UTF-8"
    )
    return text.translate(_INVISIBLE)


def _as_windows_1252(content: bytes) -> str | None:
    """What Excel's plain CSV is in the West. None for damaged UTF-8 and for other scripts."""
    # No Western word has four accented letters in a row, as Russian or Chinese would seem to.
    if content.startswith(codecs.BOM_UTF8) or re.search(rb"\0|[\xa1-\xff]{4}", content):
        return None
    rest = content.decode("utf-8", "ignore")
    in_utf_8 = len(rest.encode()) - len(rest.encode("ascii", "ignore"))
    # Two letters of a code page are now and then valid UTF-8, but most are not.
    if in_utf_8 > len(content) - len(rest.encode()):
        return None
    try:
        return content.decode("cp1252")
    except UnicodeDecodeError:
        return None


def _rows(text: str, delimiter: str) -> list[_Row]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [
            _Row(reader.line_num, [_GUARD.sub("", cell.strip()) for cell in cells])
            for cells in reader
        ]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num} is no CSV ({error}); save it as CSV") from None
    return [row for row in rows if any(row.cells)]


def _labelled_rows(rows: Sequence[_Row]) -> int:
    return sum(
        len(row.cells) > 1 and (row.image_column() is not None or row.is_header) for row in rows
    )


def _labels(rows: Sequence[_Row], folder: Path) -> dict[Path, str]:
    body, file_column, label_column = _layout(rows)
    labels: dict[Path, str] = {}
    for row in body:
        name, label = row.cell(file_column), unicodedata.normalize("NFC", row.cell(label_column))
        label = re.sub("[\xa0\u202f]", " ", label)
        if not name or not label:
            lacking = "label" if name else "file name"
            raise InputError(f"line {row.line} has no {lacking}; fill it in or remove the line")
        if re.search("[\0\r\n]", name + label):
            raise InputError(
                f"line {row.line} has a line break or a NUL in a cell; check the quotes"
            )
        image = folder / name.replace("\\", "/")
        if labels.setdefault(image, label) != label:
            raise InputError(
                f"line {row.line} calls {name} {label}, and an earlier one {labels[image]}; "
                "keep one of them"
            )
    return labels


def _layout(rows: Sequence[_Row]) -> tuple[list[_Row], int, int]:
    """The rows below any title and header, and the columns of the files and of the labels."""
    columns = ((index, row.image_column()) for index, row in enumerate(rows))
    first, file_column = next((pair for pair in columns if pair[1] is not None), (0, None))
    if file_column is None:
        # Names without an extension are known only by their heading.
        headed = (
            (n, r.column_headed(_FILE_HEADINGS)) for n, r in enumerate(rows[:-1], 1) if r.is_header
        )
        first, file_column = next(headed, (0, None))
    if file_column is None:
        raise InputError("names no images; give a CSV with lines such as bark1.png,bark")
    for index in reversed(range(first)):
        header = rows[index]
        label_column = header.column_headed(_LABEL_HEADINGS)
        if label_column is not None and label_column != file_column:
            named = header.column_headed(_FILE_HEADINGS)
            if named is not None and is_image_name(rows[first].cell(named)):
                file_column = named
            # Tables that were joined end to end repeat the header.
            body = [other for other in rows[index:] if other.cells != header.cells]
            for row in body:
                if any(row.cells[len(header.cells) :]):
                    raise InputError(f"line {row.line} has more cells than the header; add quotes")
            return body, file_column, label_column
    body = list(rows[first:])
    filled = {column for other in body for column, cell in enumerate(other.cells) if cell}
    others = filled - {file_column}
    if len(others) != 1:
        raise InputError(
            f"has {len(others) or 'no'} columns beside the file names; "
            "put the labels in a column that is headed label"
        )
    return body, file_column, others.pop()
