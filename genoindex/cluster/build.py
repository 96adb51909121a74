"""Each worker builds a segment from its share of the input; the client publishes them all."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Mapping
from copy import deepcopy
from itertools import chain, groupby
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from genoindex.arrays import Flags, offsets_of
from genoindex.cluster.session import require_visible, run_in_order, worker_threads
from genoindex.errors import InputError, os_errors
from genoindex.formats.faidx import indexed_lengths
from genoindex.formats.sequences import (
    Selection,
    estimated_bases,
    keep_records,
    path_of,
    read_sequences,
)
from genoindex.progress import progress_bar
from genoindex.sequence.packer import Places, duplicate_name
from genoindex.sequence.text import Chunk, PackedText
from genoindex.storage import budget
from genoindex.storage.builder import Settings, build_segment
from genoindex.storage.changes import Inputs, SegmentMaker, refuse_known_names
from genoindex.storage.manifest import LOCK, SegmentEntry
from genoindex.storage.segment import StoredSegment
from genoindex.storage.snapshot import Genome

if TYPE_CHECKING:
    from distributed import Client

_SHARE_BASES = 1 << 32  # at most, unless one sequence is longer


class Part(NamedTuple):
    """The sequences of a source that start between two counts of its bases."""

    source: Any
    size: float
    first: float = 0
    last: float = math.inf


class Built(NamedTuple):
    entry: SegmentEntry | None
    places: Places
    selection: Selection | None


def _shared_source(source: Any) -> Any:
    if (path := path_of(source)) is None:
        return dict(source)
    with os_errors(f"read {path}", InputError):
        if path == "-" or not os.path.isfile(path):
            os.stat("." if path == "-" else path)
            raise InputError(f"workers cannot read {path}; give a file that they can see")
    return os.path.abspath(path)


def share_out(sources: list[Any], workers: int) -> list[list[Part]]:
    """Shares of about equal size that keep the order of the input."""
    sources = [_shared_source(source) for source in sources]
    sizes = [
        1 + (sum(map(len, s.values())) if isinstance(s, Mapping) else estimated_bases([s]))
        for s in sources
    ]
    target = sum(sizes) / max(workers, -(-sum(sizes) // _SHARE_BASES))
    parts = []
    for source, size in zip(sources, sizes, strict=True):
        count = max(1, round(size / target))
        edges = [size * number / count for number in range(count)] + [math.inf]
        parts += [Part(source, size / count, *edges[at : at + 2]) for at in range(count)]
    middles = np.cumsum([part.size for part in parts]) - [part.size / 2 for part in parts]
    numbered = zip(middles // target, parts, strict=True)
    return [[part for _, part in share] for _, share in groupby(numbered, lambda pair: pair[0])]


def _read_part(part: Part, inputs: Inputs) -> Iterator[Chunk]:
    if isinstance(part.source, str):
        require_visible(part.source)
    if (part.first, part.last) == (0, math.inf):
        return read_sequences([part.source], inputs.selection, inputs.prefix_names)
    indexed = isinstance(part.source, str) and not inputs.selection
    if lengths := indexed_lengths(part.source) if indexed else {}:
        starts = offsets_of(np.array(list(lengths.values())))
        names = [n for n, at in zip(lengths, starts, strict=False) if part.first <= at < part.last]
        return read_sequences(
            [part.source] * bool(names), Selection(names or ""), inputs.prefix_names
        )
    seen = 0

    def within(chunk: Chunk) -> Flags:
        nonlocal seen
        starts, seen = seen + chunk.starts, seen + len(chunk.codes)
        return (part.first <= starts) & (starts < part.last)

    return keep_records(read_sequences([part.source], *inputs[1:]), within)


def build_share(folder: str, share: list[Part], inputs: Inputs, settings: Settings) -> Built:
    """On a worker. Each attempt writes a file of its own, and those not published are swept."""
    require_visible(os.path.join(folder, LOCK), folder)
    budget.check_memory(settings.memory, int(sum(part.size for part in share)) // settings.sample)
    inputs, seen = deepcopy(inputs), []

    def accept(text: PackedText, places: Places) -> bool:
        seen.append(places)
        return text.count > 0

    chunks = chain.from_iterable(_read_part(part, inputs) for part in share)
    entry = build_segment(folder, chunks, settings, accept)
    return Built(entry, seen[0], inputs.selection)


def cluster_maker(client: Client) -> SegmentMaker:
    def make(folder: str, inputs: Inputs, settings: Settings, genome: Genome) -> list[SegmentEntry]:
        budget.check_memory(settings.memory, 0)
        folder, shares = os.path.abspath(folder), share_out(inputs.sources, worker_threads(client))
        remote = settings._replace(threads=settings.threads or 1, progress=False)
        calls = [(folder, share, inputs._replace(sources=[]), remote) for share in shares]
        sizes = [int(sum(part.size for part in share)) for share in shares]
        entries, first_seen = [], dict[bytes, tuple[Places, int]]()
        with progress_bar(settings.progress, "indexing", sum(sizes)) as advance:
            for built, size in zip(run_in_order(client, build_share, calls), sizes, strict=True):
                advance(size)
                if inputs.selection and built.selection:
                    inputs.selection.met |= built.selection.met
                    inputs.selection.others += built.selection.others[:1000]
                if built.entry:
                    entries.append(built.entry)
                    text = StoredSegment(folder, built.entry).text
                    refuse_known_names(text, built.places, genome)
                    _refuse_duplicates(text, built.places, first_seen)
        if inputs.selection:
            inputs.selection.check_all_met()
        return entries

    return make


def _refuse_duplicates(
    text: PackedText, places: Places, first_seen: dict[bytes, tuple[Places, int]]
) -> None:
    for number, name in enumerate(text.names.raw_list()):
        other, known = first_seen.setdefault(name, (places, number))
        if other is not places:
            raise duplicate_name(name.decode(), other[known], places[number])
