"""Common segments as columns, and as text."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from genoindex.analysis.family import Family
from genoindex.analysis.places import Places
from genoindex.arrays import Array, Ints, groups, steps
from genoindex.extras import require
from genoindex.formats.rows import STRANDS, Column, tab_rows
from genoindex.sequence.alphabet import CODE_LETTERS
from genoindex.sequence.strings import Strings

if TYPE_CHECKING:
    import pandas as pd

_BLOCK_BYTES = 1 << 22


class Occurrence(NamedTuple):
    """One place of a shared segment. `members` is how many members hold that segment."""

    sequence: str
    start: int
    end: int
    segment: str
    members: int
    strand: str
    member: str


class CommonSegments:
    """Every occurrence of every shared segment, by member, sequence and start.

    Each field of `Occurrence` is also a NumPy column here.
    """

    def __init__(self, family: Family, places: Places) -> None:
        self._family, self._places = family, places

    def __len__(self) -> int:
        return len(self._places.positions)

    def __repr__(self) -> str:
        return f"<CommonSegments: {self.segment_count:,} segments, {len(self):,} occurrences>"

    def __iter__(self) -> Iterator[Occurrence]:
        for columns in self._blocks():
            lists = (
                (values if strings is None else strings.column(values)).tolist()
                for values, strings in columns
            )
            yield from map(Occurrence, *lists)

    def _spelled(self, occurrences: Ints) -> Strings:
        places = self._places
        starts = places.positions[occurrences]
        ends = starts + places.lengths[places.segments[occurrences]]
        codes = self._family.text.pieces(starts, ends, places.reverse[occurrences], case=False)
        return Strings(CODE_LETTERS[codes.content], codes.offsets)

    def _blocks(self) -> Iterator[list[Column]]:
        places, text = self._places, self._family.text
        for low, high in steps(0, len(self), 1 << 18):
            lengths = places.lengths[places.segments[low:high]]
            for first, last in groups(lengths + 64, _BLOCK_BYTES):
                rows = np.arange(low + first, low + last)
                sequences = text.sequence_at(places.positions[rows])
                starts = places.positions[rows] - text.starts[sequences]
                yield [
                    Column(sequences, text.names),
                    Column(starts),
                    Column(starts + lengths[first:last]),
                    Column.of(self._spelled(rows)),
                    Column(places.holders[places.segments[rows]]),
                    Column(places.reverse[rows].astype(np.int64), STRANDS),
                    Column(self._family.member_at(places.positions[rows]), self._family.names),
                ]

    @property
    def segment_count(self) -> int:
        return len(self._places.lengths)

    @cached_property
    def segments(self) -> list[str]:
        """Each distinct segment once, in order of first appearance."""
        return self._spelled(self._places.firsts).to_list()

    @property
    def segment_index(self) -> Ints:
        """Each occurrence's place in `segments`."""
        return self._places.segments

    @cached_property
    def member_names(self) -> list[str]:
        return self._family.names.to_list()

    @cached_property
    def sequence(self) -> Array:
        text = self._family.text
        return text.names.column(text.sequence_at(self._places.positions))

    @cached_property
    def start(self) -> Ints:
        text, positions = self._family.text, self._places.positions
        origins = text.starts[:-1].repeat(np.diff(positions.searchsorted(text.starts)))
        starts: Ints = np.subtract(positions, origins, out=origins)
        return starts

    @cached_property
    def end(self) -> Ints:
        return self.start + self._places.lengths[self._places.segments]

    @cached_property
    def segment(self) -> Array:
        return np.array(self.segments, object)[self._places.segments]

    @cached_property
    def members(self) -> Ints:
        return self._places.holders[self._places.segments]

    @cached_property
    def strand(self) -> Array:
        return np.where(self._places.reverse, "-", "+")

    @cached_property
    def member(self) -> Array:
        return self._family.names.column(self._family.member_at(self._places.positions))

    def summary(self) -> dict[str, Array]:
        """Columns with a row for each segment: segment, length, members and occurrences."""
        places = self._places
        return {
            "segment": np.array(self.segments, object),
            "length": places.lengths.copy(),
            "members": places.holders.copy(),
            "occurrences": places.counts.copy(),
        }

    def to_pandas(self) -> pd.DataFrame:
        require("pandas", "pandas")
        import pandas as pd

        return pd.DataFrame({field: getattr(self, field) for field in Occurrence._fields})


def occurrence_rows(result: CommonSegments) -> Iterator[memoryview]:
    return (tab_rows(*columns) for columns in result._blocks())


def summary_rows(result: CommonSegments) -> Iterator[memoryview]:
    places = result._places
    for first, last in groups(places.lengths + 32, _BLOCK_BYTES):
        numbers = (column[first:last] for column in (places.lengths, places.holders, places.counts))
        yield tab_rows(Column.of(result._spelled(places.firsts[first:last])), *map(Column, numbers))


def member_tracks(result: CommonSegments) -> Iterator[tuple[str, int, Ints, Ints, Ints]]:
    """Each member's name and length, and the start, end and segment of its occurrences."""
    family, places = result._family, result._places
    edges = places.positions.searchsorted(family.bounds)
    for member, name in enumerate(result.member_names):
        own, origin = slice(edges[member], edges[member + 1]), family.bounds[member]
        starts, segments = places.positions[own] - origin, places.segments[own]
        length = int(family.bounds[member + 1] - origin)
        yield name, length, starts, starts + places.lengths[segments], segments
