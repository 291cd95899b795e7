"""Keeps what a compiled library prints about a damaged file from the user, who gets one line."""

import io
import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress

# The streams belong to the process.
_LOCK = threading.Lock()
_STANDARD_ERROR = 2


@contextmanager
def silenced() -> Iterator[None]:
    with _LOCK, redirect_stdout(io.StringIO()), ExitStack() as undo:
        # A process may have no standard error.
        with suppress(OSError):
            kept = os.dup(_STANDARD_ERROR)
            undo.callback(os.close, kept)
            undo.callback(os.dup2, kept, _STANDARD_ERROR)
            with open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), _STANDARD_ERROR)
        yield
