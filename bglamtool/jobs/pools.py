"""The workers behind a batch: processes of this machine, or a Dask cluster."""

from __future__ import annotations

import gc
import logging
import os
import pickle
import signal
import sys
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Future
from contextlib import contextmanager
from typing import Any, Protocol

from bglamtool import __version__
from bglamtool.core.errors import InputError, explain
from bglamtool.core.notices import warn
from bglamtool.core.threads import start_daemon

_SECONDS_TO_CONNECT = 10
# A fork starts with everything imported, but is safe only on Linux.
_START_METHOD = "fork" if sys.platform == "linux" else "spawn"


class WorkerLost(Exception):
    """The process that had a task died."""


class Pool(Protocol):
    @property
    def jobs(self) -> int: ...

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Any: ...

    def result(self, future: Any) -> Any: ...

    def is_lost(self, future: Any) -> bool:
        """After a worker died: whether this other task has to be sent again."""

    def close(self) -> None: ...


def can_run_jobs() -> bool:
    """A pool of processes needs threads and semaphores, which some sandboxes lack."""
    try:
        import multiprocessing

        multiprocessing.get_context(_START_METHOD).Lock()
    except (ImportError, OSError):
        return False
    return start_daemon(lambda: None)


@contextmanager
def open_pool(jobs: int, scheduler: str | None) -> Iterator[Pool]:
    pool: Pool = _Processes(jobs) if scheduler is None else _Cluster(scheduler)
    try:
        yield pool
    finally:
        pool.close()


class _Processes:
    def __init__(self, jobs: int) -> None:
        self.jobs = jobs
        self._start()

    def _start(self) -> None:
        import multiprocessing
        from concurrent.futures import ProcessPoolExecutor

        # A worker's collector would otherwise touch, and so copy, every page that it inherits.
        gc.freeze()
        self._children = multiprocessing.active_children
        self._strangers = set(self._children())
        context = multiprocessing.get_context(_START_METHOD)
        self._executor = ProcessPoolExecutor(self.jobs, context, _become_worker)

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        try:
            return self._executor.submit(function, *arguments)
        except BrokenExecutor as error:
            failed: Future[Any] = Future()
            failed.set_exception(error)
            return failed

    def result(self, future: Future[Any]) -> Any:
        try:
            return future.result()
        except BrokenExecutor:
            self.close()
            self._start()
            raise WorkerLost from None

    def is_lost(self, future: Future[Any]) -> bool:
        return not future.done() or future.cancelled() or future.exception() is not None

    def close(self) -> None:
        for child in set(self._children()) - self._strangers:
            child.kill()
        self._executor.shutdown(cancel_futures=True)
        gc.unfreeze()


def _become_worker() -> None:
    """Leaves Ctrl-C to the parent, and ends when the parent does, however that is."""
    from multiprocessing import parent_process

    signal.set_wakeup_fd(-1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)

    def follow_parent() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    start_daemon(follow_parent)


class _Cluster:
    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError('--scheduler needs Dask; run pip install ".[cluster]"') from None
        # What goes wrong is said once, in our own words.
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        self._address, self._killed = address, distributed.KilledWorker
        try:
            self._client = distributed.Client(
                address, timeout=_SECONDS_TO_CONNECT, set_as_default=False
            )
        except (OSError, ValueError):
            raise InputError(
                f"--scheduler {address}: no Dask scheduler answers; "
                "start `dask scheduler`, and give the address that it prints"
            ) from None
        threads = sum(self._client.nthreads().values())
        if not threads:
            warn(f"waiting for a worker; start one with `dask worker {address}`")
        # Workers may still be joining.
        self.jobs = max(threads, 4)

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        # As bytes, or Dask would search the arguments for tasks.
        with self._reporting_loss():
            parcel = pickle.dumps((function, arguments))
            return self._client.submit(_run_parcel, __version__, parcel, pure=False)

    def result(self, future: Any) -> Any:
        with self._reporting_loss():
            return future.result()

    def is_lost(self, future: Any) -> bool:
        return False  # Dask moves the tasks of a dead worker itself.

    def close(self) -> None:
        self._client.close()

    @contextmanager
    def _reporting_loss(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                yield
        except self._killed:
            raise WorkerLost from None
        except InputError:
            raise
        except (Exception, CancelledError) as error:
            is_gone = isinstance(error, CancelledError) or self._client.status != "running"
            cause = "the connection was lost" if is_gone else explain(error)
            raise InputError(
                f"--scheduler {self._address}: {cause}; check that the cluster is up, with "
                "bglamtool installed throughout, and run again with --skip-existing"
            ) from None


def _run_parcel(version: str, parcel: bytes) -> Any:
    if version != __version__:
        raise InputError(f"a worker has bglamtool {__version__}; install {version} on all of them")
    function, arguments = pickle.loads(parcel)
    return function(*arguments)
