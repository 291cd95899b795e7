"""What the readers of all volume formats share."""

from collections.abc import Iterator
from contextlib import contextmanager

from bglamtool.core.errors import InputError, blaming
from bglamtool.core.limits import MAX_VOXELS
from bglamtool.io.decoding import refusing_damage


def check_voxels(planes: int, rows: int, columns: int) -> None:
    if planes * rows * columns > MAX_VOXELS:
        raise InputError(
            f"is {columns}x{rows}x{planes}, more than {MAX_VOXELS:,} voxels; "
            "crop it or scale it down"
        )


@contextmanager
def decoding(path: object, kind: str) -> Iterator[None]:
    """Turns whatever a decoder raises into one line that names the file."""
    with blaming(path), refusing_damage(kind):
        yield
