"""Connecting to a scheduler, and running tasks on it in order."""

from __future__ import annotations

import logging
import os
import socket
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, TypeVar

from genoindex.errors import GenoindexError, StorageError, UsageError
from genoindex.extras import require
from genoindex.storage.manifest import SegmentEntry
from genoindex.storage.segment import StoredSegment
from genoindex.storage.snapshot import Genome, Snapshot

if TYPE_CHECKING:
    from distributed import Client

Result = TypeVar("Result")

CONNECT_SECONDS = 10
WORKERLESS_SECONDS = 60


@contextmanager
def connect(address: str) -> Iterator[Client]:
    require("distributed", "cluster")
    import distributed

    if not address.strip():  # Dask would start a cluster of its own
        raise UsageError("--scheduler needs an address, such as tcp://HOST:8786")
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # failures arrive as exceptions
    dask: Any = distributed
    try:
        client = dask.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception as error:  # a malformed address fails in many ways
        raise GenoindexError(
            f"cannot reach the scheduler at {address} ({_first_line(error)}); "
            "check the address, and that `dask scheduler` is running"
        ) from error
    try:
        yield client
    finally:
        with suppress(Exception):
            client.close(timeout=2)


def _first_line(error: BaseException) -> str:
    return str(error).partition("\n")[0][:200] or type(error).__name__


@contextmanager
def _cluster_errors() -> Iterator[None]:
    try:
        yield
    except GenoindexError:
        raise
    except (Exception, CancelledError) as error:
        raise GenoindexError(
            f"the cluster failed ({_first_line(error)}); see the scheduler's and the workers' logs"
        ) from error


def worker_threads(client: Any) -> int:
    """Waits a while for the first worker, since a queue may be slow to start one."""
    deadline = time.monotonic() + WORKERLESS_SECONDS
    with _cluster_errors():
        while not (threads := sum(client.nthreads().values())):
            if time.monotonic() > deadline:
                raise GenoindexError(
                    f"the cluster has had no worker for {WORKERLESS_SECONDS} seconds; "
                    "start some with `dask worker`"
                )
            time.sleep(0.2)
    return int(threads)


def run_in_order(
    client: Any, work: Callable[..., Result], calls: Iterable[tuple[Any, ...]]
) -> Iterator[Result]:
    """Dask repeats the task of a worker that dies, so `work` must be safe to repeat."""
    ahead = 2 * worker_threads(client)
    running: deque[Any] = deque()

    def next_result() -> Result:
        with _cluster_errors():
            while not running[0].done():
                with suppress(TimeoutError):
                    running[0].exception(timeout=2)
                    break
                worker_threads(client)
            result: Result = running.popleft().result()
        return result

    try:
        for arguments in calls:
            with _cluster_errors():
                # Wrapped, or Dask would look inside the arguments and rebuild their tuples.
                running.append(client.submit(_Call(work, arguments), pure=False))
            if len(running) > ahead:
                yield next_result()
        while running:
            yield next_result()
    finally:
        with suppress(Exception):
            client.cancel(list(running))


class _Call:
    def __init__(self, work: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        self._work, self._arguments = work, arguments
        self.__name__ = work.__name__

    def __call__(self) -> Any:
        return self._work(*self._arguments)


def require_visible(path: str, shown: str | None = None) -> None:
    """On a worker."""
    if not os.path.exists(path):
        raise StorageError(
            f"the worker on {socket.gethostname()} cannot see {shown or path}; "
            "workers need a shared file system, with the same paths"
        )


def open_on_worker(folder: str, entry: SegmentEntry) -> StoredSegment:
    require_visible(folder)
    return StoredSegment(folder, entry)


def require_index(genome: Genome) -> Snapshot:
    if not isinstance(genome, Snapshot):
        raise UsageError("a cluster searches an index; make one with `genoindex build`")
    return genome
