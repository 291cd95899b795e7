"""One function over many files: in this process, in several, or on a Dask cluster.

The function's files and notices come back with its result, and only this process writes them. So
a worker may die at any moment, and the workers of a cluster need no shared disk.
"""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from functools import partial
from time import perf_counter
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from bglamtool.core.errors import InputError, check_integer, explain
from bglamtool.core.limits import MAX_THREADS
from bglamtool.core.notices import Notice, listening, notify
from bglamtool.core.threads import map_stream, thread_count
from bglamtool.io.files import holding_outputs, make_folder, write_bytes

if TYPE_CHECKING:
    from bglamtool.jobs.pools import Pool

Item = TypeVar("Item")
Value = TypeVar("Value")

# Quick items travel together, or sending them would take longer than doing them.
_SECONDS_A_CHUNK, _MOST_ITEMS_A_CHUNK = 0.1, 32
_CHUNKS_AHEAD_A_JOB = 4


class Workers(NamedTuple):
    jobs: int
    threads: int
    """For each job."""
    scheduler: str | None = None

    @classmethod
    def sharing(cls, jobs: int | None, threads: int | None, scheduler: str | None) -> "Workers":
        """`jobs` that divide `threads` among them. 0 jobs means one for each core."""
        total = thread_count(threads)
        if scheduler is not None:
            if jobs is not None:
                raise InputError("--jobs does not go with --scheduler, whose workers set the jobs")
            # Dask runs a task on each thread of a worker.
            return cls(1, threads or 1, scheduler)
        count = check_integer("jobs", 1 if jobs is None else jobs, 0, MAX_THREADS) or total
        return cls(count, max(1, total // count))

    def for_count(self, count: int) -> "Workers":
        """No more jobs than there are items; their threads go to the others."""
        jobs = max(1, min(self.jobs, count))
        return self._replace(jobs=jobs, threads=self.jobs * self.threads // jobs)


class Outcome(NamedTuple, Generic[Value]):
    value: Value | None = None
    error: str | None = None
    files: Mapping[str, bytes] = {}
    notices: Sequence[Notice] = ()


def run_batch(
    work: Callable[[Item], Value],
    items: Sequence[Item],
    workers: Workers,
    *,
    pack: Callable[[Item], Item] = lambda item: item,
    on_threads: bool = False,
) -> Generator[Outcome[Value], None, None]:
    """The outcome of each item, in order. Only a few are held at a time.

    `work` must be picklable. `pack` readies an item for another machine. With `on_threads`, `work`
    uses one thread, and a single job takes several items at once.
    """
    if items and (workers.scheduler or workers.jobs > 1):
        from bglamtool.jobs.pools import can_run_jobs, open_pool

        if workers.scheduler or can_run_jobs():
            with open_pool(workers.jobs, workers.scheduler) as pool:
                packing = pack if workers.scheduler else None
                yield from map(_stored, _in_order(pool, work, items, packing))
            return
    if on_threads and workers.threads > 1:
        yield from map(_stored, map_stream(partial(_attempt, work), items, workers.threads))
    else:
        yield from (_stored(_attempt(work, item)) for item in items)


def _stored(outcome: Outcome[Value]) -> Outcome[Value]:
    for notice in outcome.notices:
        notify(notice)
    try:
        for path, content in outcome.files.items():
            make_folder(os.path.dirname(path) or os.curdir)
            write_bytes(path, content)
    except InputError as error:
        return Outcome(error=str(error))
    return outcome


def _attempt(work: Callable[[Item], Value], item: Item) -> Outcome[Value]:
    notices: list[Notice] = []
    try:
        with holding_outputs() as files, listening(notices.append):
            return Outcome(work(item), files=files, notices=notices)
    except InputError as error:
        return Outcome(error=str(error))
    except Exception as error:
        return Outcome(error=f"{item}: {explain(error)}")


def _run_chunk(
    work: Callable[[Item], Value], chunk: Sequence[Item]
) -> tuple[list[Outcome[Value]], float]:
    start = perf_counter()
    return [_attempt(work, item) for item in chunk], perf_counter() - start


def _in_order(
    pool: "Pool",
    work: Callable[[Item], Value],
    items: Sequence[Item],
    pack: Callable[[Item], Item] | None,
) -> Iterator[Outcome[Value]]:
    from bglamtool.jobs.pools import WorkerLost

    def send(chunk: Sequence[Item]) -> Any:
        return pool.submit(_run_chunk, work, [pack(item) for item in chunk] if pack else chunk)

    def alone(item: Item) -> Outcome[Value]:
        try:
            return pool.result(send([item]))[0][0]
        except WorkerLost:
            cause = "its worker died, perhaps for lack of memory; use fewer jobs or a smaller size"
            return Outcome(error=f"{item}: {cause}")

    waiting: deque[tuple[Sequence[Item], Any]] = deque()
    sent, size = 0, 1
    while waiting or sent < len(items):
        jobs = pool.jobs
        while sent < len(items) and len(waiting) < _CHUNKS_AHEAD_A_JOB * jobs:
            # Smaller chunks towards the end keep every job busy.
            chunk = items[sent : sent + min(size, (len(items) - sent) // (2 * jobs) + 1)]
            waiting.append((chunk, send(chunk)))
            sent += len(chunk)
        chunk, future = waiting.popleft()
        try:
            outcomes, seconds = pool.result(future)
        except WorkerLost:
            # Only an item that kills a worker with nothing beside it is to blame.
            yield from map(alone, chunk)
            waiting = deque((later, send(later) if pool.is_lost(f) else f) for later, f in waiting)
            continue
        fitting = int(_SECONDS_A_CHUNK * len(chunk) / max(seconds, 1e-6))
        size = max(1, min(fitting, 2 * size, _MOST_ITEMS_A_CHUNK))
        yield from outcomes
