"""What the readers of all volume formats share."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from typing import Any, NamedTuple

from bglamtool.core.arrays import Array
from bglamtool.core.errors import InputError, blaming
from bglamtool.core.limits import MAX_VOXELS
from bglamtool.core.notices import Notice, listening, note, notify
from bglamtool.core.raster import Spacing
from bglamtool.io.decoding import refusing_damage
from bglamtool.io.files import PathLike
from bglamtool.io.header_checks import check_room
from bglamtool.io.length_units import unit_name

_MOST_NAMED = 8


class Request(NamedTuple):
    path: PathLike
    series: int | None = None
    raw: str | None = None
    wants_spacing: bool = True


class Stored(NamedTuple):
    """A volume as its file has it."""

    voxels: Array
    """(plane, row, column, channel), with any number of channels and any values."""
    spacing: Spacing | None = None
    profile: bytes | None = None
    may_have_alpha: bool = True
    """False where a second or a fourth channel is a measurement like the others."""
    valid: Array | None = None
    nodata: float | None = None


class Header(NamedTuple):
    """For formats that hold images as well as volumes."""

    planes: int
    read: Callable[[], Stored]


def check_voxels(planes: int, rows: int, columns: int, bytes_each: int = 0) -> None:
    if planes * rows * columns > MAX_VOXELS:
        raise InputError(
            f"is {columns}x{rows}x{planes}, more than {MAX_VOXELS:,} voxels; "
            "crop it or scale it down"
        )
    if bytes_each:
        check_room(planes * rows * columns * bytes_each)


def choose_series(count: int, series: int | None, name: Callable[[int], str] | None = None) -> int:
    """The index of the volume to read. Of a single one, any `series` gets that one."""
    if count == 1:
        return 0
    if series is not None and 1 <= series <= count:
        return series - 1
    named = [f"{index + 1}: {name(index)}" for index in range(min(count, _MOST_NAMED)) if name]
    listed = f" ({'; '.join(named)}{'; ...' * (count > _MOST_NAMED)})" if named else ""
    raise InputError(f"holds {count} volumes{listed}; choose one with --series, from 1 to {count}")


def spacing_of(sizes: Sequence[Any], unit: str, request: Request) -> Spacing | None:
    """From a file's (z, y, x), of which any may be missing. Ones without a unit say nothing."""
    z, y, x = (abs(float(size or 0)) for size in sizes)
    unit = unit_name(unit)
    if not (request.wants_spacing and 0 < x < math.inf and 0 < y < math.inf):
        return None
    is_known = 0 < z < math.inf
    if not unit and x == y == (z if is_known else 1) == 1:
        return None
    if not is_known:
        z = min(x, y)
        note(
            f"{request.path}: does not say how far apart its slices are, so {z:.6g}{unit} is "
            "taken, like a pixel; --spacing XxYxZ sets it"
        )
    return Spacing((z, y, x), unit)


def medical_library(name: str, form: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise InputError(
            f'{form} needs the extra "medical"; in the folder of bglamtool, run '
            'pip install ".[medical]"'
        ) from None


@contextmanager
def decoding(path: object, kind: str) -> Iterator[None]:
    """Turns whatever a decoder raises into one line that names the file."""
    # The decoders' warnings are silenced, and ours would be with them.
    said: list[Notice] = []
    with blaming(path), refusing_damage(kind), listening(said.append):
        yield
    for notice in said:
        notify(notice)
