"""An index as it was at one moment. Later writers cannot change what it holds."""

from __future__ import annotations

from collections.abc import ItemsView, Iterator, Mapping, Sequence, ValuesView
from functools import cached_property
from itertools import accumulate, chain, compress
from typing import NamedTuple

import numpy as np

from genoindex.arrays import Array, Bytes, Ints
from genoindex.errors import StorageError
from genoindex.sequence.regions import Region, unknown_sequence
from genoindex.sequence.strings import Strings
from genoindex.sequence.text import Chunk
from genoindex.storage.manifest import Manifest, read_manifest
from genoindex.storage.segment import Segment, StoredSegment

_BULK_BASES = 1 << 18


class Span(NamedTuple):
    """A range of one segment's text."""

    segment: int
    start: int
    end: int


class Genome(Mapping[str, int]):
    """Segments in order, as a mapping of name to length.

    Sequences are numbered through all segments, the removed ones too.
    """

    def __init__(self, segments: Sequence[Segment]) -> None:
        self.segments = segments
        self.first_numbers = [0, *accumulate(segment.text.count for segment in segments)]

    def __len__(self) -> int:
        return self.first_numbers[-1] - sum(len(segment.removed) for segment in self.segments)

    def __iter__(self) -> Iterator[str]:
        for segment in self.segments:
            yield from compress(segment.text.names.to_list(), segment.live)

    def __getitem__(self, name: str) -> int:
        if (found := self.find(name)) is None:
            raise KeyError(name)
        starts = self.segments[found[0]].text.starts
        return int(starts[found[1] + 1] - starts[found[1]])

    def items(self) -> ItemsView[str, int]:
        """In one sweep; looking each name up would be slow with a million."""
        lengths = (np.diff(part.text.starts)[part.live].tolist() for part in self.segments)
        return dict(zip(self, chain.from_iterable(lengths), strict=True)).items()

    def values(self) -> ValuesView[int]:
        return dict(self.items()).values()

    def __repr__(self) -> str:
        return repr(dict(self)) if len(self) <= 100 else f"<{len(self):,} sequences>"

    def find(self, name: str) -> tuple[int, int] | None:
        """The segment that holds a sequence, and its number there."""
        if isinstance(name, str):
            for place, segment in enumerate(self.segments):
                number = segment.text.number_of(name)
                if number is not None and segment.live[number]:
                    return place, number
        return None

    def locate(self, name: str) -> tuple[int, int]:
        if (found := self.find(name)) is None:
            raise unknown_sequence(str(name), self)
        return found

    def span(self, region: Region) -> Span:
        place, number = self.locate(region.sequence)
        offset = int(self.segments[place].text.starts[number])
        return Span(place, offset + region.start, offset + region.end)

    def codes(self, region: Region, reverse: bool = False, case: bool = False) -> Bytes:
        place, start, end = self.span(region)
        if end - start > _BULK_BASES:
            self.segments[place].read_ahead()
        return self.segments[place].text.codes(start, end, reverse=reverse, case=case)

    @cached_property
    def names(self) -> Strings:
        return Strings.concatenate([segment.text.names for segment in self.segments])

    def pieces(self, sequences: Array, starts: Ints, ends: Ints, reverse: Array) -> Strings:
        """The codes of ranges of numbered sequences, clipped to them, with their case."""
        places = np.searchsorted(self.first_numbers, sequences, "right") - 1
        parts = []
        for place in np.flatnonzero(np.bincount(places)).tolist():
            text, rows = self.segments[place].text, places == place
            numbers = sequences[rows] - self.first_numbers[place]
            low, high = text.starts[numbers], text.starts[numbers + 1]
            first, last = (np.clip(low + edge[rows], low, high) for edge in (starts, ends))
            parts.append(text.pieces(first, last, reverse[rows]))
        pieces = Strings.concatenate(parts)
        return pieces.take(places.argsort(kind="stable").argsort()) if len(parts) > 1 else pieces

    def chunks(self, origin: str) -> Iterator[Chunk]:
        for segment in self.segments:
            yield from segment.live_chunks(origin)


class Snapshot(Genome):
    segments: Sequence[StoredSegment]

    def __init__(self, path: str, manifest: Manifest) -> None:
        self.path = path
        self.manifest = manifest
        super().__init__([StoredSegment(path, entry) for entry in manifest.segments])

    def checked_chunks(self) -> Iterator[Chunk]:
        """The sequences, for copying: damage must not pass into a copy with fresh checksums."""
        for segment in self.segments:
            segment.read_ahead()
            segment.container.check_table("text")
            segment.container.check_table("lower-case-runs")
        return self.chunks(self.path)


def open_snapshot(path: str, manifest: Manifest | None = None) -> Snapshot:
    """The state that `manifest` describes if its segments still exist, else the current one."""
    manifest = manifest or read_manifest(path)
    while True:
        try:
            return Snapshot(path, manifest)
        except StorageError:
            # A compaction may have deleted a segment since the manifest was read.
            if manifest == (manifest := read_manifest(path)):
                raise
