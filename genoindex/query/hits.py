"""Hits as columns."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, overload

import numpy as np

from genoindex.arrays import Array, Ints, steps
from genoindex.errors import UsageError
from genoindex.extras import require
from genoindex.query.plan import Found, join_rows
from genoindex.sequence.alphabet import CODE_LETTERS
from genoindex.sequence.strings import Strings
from genoindex.storage.snapshot import Genome

if TYPE_CHECKING:
    import pandas as pd


class Hit(NamedTuple):
    """One occurrence. Coordinates are 0-based, half-open, and on the forward strand."""

    sequence: str
    start: int
    end: int
    pattern: str
    distance: int
    strand: str


def letters_at(genome: Genome, rows: Array, starts: Ints, ends: Ints) -> Strings:
    """Text near hits, as it reads on the strand of each."""
    codes = genome.pieces(rows["sequence"], starts, ends, rows["strand"])
    return Strings(CODE_LETTERS[codes.content], codes.offsets)


def flanks_of(genome: Genome, rows: Array, size: int) -> tuple[Strings, Strings]:
    """What comes before and after each hit, reading along its strand."""
    below, above = rows["start"] - size, rows["end"]
    before, after = np.where(rows["strand"], (above, below), (below, above))
    return (
        letters_at(genome, rows, before, before + size),
        letters_at(genome, rows, after, after + size),
    )


class Hits:
    """Hits in order. Each field of `Hit` is also a NumPy column here.

    They stay valid after their index is closed or changed.
    """

    def __init__(
        self,
        rows: Array,
        sequences: Strings,
        patterns: Strings,
        offset: int = 0,
        flanks: tuple[Strings, Strings] | None = None,
    ) -> None:
        self._rows = rows
        self._sequences, self._patterns, self._offset = sequences, patterns, offset
        self._flanks = flanks

    def __len__(self) -> int:
        return len(self._rows)

    def __repr__(self) -> str:
        return f"<Hits: {len(self):,}>"

    def __iter__(self) -> Iterator[Hit]:
        for start, end in steps(0, len(self), 1 << 14):
            part = self[start:end]
            yield from map(Hit, *(getattr(part, field).tolist() for field in Hit._fields))

    @overload
    def __getitem__(self, which: int) -> Hit: ...
    @overload
    def __getitem__(self, which: slice | Array) -> Hits: ...
    def __getitem__(self, which: int | slice | Array) -> Hit | Hits:
        """A number gives a Hit; a slice, mask or array of numbers gives Hits."""
        if isinstance(which, int | np.integer):
            start, end, sequence, pattern, distance, strand = self._rows[which].tolist()
            names = self._sequences[sequence], self._patterns[pattern]
            return Hit(names[0], start, end, names[1], distance, "+-"[strand])
        flanks = self._flanks
        if flanks:
            numbers = np.arange(len(self))[which]
            flanks = flanks[0].take(numbers), flanks[1].take(numbers)
        return Hits(self._rows[which], self._sequences, self._patterns, self._offset, flanks)

    def __reduce__(self) -> tuple[Any, ...]:
        """Only the names in use travel."""
        rows = self._rows.copy()
        used, rows["sequence"] = np.unique(rows["sequence"], return_inverse=True)
        return Hits, (rows, self._sequences.take(used), self._patterns, self._offset, self._flanks)

    @cached_property
    def sequence(self) -> Array:
        return self._sequences.column(self._rows["sequence"])

    @cached_property
    def start(self) -> Ints:
        return self._rows["start"].copy()

    @cached_property
    def end(self) -> Ints:
        return self._rows["end"].copy()

    @cached_property
    def pattern(self) -> Array:
        return self._patterns.column(self._rows["pattern"])

    @cached_property
    def pattern_index(self) -> Ints:
        """Each hit's pattern, by its place among those given."""
        return self._rows["pattern"].astype(np.int64) + self._offset

    @cached_property
    def distance(self) -> Ints:
        return self._rows["distance"].astype(np.int64)

    @cached_property
    def strand(self) -> Array:
        return np.array(["+", "-"]).take(self._rows["strand"])

    @cached_property
    def left_flank(self) -> Array:
        return self._flank(0)

    @cached_property
    def right_flank(self) -> Array:
        return self._flank(1)

    def _flank(self, side: int) -> Array:
        if self._flanks is None:
            raise UsageError("these hits have no flanks; search with flank=N")
        return np.array(self._flanks[side].to_list(), object)

    def to_pandas(self) -> pd.DataFrame:
        require("pandas", "pandas")
        import pandas as pd

        fields = [*Hit._fields, *(["left_flank", "right_flank"] if self._flanks else [])]
        return pd.DataFrame({field: getattr(self, field) for field in fields})


def hits_of(genome: Genome, rows: Array, names: Strings, offset: int, flank: int | None) -> Hits:
    flanks = None if flank is None else flanks_of(genome, rows, flank)
    return Hits(rows, genome.names, names, offset, flanks)


def all_hits(genome: Genome, results: Iterable[Found], flank: int | None) -> Hits:
    parts: list[Array] = []
    names: dict[int, Strings] = {}
    for found in results:
        names[found.offset] = found.batch.names
        if len(found.rows):
            parts.append(found.rows if found.rows.flags.writeable else found.rows.copy())
            parts[-1]["pattern"] += found.offset
    return hits_of(genome, join_rows(parts), Strings.concatenate(list(names.values())), 0, flank)
