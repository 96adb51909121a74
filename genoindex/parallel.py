"""Threads for kernels. Results come back in order, so output never depends on them."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import TYPE_CHECKING, Self, TypeVar

from genoindex import limits
from genoindex.errors import whole_number

if TYPE_CHECKING:
    from concurrent.futures import Future, ThreadPoolExecutor

Item = TypeVar("Item")
Result = TypeVar("Result")


def thread_count(threads: int | None) -> int:
    if threads is not None:
        return whole_number("threads", threads, 1, limits.THREADS)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Workers:
    """A pool for one call. None outlives its call, so a forked child inherits no dead threads."""

    def __init__(self, threads: int | None) -> None:
        self.count = thread_count(threads)
        self._pool: ThreadPoolExecutor | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        if self._pool:
            self._pool.shutdown(wait=error_type is None, cancel_futures=True)

    def map(self, work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        """Like `map`, running only a little ahead of the consumer to keep memory bounded."""
        items = iter(items)
        first = list(islice(items, 2 if self.count > 1 else 0))
        if len(first) < 2:
            yield from map(work, chain(first, items))
            return
        if self._pool is None:
            from concurrent.futures import ThreadPoolExecutor

            self._pool = ThreadPoolExecutor(self.count)
        running: deque[Future[Result]] = deque()
        while first:
            running.append(self._pool.submit(work, first.pop(0)))
        for item in items:
            running.append(self._pool.submit(work, item))
            if len(running) > self.count + 1:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
