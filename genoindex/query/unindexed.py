"""Searches a sequence file that has no index."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain

from genoindex.errors import os_errors
from genoindex.formats.sequences import read_sequences
from genoindex.query import planner
from genoindex.query.options import Query
from genoindex.query.routes import survey
from genoindex.sequence.packer import TextPacker
from genoindex.sequence.patterns import PatternBatch
from genoindex.storage.manifest import Manifest
from genoindex.storage.segment import Segment
from genoindex.storage.snapshot import Genome, Snapshot


def read_genome(path: str) -> Genome:
    packer = TextPacker()
    for chunk in read_sequences([path]):
        packer.add(chunk)
    return Genome([Segment(packer.finish())])


def indexed_if_worthwhile(
    genome: Genome, query: Query, batches: Iterator[PatternBatch]
) -> tuple[Genome, Iterator[PatternBatch]]:
    """Reads patterns until they end, or until scanning for them would cost more than indexing."""
    text = genome.segments[0].text
    seen, cost, wanted = [], 0.0, query.method == "trie"
    while query.method == "auto" and not wanted and (batch := next(batches, None)):
        seen.append(batch)
        cost += survey(genome, query, batch, 0).scan_cost.sum()
        wanted = planner.worth_indexing(cost, text.length)
    if wanted:
        from tempfile import TemporaryDirectory

        from genoindex.query.explain import say
        from genoindex.storage.builder import Settings, write_segment

        if query.explain:
            say("building a temporary index for the trie, as asked or as cheaper than many scans")
        with os_errors("write a temporary index"), TemporaryDirectory() as folder:
            entry = write_segment(folder, text, Settings(threads=query.threads, progress=True))
            genome = Snapshot(folder, Manifest(1, (entry,)))  # its map outlives the folder
    return genome, chain(seen, batches)
