"""The occurrences of shared segments, as positions in a family's text."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from genoindex.analysis import _kmers
from genoindex.analysis.family import Family
from genoindex.arrays import Flags, Ints, steps
from genoindex.parallel import Workers

_STEP = 1 << 19


class Places:
    """`positions`, `segments` and `reverse` go by occurrence, in the order of the text.

    The rest goes by segment, in order of first appearance. To that end `segments` is renumbered
    in place; the `lengths` given go by its old numbers.
    """

    def __init__(
        self,
        family: Family,
        positions: Ints,
        segments: Ints,
        lengths: Ints,
        reverse: Flags | None = None,
        workers: Workers | None = None,
    ) -> None:
        self.positions, self.segments = positions, segments
        self.reverse = np.zeros(len(positions), np.bool_) if reverse is None else reverse
        self._member_bounds = positions.searchsorted(family.bounds)
        varied = lengths.min(initial=1 << 62) < lengths.max(initial=0)
        old = segments.copy() if varied else None
        self.firsts = _renumber(segments, len(lengths), workers or Workers(1))
        self.lengths = lengths[: len(self.firsts)] if old is None else lengths[old[self.firsts]]

    @cached_property
    def counts(self) -> Ints:
        return np.bincount(self.segments)

    @cached_property
    def holders(self) -> Ints:
        holders = np.zeros(len(self.firsts), np.int64)
        _kmers.count_holders(self.segments, self._member_bounds, holders, np.zeros_like(holders))
        return holders


def _renumber(segments: Ints, most: int, workers: Workers) -> Ints:
    """Returns each segment's first occurrence."""
    numbers, firsts, count = np.zeros(most, np.int64), np.empty(most, np.int64), 0
    parts = steps(0, len(segments), _STEP)
    while count < most and (part := next(parts, None)):
        count = _kmers.renumber(segments, *part, numbers, firsts, count)
    # Once every segment has its number the table is only read, so threads can share it.
    list(workers.map(lambda part: _kmers.renumber(segments, *part, numbers, firsts, count), parts))
    return firsts[:count]
