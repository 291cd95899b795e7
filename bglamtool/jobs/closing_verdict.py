"""The verdict with which a synthesis ends."""

from collections.abc import Callable
from contextlib import suppress
from contextvars import copy_context
from dataclasses import asdict
from functools import partial
from threading import Event
from typing import TypeVar

from bglamtool.aura.model import Model
from bglamtool.core.arrays import Array
from bglamtool.core.threads import start_daemon
from bglamtool.evaluation.reference import Reference, reference_of
from bglamtool.evaluation.verdict import compare
from bglamtool.reporting.verdict_text import describe

Value = TypeVar("Value")

NO_VERDICT: dict[str, object] = dict.fromkeys(("distance", "score", "verdict"))
_WINDOW = 5


def reference_for(
    example: Array | Model, threads: int | None, mask: Array | None = None
) -> Reference | None:
    """What `evaluate` would compare with, or None where it would refuse."""
    if isinstance(example, Model):
        return Reference.from_arrays(example.reference) if example.reference else None
    if min(example.shape[:2]) < _WINDOW:
        return None
    return reference_of(example, mask=mask, window=_WINDOW, threads=threads)


def ahead(work: Callable[[], Value], threads: int) -> Callable[[], Value]:
    """Starts `work` on a thread of its own, if one may be used. The result waits for it."""
    done: list[Value] = []
    finished = Event()

    def attempt() -> None:
        # Whatever goes wrong does so again for the caller.
        with suppress(Exception):
            done.append(work())
        finished.set()

    def result() -> Value:
        finished.wait()
        return done[0] if done else work()

    return result if threads > 1 and start_daemon(partial(copy_context().run, attempt)) else work


def closing_verdict(
    reference: Reference | None, result: Array, threads: int | None
) -> tuple[dict[str, object], str]:
    """The fields for JSON, and the words."""
    if reference is None or min(result.shape[:2]) < reference.window:
        return NO_VERDICT, "too small for a verdict"
    evaluation = compare(reference, result, threads=threads)
    return asdict(evaluation), describe(evaluation)
