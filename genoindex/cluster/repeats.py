"""Sends the windows of a search for tandem repeats to the workers."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from genoindex.analysis.repeats import Candidate, Mapper, Windows, scan_windows
from genoindex.analysis.tandem import Criteria
from genoindex.cluster.session import open_on_worker, require_index, run_in_order
from genoindex.storage.manifest import SegmentEntry
from genoindex.storage.snapshot import Genome

if TYPE_CHECKING:
    from distributed import Client


def scan_on_worker(
    folder: str, entry: SegmentEntry, criteria: Criteria, windows: Windows
) -> list[Candidate]:
    segment = open_on_worker(folder, entry)
    segment.read_ahead()
    return scan_windows(segment.text, criteria, windows)


def cluster_mapper(client: Client) -> Mapper:
    def scan_all(
        genome: Genome, criteria: Criteria, tasks: Iterable[Windows]
    ) -> Iterator[list[Candidate]]:
        index = require_index(genome)
        calls = ((index.path, index.segments[task.segment].entry, criteria, task) for task in tasks)
        return run_in_order(client, scan_on_worker, calls)

    return scan_all
