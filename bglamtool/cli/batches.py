"""Runs a command's work on each of its files, with one progress bar, going on past bad ones."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from typing import Any, Generic, NamedTuple, TypeVar, cast

from bglamtool.cli.common import Printer, print_error
from bglamtool.cli.progress import progress_bar
from bglamtool.core.errors import InputError
from bglamtool.io.files import PathLike
from bglamtool.io.transfer import carry
from bglamtool.jobs.batch import Workers, run_batch

Item = TypeVar("Item")
Value = TypeVar("Value")


class Task(NamedTuple, Generic[Value]):
    """A file, and what else the work on it needs."""

    source: PathLike
    detail: Value

    def __str__(self) -> str:
        return os.fspath(self.source)


def carry_task(item: PathLike | Task[Any]) -> PathLike | Task[Any]:
    return item._replace(source=carry(item.source)) if isinstance(item, Task) else carry(item)


class Batch:
    def __init__(
        self, printer: Printer, jobs: int | None, threads: int | None, scheduler: str | None
    ) -> None:
        self._printer = printer
        self.workers = Workers.sharing(jobs, threads, scheduler)
        self.failed: dict[str, str] = {}

    @property
    def status(self) -> int:
        """The command's exit status."""
        return int(bool(self.failed))

    def threads_for(self, count: int) -> int:
        """How many threads the work on each of `count` items may use."""
        return self.workers.for_count(count).threads

    def shared(self, path: Any) -> Any:
        """A file that the work on every item reads."""
        return carry(path) if path is not None and self.workers.scheduler else path

    def run(
        self,
        work: Callable[[Item], Value],
        items: Sequence[Item],
        *,
        pack: Callable[[Any], Any] = carry_task,
        alone: bool = False,
        on_threads: bool = False,
    ) -> Iterator[tuple[Item, Value]]:
        """Each item that succeeds, with its result. If it stands `alone`, an error is raised."""
        workers, warn = self.workers.for_count(len(items)), self._printer.warn
        outcomes = run_batch(work, items, workers, pack=pack, on_threads=on_threads, warn=warn)
        with closing(outcomes), progress_bar(self._printer.quiet or len(items) < 2) as show:
            for done, (item, outcome) in enumerate(zip(items, outcomes, strict=True), 1):
                show(done / len(items), f"{done} of {len(items)}")
                if outcome.error is None:
                    yield item, cast(Value, outcome.value)
                elif alone:
                    raise InputError(outcome.error)
                else:
                    self.skip(item, outcome.error)

    def skip(self, item: object, error: object) -> None:
        """Says so on standard error, once."""
        if self.failed.get(str(item)) != str(error):
            print_error(f"{error} (skipped)")
        self.failed[str(item)] = str(error)


def is_one_file(given: Sequence[str]) -> bool:
    return len(given) == 1 and not os.path.isdir(given[0])
