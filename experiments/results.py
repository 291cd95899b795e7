"""What an experiment gives: words, tables and figures."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from bglamtool.core.arrays import Array

Row = Mapping[str, Any]


class Table(NamedTuple):
    name: str
    """Of its file."""
    caption: str
    rows: Sequence[Row]
    folded: bool = False
    """Whether the report hides it until it is asked for."""


class Picture(NamedTuple):
    name: str
    caption: str
    content: Array | Figure


class Section(NamedTuple):
    title: str
    claim: str
    """What the thesis reports."""
    method: str
    parts: Sequence[Table | Picture]
