"""One batch of patterns, from the planner's choices to tasks of bounded size."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from genoindex._native import Buffer
from genoindex.arrays import Array, Flags, Floats, Ints, groups, ints_of, steps
from genoindex.query import planner
from genoindex.query._matcher import Matcher
from genoindex.query._seeds import Seeds
from genoindex.query.options import Query
from genoindex.query.routes import Routes
from genoindex.sequence.alphabet import reverse_complement
from genoindex.sequence.patterns import PatternBatch
from genoindex.storage.segment import StoredSegment
from genoindex.storage.snapshot import Genome, Span

ROW = np.dtype(
    [
        ("start", "i8"),
        ("end", "i8"),
        ("sequence", "i4"),
        ("pattern", "i4"),
        ("distance", "i4"),
        ("strand", "i4"),
    ]
)
TASK_COST = 30e6  # nanoseconds: long enough to hide Python, short enough to share out
WINDOW_BASES = 1 << 22  # a scan task holds at most two hits for each of these
_MOST_PASSES = 64
_BULK_PATHS = 2000


class Found(NamedTuple):
    """A task's result. `rows` number their patterns within `batch`, which starts at `offset`."""

    batch: PatternBatch
    offset: int
    first: int
    counts: Ints  # of the patterns from `first` on
    rows: Array


class Task(NamedTuple):
    run: Callable[[], Found]
    pattern: int | None = None  # set if this is one of several tasks for a single pattern


def join_rows(parts: list[Array]) -> Array:
    """As plain words, which NumPy copies much faster than fields."""
    if len(parts) == 1:
        return parts[0]
    words = [np.empty(0, np.int64), *(rows.view(np.int64) for rows in parts)]
    return np.concatenate(words).view(ROW)


def merge_segments(parts: list[Array]) -> Array:
    """Rows of the same patterns from successive segments, in the usual order."""
    parts = [rows for rows in parts if len(rows)]
    rows = join_rows(parts)
    return rows.take(rows["pattern"].argsort(kind="stable")) if len(parts) > 1 else rows


class Plan:
    """Making one walks the trie, so it is work for a thread."""

    def __init__(self, genome: Genome, query: Query, routes: Routes, counting: bool) -> None:
        self._genome, self._query, self._counting = genome, query, counting
        self.routes = routes
        self._batch = batch = routes.batch
        self.candidates: Ints = np.zeros(len(batch), np.int64)
        self._seeds: list[tuple[Span, Seeds]] = []
        if routes.walked.any():
            for span in routes.spans:
                self._seeds.append((span, self._walk(span)))
        each = planner.candidate_cost(query, routes.lengths, routes.exact)
        self.by_range = routes.walked & routes.exact & (routes.lengths <= 32) & self._ranges_count()
        worthwhile = planner.worth_checking(query, self.candidates, each, routes.scan_cost)
        self.by_trie: Flags = routes.walked & (worthwhile | self.by_range)
        self._costs: Floats = np.where(routes.exact, each + planner.HIT, each) * self.candidates

    def _ranges_count(self) -> bool:
        """Whether the size of a trie's range is the answer itself."""
        return (
            self._counting
            and not self._query.region
            and all(
                isinstance(segment, StoredSegment)
                and segment.shape.sample == 1
                and not segment.removed
                for segment in self._genome.segments
            )
        )

    def _walk(self, span: Span) -> Seeds:
        segment, routes, query = self._genome.segments[span.segment], self.routes, self._query
        assert isinstance(segment, StoredSegment)
        if routes.paths[routes.walked].sum() > _BULK_PATHS:
            segment.read_ahead()
        codes, offsets = self._batch.codes.content, self._batch.codes.offsets
        candidates = np.zeros_like(self.candidates)
        seeds = Seeds(segment.trie, np.zeros((len(candidates), 2), np.int64), candidates)
        seeds.add_exact(codes, offsets, np.flatnonzero(routes.walked & routes.exact), query.strands)
        split = np.flatnonzero(routes.walked & ~routes.exact)
        if len(split):
            pieces = routes.pieces[span.segment]
            seeds.add_pieces(
                codes, offsets, split, query.strands, pieces.bounds[split], pieces.table,
                query.edits, query.literal,
            )  # fmt: skip
            self.candidates += pieces.fringe_places
        segment.check_walks()
        self.candidates += candidates
        return seeds

    def tasks(self) -> Iterator[Task]:
        """In the order of the output."""
        if self.by_range.all() or all(span.start == span.end for span in self.routes.spans):
            yield Task(partial(self._found, 0, self.candidates * self.by_range, np.empty(0, ROW)))
            return
        heavy = ~self.by_trie | (self._costs > TASK_COST)
        for first, last in groups(np.where(heavy, 2 * TASK_COST, self._costs), TASK_COST):
            number = self.routes.offset + first
            if not heavy[first]:
                yield Task(partial(self._check_seeds, first, last, self._seeds))
            elif self.by_range[first]:
                counts = self.candidates[first:last]
                yield Task(partial(self._found, first, counts, np.empty(0, ROW)))
            else:
                work = self._trie_windows(first) if self.by_trie[first] else self._scans(first)
                yield from (Task(run, number) for run in work)

    def _found(self, first: int, counts: Ints, rows: Array) -> Found:
        return Found(self._batch, self.routes.offset, first, counts, rows)

    def _matcher(self, span: Span) -> Matcher:
        kind: type[Matcher]
        if self._query.edits:
            from genoindex.query._edits import EditMatcher as kind
        else:
            from genoindex.query._mismatches import MismatchMatcher as kind
        segment = self._genome.segments[span.segment]
        limit = self._query.region.end if self._query.region else segment.text.length
        return kind(
            segment.text.view, self._batch, self._query, segment.removed_bits,
            self._genome.first_numbers[span.segment], span.start, span.end, limit, self._counting,
        )  # fmt: skip

    def _collect(self, first: int, matchers: list[Matcher]) -> Found:
        counts = np.sum([ints_of(matcher.counts) for matcher in matchers], axis=0)
        rows = [np.frombuffer(memoryview(matcher.rows), ROW) for matcher in matchers]
        return self._found(first, counts, merge_segments(rows))

    def _check_seeds(self, first: int, last: int, seeded: list[tuple[Span, Seeds]]) -> Found:
        matchers = []
        for span, seeds in seeded:
            matchers.append(self._matcher(span))
            matchers[-1].match_seeds(seeds, first, last, self.routes.fringed(span.segment))
        return self._collect(first, matchers)

    def _trie_windows(self, pattern: int) -> Iterator[Callable[[], Found]]:
        """Too many candidates to hold at once: go over them once for each part of the text."""
        passes = min(_MOST_PASSES, int(self._costs[pattern] / (4 * TASK_COST)) + 1)
        size = sum(span.end - span.start for span in self.routes.spans) // passes + 1
        for span, seeds in self._seeds:
            self._genome.segments[span.segment].read_ahead()
            for start, end in steps(span.start, span.end, size):
                window = Span(span.segment, start, end)
                yield partial(self._check_seeds, pattern, pattern + 1, [(window, seeds)])

    def _scans(self, pattern: int) -> Iterator[Callable[[], Found]]:
        length = int(self.routes.lengths[pattern])
        if self.routes.exact[pattern]:
            scan = self._exact_scan(pattern)
            size = WINDOW_BASES * 4 if self._counting and length > 5 else WINDOW_BASES
            size = WINDOW_BASES // 8 if length < 4 else size
        else:
            scan = partial(self._sweep, pattern)
            # Where nearly every place matches, each is compared in full.
            worst = max(float(self.routes.scan_cost_a_base[pattern]), length / 200)
            if self._query.edits and 3 * self._query.differences > length:
                worst *= 1 + length / 4  # chance hits abound, and each needs its start found
            size = min(WINDOW_BASES // 4, max(int(4 * TASK_COST / worst), min(length, 1 << 14)))
        for span in self.routes.spans:
            if span.end - span.start > size:
                self._genome.segments[span.segment].read_ahead()
            for start, end in steps(span.start, span.end, max(1, size)):
                yield partial(scan, Span(span.segment, start, end))

    def _sweep(self, pattern: int, window: Span) -> Found:
        matcher = self._matcher(window)
        matcher.match_everywhere(pattern)
        return self._collect(pattern, [matcher])

    def _exact_scan(self, pattern: int) -> Callable[[Span], Found]:
        from genoindex.scan.scanner import LONGEST, dna_scanner, scan_bases

        codes = self._batch.codes.array(pattern)
        method = planner.best_scan(self._query.method, len(codes))
        scanners = {
            strand: dna_scanner(method, reverse_complement(codes) if strand else codes)
            for strand in (0, 1)
            if self._query.strands >> strand & 1
        }

        def scan(window: Span) -> Found:
            text, starts = self._genome.segments[window.segment].text, (Buffer(), Buffer())
            for start, end in text.between_gaps(window.start, window.end):
                for strand, scanner in scanners.items():
                    scan_bases(scanner, text.bases, start, end, starts[strand])
            matcher = self._matcher(window)
            matcher.match_scan(pattern, *starts, len(codes) <= LONGEST)
            return self._collect(pattern, [matcher])

        return scan
