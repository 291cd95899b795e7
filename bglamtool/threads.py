"""Runs kernels that release the GIL on a shared pool of threads.

Work is cut so that no result depends on where the cuts fall: that is what makes one seed give the
same bytes at any number of threads.
"""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import islice
from typing import TypeVar

from bglamtool.errors import check_integer
from bglamtool.limits import MAX_THREADS

Item = TypeVar("Item")
Result = TypeVar("Result")

_ITEMS_A_BATCH = 64


def thread_count(threads: int | None) -> int:
    """`threads`, checked; for None, the cores that this process may use."""
    if threads is not None:
        return check_integer("threads", threads, 1, MAX_THREADS)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@cache
def _pool(workers: int, process_id: int) -> ThreadPoolExecutor:
    # Keyed by process, because a forked child inherits the pool but not its threads.
    return ThreadPoolExecutor(workers, thread_name_prefix="bglamtool")


def map_threads(
    work: Callable[[Item], Result], items: Iterable[Item], threads: int
) -> list[Result]:
    """`work` of each item, in order. `work` must not itself ask for more than one thread."""
    items = list(items)
    if threads == 1 or len(items) < 2:
        return [work(item) for item in items]
    return list(_pool(threads, os.getpid()).map(work, items))


def map_stream(
    work: Callable[[Item], Result], items: Iterable[Item], threads: int
) -> Iterator[Result]:
    """`map_threads` that holds only a batch of the items at a time."""
    waiting = iter(items)
    while batch := list(islice(waiting, _ITEMS_A_BATCH)):
        yield from map_threads(work, batch, threads)


def map_ranges(
    work: Callable[[int, int], Result], count: int, threads: int, least: int = 1
) -> list[Result]:
    """`work(start, stop)` over `range(count)`, cut into parts of at least `least` items."""
    parts = max(1, min(threads, count // max(least, 1)))
    return map_threads(
        lambda part: work(count * part // parts, count * (part + 1) // parts), range(parts), threads
    )
