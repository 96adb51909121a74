"""Runs a search: batches become plans, plans become tasks, and results stream out in order."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, groupby

import numpy as np

from genoindex.arrays import Ints, offsets_of
from genoindex.errors import warn
from genoindex.parallel import Workers
from genoindex.query.options import Query
from genoindex.query.plan import TASK_COST, Found, Plan, Task
from genoindex.query.routes import Routes, survey
from genoindex.sequence.patterns import PatternBatch
from genoindex.storage.snapshot import Genome, Snapshot


class Limit:
    """Keeps the first `most` hits of each pattern."""

    def __init__(self, most: int | None) -> None:
        self._most = most
        self._pattern = -1  # the last one seen; only it can go on in the next result
        self._seen = 0
        self._cut = 0

    def is_past(self, pattern: int | None) -> bool:
        return self._most is not None and pattern == self._pattern and self._seen > self._most

    def apply(self, results: Iterable[Found]) -> Iterator[Found]:
        return (found if self._most is None else self._trim(found, self._most) for found in results)

    def announced(self, results: Iterable[Found]) -> Iterator[Found]:
        """`apply`, and then say how many patterns were cut."""
        yield from self.apply(results)
        if self._cut:
            plural = "pattern was" if self._cut == 1 else "patterns were"
            warn(f"{self._cut:,} {plural} cut to the first {self._most:,} hits")

    def _trim(self, found: Found, most: int) -> Found:
        before = np.zeros_like(found.counts)
        before[0] = self._seen if found.offset + found.first == self._pattern else 0
        after = before + found.counts
        self._cut += int(((after > most) & (before <= most)).sum())
        self._pattern = found.offset + found.first + len(after) - 1
        self._seen = int(after[-1])
        kept, rows = np.clip(most - before, 0, found.counts), found.rows
        if len(rows):
            own = rows["pattern"] - found.first
            rows = rows[np.arange(len(rows)) - offsets_of(found.counts)[own] < kept[own]]
        return found._replace(counts=kept, rows=rows)


# Gives every result of a search in order. A cluster has its own.
Searcher = Callable[[Genome, Query, Iterable[PatternBatch], Workers, bool], Iterator[Found]]


def search(
    genome: Genome, query: Query, batches: Iterable[PatternBatch], workers: Workers, counting: bool
) -> Iterator[Found]:
    """Every pattern appears in at least one result. When `counting`, there are no rows."""
    limit = Limit(query.max_hits)
    return limit.announced(run_tasks(genome, query, batches, workers, counting, limit))


def run_tasks(
    genome: Genome,
    query: Query,
    batches: Iterable[PatternBatch],
    workers: Workers,
    counting: bool,
    limit: Limit,
) -> Iterator[Found]:
    """Tasks for a pattern that is past `limit` are left out."""

    def parts() -> Iterator[Routes]:
        offset = 0
        for batch in batches:
            yield from survey(genome, query, batch, offset).cut(TASK_COST)
            offset += len(batch)

    def tasks() -> Iterator[Task]:
        plans = workers.map(lambda routes: Plan(genome, query, routes, counting), parts())
        for plan in _explained(plans, genome, query) if query.explain else plans:
            yield from (task for task in plan.tasks() if not limit.is_past(task.pattern))

    return workers.map(lambda task: task.run(), tasks())


def _explained(plans: Iterator[Plan], genome: Genome, query: Query) -> Iterator[Plan]:
    from genoindex.query.explain import Explainer

    explainer = Explainer(query, genome.manifest.sample if isinstance(genome, Snapshot) else None)
    for plan in plans:
        explainer.add(plan)
        yield plan
    explainer.finish()


def counts_by_batch(results: Iterable[Found]) -> Iterator[tuple[PatternBatch, Ints]]:
    for _, of_batch in groupby(results, lambda found: found.offset):
        first = next(of_batch)
        counts = np.zeros(len(first.batch), np.int64)
        for found in chain([first], of_batch):
            counts[found.first : found.first + len(found.counts)] += found.counts
        yield first.batch, counts
