"""Checks an index: every checksum, the trie's structure, and the text against its source."""

from __future__ import annotations

from collections.abc import Iterable
from tempfile import TemporaryFile

import numpy as np

from genoindex.arrays import steps
from genoindex.errors import StorageError, os_errors, quote
from genoindex.parallel import Workers
from genoindex.progress import Advance, progress_bar
from genoindex.sequence.alphabet import spell
from genoindex.sequence.packer import TextPacker
from genoindex.sequence.text import CHUNK_BASES, Chunk
from genoindex.storage.manifest import damaged
from genoindex.storage.segment import StoredSegment
from genoindex.storage.snapshot import Snapshot
from genoindex.trie._check import first_disorder, first_stray
from genoindex.trie.sort import suffix_count

_TASK_SUFFIXES = 1 << 21


def verify(snapshot: Snapshot, threads: int | None, progress: bool) -> None:
    total = sum(segment.shape.suffixes * segment.shape.sample for segment in snapshot.segments)
    with Workers(threads) as workers, progress_bar(progress, "verifying", total) as advance:
        for segment in snapshot.segments:
            segment.read_ahead()
            list(workers.map(segment.container.check_table, segment.container.catalog["tables"]))
            segment.container.check_frame()
            check_structure(segment, workers, advance)


def check_structure(segment: StoredSegment, workers: Workers, advance: Advance) -> None:
    path, shape, trie = segment.container.path, segment.shape, segment.trie
    if wrong := segment.trie_tables.first_wrong_row():
        raise damaged(path, "page-info and pages disagree in layer {}, page {}".format(*wrong))
    if shape.suffixes != suffix_count(segment.text, shape.sample):
        raise damaged(path, "table positions has the wrong number of suffixes")

    def check(ranks: tuple[int, int]) -> int:
        if (rank := first_disorder(trie, *ranks)) >= 0:
            raise damaged(path, f"table positions is out of order at rank {rank:,}")
        if (rank := first_stray(trie, *ranks)) >= 0:
            raise damaged(path, f"pages and terminals do not lead to the suffix of rank {rank:,}")
        return ranks[1] - ranks[0]

    for count in workers.map(check, steps(0, shape.suffixes, _TASK_SUFFIXES)):
        advance(count * shape.sample)


def compare_text(snapshot: Snapshot, chunks: Iterable[Chunk], origin: str) -> None:
    """Both must hold the same names with the same letters and case, in any order."""
    with os_errors("write a temporary file"), TemporaryFile() as spool:
        packer = TextPacker(spool)
        for chunk in chunks:
            packer.add(chunk)
        source = packer.finish()
    numbers = {name: number for number, name in enumerate(source.names.to_list())}

    def differs(cause: str) -> StorageError:
        return StorageError(f"{snapshot.path} differs from {origin}: {cause}")

    for segment in snapshot.segments:
        text, names = segment.text, segment.text.names.to_list()
        for ours in np.flatnonzero(segment.live).tolist():
            name = quote(names[ours])
            if (theirs := numbers.pop(names[ours], None)) is None:
                raise differs(f"sequence {name} is only in the index")
            start, end = text.starts[ours : ours + 2].tolist()
            other, other_end = source.starts[theirs : theirs + 2].tolist()
            if end - start != other_end - other:
                raise differs(f"{name} has {end - start:,} bases, not {other_end - other:,}")
            for low, high in steps(0, end - start, CHUNK_BASES):
                stored = text.codes(start + low, start + high, case=True)
                given = source.codes(other + low, other + high, case=True)
                if stored.tobytes() != given.tobytes():
                    at = int((stored != given).argmax())
                    raise differs(
                        f"base {low + at + 1:,} of {name} is {spell(stored[at : at + 1])}, "
                        f"not {spell(given[at : at + 1])}"
                    )
    if numbers:
        raise differs(f"sequence {quote(next(iter(numbers)))} is not in the index")
