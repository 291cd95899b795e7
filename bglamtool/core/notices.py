"""How any layer says what it assumed, left out or doubts, without stopping.

The command line listens and prints. With no listener, a note goes to the logger "bglamtool", and
anything graver becomes a Python warning.
"""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal, NamedTuple

from bglamtool.core.errors import InputWarning


class Notice(NamedTuple):
    level: Literal["note", "warning", "error"]
    text: str
    category: type[Warning] = InputWarning


Listener = Callable[[Notice], None]
_LISTENER: ContextVar[Listener | None] = ContextVar("listener", default=None)


def note(text: str) -> None:
    notify(Notice("note", text))


def warn(text: str, category: type[Warning] = InputWarning) -> None:
    notify(Notice("warning", text, category))


def report_error(text: str) -> None:
    """For an error that costs one item of several."""
    notify(Notice("error", text))


def notify(notice: Notice) -> None:
    if (listener := _LISTENER.get()) is not None:
        listener(notice)
    elif notice.level == "note":
        import logging

        logging.getLogger("bglamtool").info(notice.text)
    else:
        warnings.warn(notice.text, notice.category, stacklevel=3)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _LISTENER.set(listener)
    try:
        yield
    finally:
        _LISTENER.reset(token)
