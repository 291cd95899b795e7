"""Keeps what a compiled library prints about a damaged file from the user, who gets one line."""

import io
import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from tempfile import TemporaryFile

# The streams belong to the process.
_LOCK = threading.Lock()
_STANDARD_ERROR = 2


@contextmanager
def silenced() -> Iterator[bytearray]:
    """Gives what went to standard error, once the block has ended."""
    printed = bytearray()
    with _LOCK, redirect_stdout(io.StringIO()), ExitStack() as undo:
        # A process may have no standard error.
        with suppress(OSError):
            kept = os.dup(_STANDARD_ERROR)
            undo.callback(os.close, kept)
            complaints = undo.enter_context(TemporaryFile())
            undo.callback(lambda: printed.extend(complaints.read()))
            undo.callback(complaints.seek, 0)
            undo.callback(os.dup2, kept, _STANDARD_ERROR)
            os.dup2(complaints.fileno(), _STANDARD_ERROR)
        yield printed
