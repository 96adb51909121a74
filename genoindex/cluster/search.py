"""Sends each batch of patterns to each segment, and merges the answers in the usual order."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import islice, tee
from typing import TYPE_CHECKING

import numpy as np

from genoindex.arrays import Array, Ints, steps
from genoindex.cluster.session import open_on_worker, require_index, run_in_order
from genoindex.parallel import Workers
from genoindex.query.explain import say
from genoindex.query.options import Query
from genoindex.query.plan import Found, join_rows, merge_segments
from genoindex.query.search import Limit, Searcher, run_tasks, search
from genoindex.sequence.patterns import PatternBatch
from genoindex.storage.manifest import SegmentEntry
from genoindex.storage.snapshot import Genome, Snapshot

if TYPE_CHECKING:
    from distributed import Client

MOST_ROWS = 1 << 22  # in all answers to one batch
_APPROXIMATE_BATCH = 512


def search_segment(
    folder: str, entry: SegmentEntry, query: Query, batch: PatternBatch, counting: bool, most: int
) -> tuple[Ints, Array] | None:
    """On a worker. Gives each pattern's count and the rows, or None if those are too many."""
    genome = Genome([open_on_worker(folder, entry)])
    # One hit more than asked for tells the client that the pattern was cut.
    limit = Limit(None if query.max_hits is None else query.max_hits + 1)
    counts, parts = np.zeros(len(batch), np.int64), []
    with Workers(query.threads or 1) as workers:
        for found in limit.apply(run_tasks(genome, query, [batch], workers, counting, limit)):
            counts[found.offset + found.first :][: len(found.counts)] += found.counts
            parts.append(found.rows.copy())
            parts[-1]["pattern"] += found.offset
            if (most := most - len(found.rows)) < 0:
                return None
    return counts, join_rows(parts)


def _results(
    client: Client,
    index: Snapshot,
    query: Query,
    batches: Iterable[tuple[int, PatternBatch]],
    workers: Workers,
    counting: bool,
) -> Iterator[Found]:
    places = [span.segment for span in query.spans(index)]
    remote = query._replace(region=query.region and query.region._replace(segment=0), explain=False)
    most = MOST_ROWS // min(len(places), 16)
    sent, awaited = tee(batches)
    calls = (
        (index.path, index.segments[place].entry, remote, batch, counting, most)
        for _, batch in sent
        for place in places
    )
    answers = run_in_order(client, search_segment, calls)
    for offset, batch in awaited:
        parts = [answer for answer in islice(answers, len(places)) if answer]
        if len(parts) == len(places):
            rows = [np.array(part[1]) for part in parts]
            for place, own in zip(places, rows, strict=True):
                own["sequence"] += index.first_numbers[place]
            counts = np.sum([part[0] for part in parts], axis=0)
            yield Found(batch, offset, 0, counts, merge_segments(rows))
        elif len(batch) > 1:
            cuts = steps(0, len(batch), -(-len(batch) // 8))
            smaller = [(offset + first, batch.slice(first, last)) for first, last in cuts]
            yield from _results(client, index, query, smaller, workers, counting)
        else:  # one pattern with millions of hits: reading them here beats sending them
            local = run_tasks(index, query, [batch], workers, counting, Limit(None))
            yield from (found._replace(offset=offset) for found in local)


def cluster_searcher(client: Client) -> Searcher:
    def search_cluster(
        genome: Genome,
        query: Query,
        batches: Iterable[PatternBatch],
        workers: Workers,
        counting: bool,
    ) -> Iterator[Found]:
        index = require_index(genome)
        if not index.segments:
            return search(index, query, batches, workers, counting)
        if query.explain:
            say("on the cluster, where each worker chooses between trie and scan for its segment")

        def numbered() -> Iterator[tuple[int, PatternBatch]]:
            offset = 0
            for batch in batches:
                query.check(batch)
                size = _APPROXIMATE_BATCH if query.differences else len(batch)
                for first, last in steps(0, len(batch), size):
                    yield offset + first, batch.slice(first, last)
                offset += len(batch)

        results = _results(client, index, query, numbered(), workers, counting)
        return Limit(query.max_hits).announced(results)

    return search_cluster
