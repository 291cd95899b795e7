"""The temporary names under which outputs are made."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_IN_USE: set[Path] = set()


@contextmanager
def scratch_beside(target: Path) -> Iterator[Path]:
    """A hidden name for a file or folder. What still has it when the block ends is removed."""
    path = target.with_name(f".bglamtool-{os.urandom(6).hex()}.part")
    _IN_USE.add(path)
    try:
        yield path
    finally:
        _remove(path)
        _IN_USE.discard(path)


def remove_scratch() -> None:
    """For an exit that cannot wait for the blocks to end."""
    for path in list(_IN_USE):
        _remove(path)


def _remove(path: Path) -> None:
    if os.path.isdir(path):
        import shutil

        shutil.rmtree(path, ignore_errors=True)
    with suppress(OSError):
        path.unlink()
