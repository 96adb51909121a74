"""Named sequences laid end to end at two bits a base, with nothing lost."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from genoindex._native import Table
from genoindex.arrays import Array, Bytes, Ints, bytes_of, ints_of, offsets_of, run_starts, steps
from genoindex.sequence._text import DIRECTORY_STEP, TextView
from genoindex.sequence.strings import Strings

# The tables that stand beside the bases.
SIDE_TABLES = (
    "sequence-starts",
    "names",
    "name-offsets",
    "name-order",
    "descriptions",
    "description-offsets",
    "ambiguous-runs",
    "lower-case-runs",
)
CHUNK_BASES = 1 << 20
_LONG_GAP = 1 << 14
_NO_RUNS = np.empty(0, np.int64)


class Chunk(NamedTuple):
    """Part of a stream of sequences. Codes before the first start continue the last chunk."""

    codes: Bytes
    starts: Ints
    names: Strings
    descriptions: Strings
    origin: str
    lines: Ints  # of the headers; 0 where the origin has no lines

    @classmethod
    def of(cls, codes: Bytes, origin: str, name: str | None = None, description: str = "") -> Chunk:
        """A part of one sequence: its beginning if `name` is given."""
        count = int(name is not None)
        zeros = np.zeros(count, np.int64)
        names, descriptions = Strings.of([name or ""] * count), Strings.of([description] * count)
        return cls(codes, zeros, names, descriptions, origin, zeros)


def place(origin: str, line: int) -> str:
    return f"{origin}, line {line}" if line else origin


class PackedText:
    """`load` gives a side table's bytes. It is called when the table is first needed."""

    def __init__(self, bases: Table, length: int, count: int, load: Callable[[str], Bytes]) -> None:
        self.bases = bases
        self.length = length
        self.count = count
        self.load = load

    @cached_property
    def starts(self) -> Ints:
        return ints_of(self.load("sequence-starts"))

    @cached_property
    def names(self) -> Strings:
        return Strings(self.load("names"), ints_of(self.load("name-offsets")))

    @cached_property
    def descriptions(self) -> Strings:
        return Strings(self.load("descriptions"), ints_of(self.load("description-offsets")))

    @cached_property
    def name_order(self) -> Ints:
        return ints_of(self.load("name-order"))

    @cached_property
    def runs(self) -> Ints:
        """The start, end and code of each run of one ambiguous letter."""
        return ints_of(self.load("ambiguous-runs")).reshape(-1, 3)

    @cached_property
    def ambiguous_letters(self) -> Ints:
        return np.flatnonzero(np.bincount(self.runs[:, 2]))

    @cached_property
    def _lower_case(self) -> Ints:
        return ints_of(self.load("lower-case-runs"))

    @cached_property
    def _long_gaps(self) -> list[list[int]]:
        gaps: list[list[int]] = self.runs[self.runs[:, 1] - self.runs[:, 0] >= _LONG_GAP].tolist()
        return gaps

    @cached_property
    def spans(self) -> tuple[Ints, Bytes]:
        """Cuts at every edge of a sequence or a run, and the ambiguous letter after each, or 0."""
        cuts = np.sort(np.concatenate([self.starts, self.runs[:, :2].ravel()]), kind="stable")
        cuts = cuts[run_starts(cuts)]
        changes = np.zeros(len(cuts), np.int8)
        changes[cuts.searchsorted(self.runs[:, 0])] += self.runs[:, 2]
        changes[cuts.searchsorted(self.runs[:, 1])] -= self.runs[:, 2]
        return cuts, np.cumsum(changes, dtype=np.int8).view(np.uint8)

    @cached_property
    def view(self) -> TextView:
        cuts, letters = self.spans
        marks = np.arange(0, self.length + 2 * DIRECTORY_STEP, DIRECTORY_STEP)
        directory = cuts.searchsorted(marks, "right") - 1
        sequences = self.sequence_at(cuts)
        return TextView(
            self.bases, self.starts, self.runs.ravel(), cuts, letters, sequences, directory
        )

    def sequence_at(self, positions: Array) -> Ints:
        return self.starts.searchsorted(positions, "right") - 1

    def number_of(self, name: str) -> int | None:
        wanted = name.encode(errors="surrogatepass")
        rank = bisect_left(self.name_order, wanted, key=self.names.raw)
        if rank < self.count and self.names.raw(self.name_order[rank]) == wanted:
            return int(self.name_order[rank])
        return None

    def codes(self, start: int, end: int, *, reverse: bool = False, case: bool = False) -> Bytes:
        return self.pieces(np.array([start]), np.array([end]), np.array([reverse]), case).content

    def pieces(self, starts: Ints, ends: Ints, reverse: Array, case: bool = True) -> Strings:
        """The codes of many ranges, reverse-complemented where `reverse` is set."""
        lower_case = self._lower_case if case else _NO_RUNS
        codes = self.view.codes(starts, ends, reverse.astype(np.uint8), lower_case)
        return Strings(bytes_of(codes), offsets_of(ends - starts))

    def between_gaps(self, start: int, end: int) -> Iterator[tuple[int, int]]:
        """The parts of a range that remain when long ambiguous runs are left out."""
        for gap_start, gap_end, _ in self._long_gaps:
            if gap_end > start and gap_start < end:
                if gap_start > start:
                    yield start, gap_start
                start = gap_end
        if start < end:
            yield start, end

    def chunks(self, first: int, last: int, origin: str) -> Iterator[Chunk]:
        """Sequences `first` to `last` again, as a reader would give them."""
        start, end = int(self.starts[first]), int(self.starts[last])
        for low, high in list(steps(start, end, CHUNK_BASES)) or [(start, end)]:
            upto = last if high == end else int(self.starts.searchsorted(high))
            yield Chunk(
                self.codes(low, high, case=True),
                self.starts[first:upto] - low,
                self.names.slice(first, upto),
                self.descriptions.slice(first, upto),
                origin,
                np.zeros(upto - first, np.int64),
            )
            first = upto
