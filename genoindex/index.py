"""The public face: `build`, `open`, `Index`, `period` and `common`. No algorithm lives here."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Self, TypedDict, Unpack

import numpy as np

from genoindex.arrays import Ints
from genoindex.backends import repeat_mapper_for, searcher_for, segment_maker_for
from genoindex.errors import InputError, StorageError, path_text
from genoindex.parallel import Workers, thread_count
from genoindex.query._counter import quick_count
from genoindex.query.hits import Hit, Hits, all_hits, hits_of
from genoindex.query.options import STRAND_BITS, Query, make_query
from genoindex.query.plan import Found
from genoindex.query.search import counts_by_batch
from genoindex.sequence.alphabet import spell
from genoindex.sequence.patterns import Pattern, Patterns, batches_of
from genoindex.sequence.regions import Region, checked_region, parse_region
from genoindex.storage.manifest import Manifest
from genoindex.storage.snapshot import Snapshot, open_snapshot

if TYPE_CHECKING:
    from distributed import Client

    from genoindex.analysis.common_result import CommonSegments
    from genoindex.analysis.costs import Costs
    from genoindex.analysis.period import Period
    from genoindex.analysis.repeats import Repeat
    from genoindex.formats.sequences import Path, Source, Sources
    from genoindex.storage.changes import Inputs
    from genoindex.trie._walk import TrieView


class MatchOptions(TypedDict, total=False):
    mismatches: int | None
    edits: int | None
    literal: bool
    region: str | None
    max_hits: int | None
    flank: int | None
    method: str
    explain: bool
    threads: int | None
    client: Client | None


class SearchOptions(MatchOptions, total=False):
    """The keywords of every search call. They mirror the flags of `genoindex find`."""

    strand: str


def _inputs(sources: Sources, only: Iterable[str] | None, prefix_names: bool) -> Inputs:
    from genoindex.formats.sequences import Selection, source_list
    from genoindex.storage.changes import Inputs

    return Inputs(source_list(sources), None if only is None else Selection(only), prefix_names)


class Index:
    """An open index. It shows the state at opening, and after each change made through it.

    It may be used from many threads, after a fork, and pickled to other processes.
    """

    def __init__(self, path: Path) -> None:
        self._path = os.path.abspath(path_text(path))
        self._state: Snapshot | None = None
        self._tries: tuple[TrieView, ...] | None = None
        self._show(open_snapshot(self._path))

    def _show(self, snapshot: Snapshot | None) -> None:
        self._state, self._tries = snapshot, None

    @property
    def _snapshot(self) -> Snapshot:
        if (snapshot := self._state) is None:
            raise StorageError(f"the index {self._path} is closed; open it again")
        return snapshot

    def close(self) -> None:
        """Queries under way, and their results, keep what they need until they are done."""
        self._show(None)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __getstate__(self) -> tuple[str, Manifest]:
        return self._path, self._snapshot.manifest

    def __setstate__(self, state: tuple[str, Manifest]) -> None:
        self._path = state[0]
        self._show(open_snapshot(*state))

    def __repr__(self) -> str:
        return f"<genoindex.Index {self._path!r}{', closed' if self._state is None else ''}>"

    @property
    def path(self) -> str:
        return self._path

    @property
    def sequences(self) -> Mapping[str, int]:
        """Name to length, in order."""
        return MappingProxyType(self._snapshot)

    def description(self, name: str) -> str:
        """The rest of a sequence's header."""
        snapshot = self._snapshot
        place, number = snapshot.locate(name)
        return snapshot.segments[place].text.descriptions[number]

    def _search(
        self, patterns: Patterns, counting: bool, options: Mapping[str, Any]
    ) -> tuple[Snapshot, Query, Iterator[Found]]:
        snapshot, options = self._snapshot, dict(options)
        searcher = searcher_for(options.pop("client", None))
        query = make_query(snapshot, **options)
        workers = Workers(query.threads)

        def results() -> Iterator[Found]:
            with workers:
                yield from searcher(snapshot, query, batches_of(patterns), workers, counting)

        return snapshot, query, results()

    def find(self, pattern: Pattern, **options: Unpack[SearchOptions]) -> Hits:
        """Every occurrence of one pattern."""
        return self.find_many([pattern], **options)

    def find_many(self, patterns: Patterns, **options: Unpack[SearchOptions]) -> Hits:
        """Every occurrence of each pattern in a list, or in a mapping of names to patterns."""
        snapshot, query, results = self._search(patterns, False, options)
        return all_hits(snapshot, results, query.flank)

    def iter_hits(self, patterns: Patterns, **options: Unpack[SearchOptions]) -> Iterator[Hits]:
        """The hits of `find_many` in batches, in bounded memory."""
        snapshot, query, results = self._search(patterns, False, options)
        return (
            hits_of(snapshot, found.rows, found.batch.names, found.offset, query.flank)
            for found in results
            if len(found.rows)
        )

    def count(
        self, pattern: Pattern, *, strand: str = "both", **options: Unpack[MatchOptions]
    ) -> int:
        """How many hits `find` would give."""
        if type(pattern) is str and (not options or self._is_plain(options)):
            tries = self._tries or self._quick_tries()
            strands = STRAND_BITS.get(strand)
            if tries and strands and (count := quick_count(tries, pattern, strands)) >= 0:
                return count
        return int(self.count_many([pattern], strand=strand, **options)[0])

    @staticmethod
    def _is_plain(options: MatchOptions) -> bool:
        return len(options) == 1 and "threads" in options and thread_count(options["threads"]) > 0

    def _quick_tries(self) -> tuple[TrieView, ...]:
        """The tries, if their ranges hold nothing that has been removed."""
        snapshot = self._snapshot
        if any(segment.removed for segment in snapshot.segments):
            return ()
        tries = self._tries = tuple(segment.trie for segment in snapshot.segments)
        if self._state is not snapshot:  # another thread closed or changed the index meanwhile
            self._tries = None
        return tries

    def count_many(self, patterns: Patterns, **options: Unpack[SearchOptions]) -> Ints:
        """The count of each pattern."""
        batches = counts_by_batch(self._search(patterns, True, options)[2])
        return np.concatenate([np.empty(0, np.int64), *(counts for _, counts in batches)])

    def __contains__(self, pattern: Pattern) -> bool:
        return self.count(pattern) > 0

    def fetch(
        self,
        region: str | Hit,
        start: int | None = None,
        end: int | None = None,
        *,
        reverse_complement: bool = False,
    ) -> str:
        """The letters of a region string, of a Hit, or of a sequence from `start` to `end`."""
        snapshot = self._snapshot
        chosen = _region(snapshot, region, start, end)
        return spell(snapshot.codes(chosen, reverse_complement, case=True))

    def period(
        self,
        region: str | Hit,
        *,
        unit: str | None = None,
        metric: str | None = None,
        costs: Costs | None = None,
        rule: str = "sum",
        rotate: bool = False,
        flank: int = 0,
    ) -> Period:
        """The approximate period of a region or a Hit, widened by `flank` on each side."""
        from genoindex.analysis.period import Measure, period_of_region

        snapshot = self._snapshot
        measure = Measure.checked(unit, metric, costs, rule, rotate)
        return period_of_region(snapshot, _region(snapshot, region), flank, measure)

    def repeats(
        self,
        regions: str | Hit | Iterable[str | Hit] | None = None,
        *,
        max_period: int = 500,
        min_score: int = 50,
        threads: int | None = None,
        progress: bool = False,
        client: Client | None = None,
    ) -> list[Repeat]:
        """The tandem repeats in some regions, or in all sequences."""
        from genoindex.analysis.repeats import find_repeats
        from genoindex.analysis.tandem import Criteria

        snapshot = self._snapshot
        if regions is not None and (isinstance(regions, str | Hit) or not np.iterable(regions)):
            regions = [regions]
        chosen = None if regions is None else [_region(snapshot, region) for region in regions]
        criteria = Criteria.checked(max_period, min_score)
        return list(
            find_repeats(snapshot, chosen, criteria, threads, progress, repeat_mapper_for(client))
        )

    def add(
        self,
        sources: Sources,
        *,
        only: Iterable[str] | None = None,
        prefix_names: bool = False,
        memory: str | int = "2G",
        threads: int | None = None,
        progress: bool = False,
        client: Client | None = None,
    ) -> None:
        """Index more sequences, as a new segment."""
        from genoindex.storage import builder, changes

        settings = builder.Settings.checked(1, memory, threads, progress)
        inputs = _inputs(sources, only, prefix_names)
        changes.add(self._snapshot.path, inputs, settings, segment_maker_for(client))
        self._catch_up()

    def remove(self, *names: str | Iterable[str]) -> None:
        """Take sequences out of all answers. `compact` frees their space."""
        from genoindex.storage import changes

        lists = (
            [name] if isinstance(name, str) or not np.iterable(name) else name for name in names
        )
        changes.remove(self._snapshot.path, [name for listed in lists for name in listed])
        self._catch_up()

    def compact(
        self,
        *,
        sample: int | None = None,
        memory: str | int = "2G",
        threads: int | None = None,
        progress: bool = False,
    ) -> int:
        """Merge the segments and drop what was removed. Returns the bytes reclaimed."""
        from genoindex.storage import builder, changes

        keep_sample = sample is None
        settings = builder.Settings.checked(
            1 if sample is None else sample, memory, threads, progress
        )
        reclaimed = changes.compact(self._snapshot.path, settings, keep_sample)
        self._catch_up()
        return reclaimed

    def _catch_up(self) -> None:
        if self._state is not None:
            self._show(open_snapshot(self._path))

    def stats(self) -> dict[str, Any]:
        """The figures that `genoindex stats --json` prints."""
        from genoindex.storage.stats import collect_stats

        return collect_stats(self._snapshot)

    def verify(
        self,
        *,
        against: Sources | None = None,
        prefix_names: bool = False,
        threads: int | None = None,
        progress: bool = False,
    ) -> bool:
        """Check every checksum and the structure. Returns True, or raises naming the damage."""
        from genoindex.formats.sequences import path_of, read_sequences
        from genoindex.storage.verify import compare_text, verify

        snapshot = open_snapshot(self._path, self._snapshot.manifest)  # sizes are checked anew
        verify(snapshot, threads, progress)
        if against is not None:
            inputs = _inputs(against, None, prefix_names)
            origin = ", ".join(path_of(source) or "the mapping" for source in inputs.sources[:3])
            compare_text(snapshot, read_sequences(*inputs), origin)
        return True


def _region(
    snapshot: Snapshot, region: Any, start: int | None = None, end: int | None = None
) -> Region:
    if isinstance(region, str):
        if start is None and end is None:
            return parse_region(region, snapshot)
        return checked_region(region, start, end, snapshot)
    if all(hasattr(region, field) for field in Region._fields) and start is end is None:
        return checked_region(region.sequence, region.start, region.end, snapshot)
    raise InputError("give a region string, a Hit, or a sequence's name with start and end")


def open(path: Path) -> Index:
    """Open an index for queries and changes."""
    return Index(path)


def build(
    sources: Sources,
    path: Path,
    *,
    sample: int = 1,
    memory: str | int = "2G",
    only: Iterable[str] | None = None,
    prefix_names: bool = False,
    force: bool = False,
    threads: int | None = None,
    progress: bool = False,
    client: Client | None = None,
) -> Index:
    """Index FASTA or FASTQ files, a `pyfaidx.Fasta`, or a mapping of names to sequences."""
    from genoindex.storage import builder, changes

    settings = builder.Settings.checked(sample, memory, threads, progress)
    inputs = _inputs(sources, only, prefix_names)
    changes.build(path_text(path), inputs, settings, force, segment_maker_for(client))
    return Index(path)


def period(
    sequence: str | bytes,
    *,
    unit: str | None = None,
    metric: str | None = None,
    costs: Costs | None = None,
    rule: str = "sum",
    rotate: bool = False,
) -> Period:
    """How nearly a sequence repeats a unit. With no unit given, one is inferred."""
    from genoindex.analysis.period import Measure, period_of_text

    return period_of_text(sequence, Measure.checked(unit, metric, costs, rule, rotate))


def common(
    inputs: Source | Index | Iterable[Source | Index],
    k: int,
    *,
    quorum: int | None = None,
    strand: str = "+",
    maximal: bool = False,
    method: str = "auto",
    memory: str | int = "2G",
    threads: int | None = None,
    progress: bool = False,
) -> CommonSegments:
    """The segments of `k` bases, or with `maximal` of at least `k`, that the members share."""
    from genoindex.analysis.common import Request, find_common
    from genoindex.formats.sequences import source_list

    request = Request.checked(k, quorum, strand, maximal, method, memory)
    given = inputs if isinstance(inputs, list | tuple) else [inputs]
    sources = [
        source
        for item in given
        for source in ([item._snapshot] if isinstance(item, Index) else source_list(item))
    ]
    return find_common(source_list(sources), request, threads, progress)
