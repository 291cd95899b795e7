"""A CSV table that is written a row at a time."""

import codecs
import csv
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from bglamtool.io.files import PathLike, open_output
from bglamtool.io.tables import _inert


@contextmanager
def csv_stream(
    path: PathLike, header: Sequence[str]
) -> Iterator[Callable[[Mapping[str, object]], object]]:
    """A function that adds a row. The file takes its name only if the block ends well."""
    with open_output(path) as file:
        writer = csv.writer(codecs.getwriter("utf-8")(file, "backslashreplace"))
        writer.writerow(map(_inert, header))
        yield lambda row: writer.writerow(_inert(row[name]) for name in header)
