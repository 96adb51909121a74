"""Tandem arrays in a piece of text: candidates, their scores, and the choice among overlaps."""

from __future__ import annotations

from collections.abc import Iterator
from math import log2
from typing import NamedTuple

import numpy as np

from genoindex import limits
from genoindex.analysis._tandem import TandemFinder
from genoindex.analysis._wraparound import Wraparound
from genoindex.analysis.costs import CostTable
from genoindex.analysis.inference import MIN_COPIES
from genoindex.arrays import Bytes, Ints, bytes_of, ints_of, offsets_of
from genoindex.errors import whole_number
from genoindex.sequence.strings import Strings

# Word length, the longest distance it serves, matching bases that nominate a distance, and the
# 64ths of a base forgotten for each base passed. Longer distances need longer words, or chance
# would nominate them all.
_TIERS = ((4, 48, 10, 12), (6, 600, 13, 5), (8, 10_000, 20, 2), (10, limits.REPEAT_PERIOD, 30, 1))
# A score is 2 for each letter of the text less these, which makes a match 2 and any error -7.
_SCORE_COSTS = CostTable.uniform(mismatch=9, insertion=9, deletion=7)
_RESCORED_CELLS = 1 << 17
_FEW_COPIES = 4


class Criteria(NamedTuple):
    max_period: int
    min_score: int

    @classmethod
    def checked(cls, max_period: int, min_score: int) -> Criteria:
        return cls(
            whole_number("max_period", max_period, 1, limits.REPEAT_PERIOD),
            whole_number("min_score", min_score, 1, 1 << 40),
        )

    def tiers(self) -> Iterator[tuple[int, int, int, int, int]]:
        shortest = 1
        for word, longest, bases, decay in _TIERS:
            if shortest == 1:  # only short periods can come near a low score
                word = min(word, max(2, self.min_score // 5))
                bases = min(bases, max(word, self.min_score // 4 - 1))
            if shortest <= self.max_period:
                yield word, shortest, min(longest, self.max_period), 64 * bases, decay
            shortest = longest + 1


class TandemArray(NamedTuple):
    start: int
    end: int
    score: int
    distance: int
    covered: int  # letters of the repeated unit that the array stands against
    unit: bytes  # codes

    def moved(self, offset: int) -> TandemArray:
        return TandemArray(self.start + offset, self.end + offset, *self[2:])

    @property
    def merit(self) -> float:
        """The first copy matches any unit for free, and a longer unit must earn its length."""
        return (self.score - 2 * len(self.unit)) * (1 - 0.02 * log2(len(self.unit)))


def find_arrays(text: Bytes, bounds: Ints, criteria: Criteria) -> list[TandemArray]:
    finder = TandemFinder(text, *criteria, MIN_COPIES, list(criteria.tiers()))
    finder.scan(bounds)
    return _rescored(text, finder)


def regrow(text: Bytes, array: TandemArray, criteria: Criteria) -> TandemArray:
    finder = TandemFinder(text, *criteria, MIN_COPIES, [])
    finder.regrow(bytes_of(array.unit), array.start)
    return next(iter(_rescored(text, finder)), array)


def _rescored(text: Bytes, finder: TandemFinder) -> list[TandemArray]:
    """The finder's figures are of a real alignment. The period kernel makes them the best one's."""
    *columns, periods = ints_of(finder.arrays).reshape(-1, 6).T
    found = Strings(bytes_of(finder.units), offsets_of(periods)).raw_list()
    arrays = list(choose(list(map(TandemArray, *(c.tolist() for c in columns), found))))
    starts, ends, scores, errors, covered = np.array([a[:5] for a in arrays], int).reshape(-1, 5).T
    units = Strings.of([array.unit for array in arrays])
    small = np.flatnonzero((errors > 1) & ((ends - starts) * units.lengths <= _RESCORED_CELLS))
    jobs = np.column_stack([starts, ends, units.offsets[:-1], units.offsets[1:]])[small]
    costs, letters = np.empty(len(small)), np.empty(len(small), np.int64)
    Wraparound(_SCORE_COSTS.costs).measure(text, jobs, units.content, costs, letters)
    scores[small] = 2 * (ends - starts)[small] - costs
    Wraparound(CostTable.uniform().costs).measure(text, jobs, units.content, costs, letters)
    errors[small], covered[small] = costs, letters
    figures = (column.tolist() for column in (starts, ends, scores, errors, covered))
    return list(map(TandemArray, *figures, units.raw_list()))


def choose(arrays: list[TandemArray]) -> Iterator[TandemArray]:
    """Each array once, in order: one that better arrays cover by half or more is left out."""
    cluster: list[TandemArray] = []
    reach = 0
    for array in sorted(arrays):
        if cluster and array.start >= reach:
            yield from _choose_overlapping(cluster, reach)
            cluster = []
        cluster.append(array)
        reach = max(reach, array.end)
    yield from _choose_overlapping(cluster, reach)


def _choose_overlapping(cluster: list[TandemArray], end: int) -> list[TandemArray]:
    if len(cluster) < 2:
        return cluster
    origin = cluster[0].start
    # For each base, the longest array that may still be reported inside those kept there.
    allowance = np.full(end - origin, 1 << 30, np.int32)
    kept = []
    for array in sorted(cluster, key=lambda array: -array.merit):
        own, period = allowance[array.start - origin : array.end - origin], len(array.unit)
        if 2 * np.count_nonzero(own < len(own)) < len(own):
            kept.append(array)
            # A short array within one of a few long copies is an array in its own right.
            np.minimum(own, period // 2 if array.covered < _FEW_COPIES * period else 0, out=own)
    return sorted(kept)
