"""Opening files with clear errors, and writing them whole or not at all."""

import io
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from bglamtool.core.errors import InputError
from bglamtool.io.temporary import scratch_beside

PathLike = str | os.PathLike[str]

_HELD: ContextVar[dict[str, bytes] | None] = ContextVar("held outputs", default=None)


@dataclass(frozen=True)
class Carried:
    """A file's name with its content, or with why it could not be read."""

    name: str
    content: bytes | InputError

    def __fspath__(self) -> str:
        return self.name

    __str__ = __fspath__


def printable(name: PathLike) -> str:
    """With a stand-in for each byte of a file's name that is not text."""
    return os.fspath(name).encode("utf-8", "surrogateescape").decode("utf-8", "replace")


def open_input(path: PathLike) -> BinaryIO:
    if isinstance(path, Carried):
        if isinstance(path.content, InputError):
            raise path.content
        return io.BytesIO(path.content)
    try:
        return open(path, "rb")
    except FileNotFoundError:
        raise InputError(f"{path}: no such file; check the path") from None
    except IsADirectoryError:
        raise InputError(f"{path}: is a folder; name a file in it") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from None


def check_outputs(
    outputs: Iterable[PathLike | None],
    inputs: Iterable[PathLike | None],
    *,
    new_folder: PathLike | None = None,
) -> None:
    """Refuses, before any work, outputs that cannot be written or that would replace an input.

    `new_folder` is made here if all is well, and its subfolders need not exist yet.
    """
    if _HELD.get() is not None:
        return
    sources = {_identity(path) for path in inputs if path is not None} - {None}
    taken: set[str] = set()
    for path in (Path(output) for output in outputs if output is not None):
        if os.path.isdir(path):
            raise InputError(f"{path}: is a folder; name a file to write")
        is_made = new_folder is not None and path.is_relative_to(new_folder)
        if not (is_made or os.path.isdir(path.parent)):
            raise InputError(f"{path}: its folder does not exist; create {path.parent} first")
        if _identity(path) in sources:
            raise InputError(f"{path}: is an input and would be overwritten; choose another name")
        if (real := os.path.realpath(path)) in taken:
            raise InputError(f"{path}: is named for two outputs; give each its own name")
        taken.add(real)
    if new_folder is not None:
        make_folder(new_folder)


def _identity(path: PathLike) -> tuple[int, int] | None:
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino


def make_folder(path: PathLike) -> None:
    try:
        os.makedirs(path, exist_ok=True)
    except FileExistsError:
        raise InputError(f"{path}: is a file; name a folder") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be made ({error.strerror})") from None


@contextmanager
def open_output(path: PathLike) -> Iterator[BinaryIO]:
    """A temporary file that takes the name `path` only if the block ends well."""
    if (held := _HELD.get()) is not None:
        yield (buffer := io.BytesIO())
        held[os.fspath(path)] = buffer.getvalue()
        return
    target = Path(os.path.realpath(path))
    if os.path.exists(target) and not os.path.isfile(target):
        raise InputError(f"{path}: is not an ordinary file; name a file to write")
    try:
        with scratch_beside(target) as temporary:
            with _unnamed_until_whole(temporary) as file:
                yield file
            with suppress(OSError):
                os.chmod(temporary, os.stat(target).st_mode & 0o777)
            os.replace(temporary, target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror or error})") from None


@contextmanager
def holding_outputs() -> Iterator[dict[str, bytes]]:
    """What the block writes is kept in memory, by path, for another process to put on its disk."""
    held: dict[str, bytes] = {}
    token = _HELD.set(held)
    try:
        yield held
    finally:
        _HELD.reset(token)


def write_bytes(path: PathLike, content: bytes) -> None:
    with open_output(path) as file:
        file.write(content)


@contextmanager
def _unnamed_until_whole(path: Path) -> Iterator[BinaryIO]:
    """Where the system has files without a name, even a kill leaves nothing behind."""
    try:
        descriptor = os.open(path.parent, getattr(os, "O_TMPFILE", 0) | os.O_RDWR, 0o666)
    except OSError:
        with open(path, "xb") as named:
            yield named
        return
    with open(path, "w+b", opener=lambda *_: descriptor) as file:
        yield file
        file.flush()
        try:
            # Only with a descriptor does Python ask the system to follow the link in /proc.
            os.link(f"/proc/self/fd/{descriptor}", path, src_dir_fd=descriptor)
        except OSError:
            file.seek(0)
            with open(path, "xb") as named:
                named.writelines(iter(lambda: file.read(2**20), b""))
