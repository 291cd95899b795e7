"""The exception and the warnings that bad input gets, and the checks that many arguments share."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from numbers import Integral

from bglamtool.core.limits import MAX_WINDOW


class InputError(ValueError):
    """A file, array or option cannot be used. The message is one line: what, why, and the mend."""


class InputWarning(UserWarning):
    """The work goes on, but something was assumed or left out that may not be what was meant."""


class DisagreementWarning(InputWarning):
    """Three examples of a solid ask for different things along an axis that they share."""


@contextmanager
def blaming(path: object) -> Iterator[None]:
    """Names the file in errors of the library, which sees only arrays."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def check_integer(name: str, value: object, low: int, high: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(f"{name} is {value}; use a whole number from {low} to {high}")
    return int(value)


def check_window(window: int) -> int:
    if check_integer("window", window, 3, MAX_WINDOW) % 2 == 0:
        raise InputError(f"window is {window}; use an odd number, so that it has a centre")
    return int(window)


def check_choice(name: str, value: str, choices: Collection[str]) -> str:
    if value not in choices:
        raise InputError(f"{name} is {value!r}; use one of {', '.join(choices)}")
    return value


def refuse_unused(names: set[str], taker: str) -> None:
    if names:
        raise InputError(f"{min(names)} does not apply to {taker}; leave it out")


def explain(error: Exception) -> str:
    """One line for any error that costs a single item of several."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory; use a smaller image or size"
    return f"failed with {type(error).__name__}: {' '.join(str(error).split())}"
