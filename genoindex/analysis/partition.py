"""Cuts a text into blocks that each resemble a unit (Jeong, Kim, Na and Sim)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from genoindex import limits
from genoindex.analysis._wraparound import Wraparound, block_edges
from genoindex.analysis.costs import CostTable
from genoindex.arrays import Array, Bytes, Floats, Ints, ints_of, steps
from genoindex.errors import InputError
from genoindex.sequence.alphabet import accepts

_STEP_CELLS = 1 << 25  # of one kernel call, short enough for Ctrl-C


class Partition(NamedTuple):
    edges: Ints
    distances: Floats
    last_prefix: int  # letters of the unit that the last block stands against

    def copies(self, period: int) -> float:
        return len(self.distances) - 1 + self.last_prefix / period


def _repeated(unit: Bytes, length: int) -> Bytes:
    return np.tile(unit, -(-length // len(unit)))[:length]


def hamming(text: Bytes, unit: Bytes) -> Partition:
    edges = np.append(np.arange(0, len(text), len(unit)), len(text))
    misses = text & ~_repeated(unit, len(text)) != 0
    distances = np.add.reduceat(misses, edges[:-1], dtype=np.float64)
    return Partition(edges, distances, int(edges[-1] - edges[-2]))


def _least_sum(
    text: Bytes, unit: Bytes, table: CostTable, any_phase: bool
) -> tuple[Ints, Floats, int]:
    kernel = Wraparound(table.costs)
    kernel.begin(unit, any_phase)
    totals, starts = np.zeros(len(text) + 1), np.zeros(len(text) + 1, np.int32)
    for first, last in steps(0, len(text), _STEP_CELLS // len(unit)):
        prefix = kernel.advance_sum(text, first, last, totals, starts)
    return _edges(starts), totals, prefix


def _edges(starts: Array) -> Ints:
    return ints_of(block_edges(starts))[::-1].copy()


def _partition(edges: Ints, totals: Floats, prefix: int) -> Partition:
    # Rounding removes what subtracting two long sums of fractions leaves behind.
    return Partition(edges, np.diff(totals[edges]).round(9), prefix)


def least_sum(text: Bytes, unit: Bytes, table: CostTable) -> Partition:
    if not (text & ~_repeated(unit, len(text))).any():
        return hamming(text, unit)
    return _partition(*_least_sum(text, unit, table, False))


def least_maximum(text: Bytes, unit: Bytes, table: CostTable) -> Partition:
    """The best sum's worst block bounds the search."""
    by_sum = least_sum(text, unit, table)
    bound = float(by_sum.distances.max())
    if bound == 0:
        return by_sum
    cheapest_gap = np.nanmin([*table.costs[0, 1:], *table.costs[1:, 0]])
    slack = int(min(len(text), bound / cheapest_gap))
    starts_a_block = min(len(unit), 2 * slack + 1)
    cells = len(text) * starts_a_block * min(len(text), len(unit) + slack)
    if cells > limits.MAX_RULE_CELLS:
        raise InputError(
            f"rule max would fill {cells:.1e} cells here, past the limit of "
            f"{limits.MAX_RULE_CELLS:.0e}; use rule sum, or a shorter region"
        )
    kernel = Wraparound(table.costs)
    kernel.begin(unit, False)
    worst, totals = np.full(len(text) + 1, np.inf), np.zeros(len(text) + 1)
    starts, prefix = np.zeros(len(text) + 1, np.int32), 0
    worst[0] = 0
    for first, last in steps(0, len(text), _STEP_CELLS // (len(unit) * (len(unit) + slack)) + 1):
        found = kernel.advance_max(text, first, last, bound + 1e-7, worst, totals, starts)
        prefix = prefix if found < 0 else found
    return _partition(_edges(starts), totals, prefix)


def best_phase(text: Bytes, unit: Bytes, table: CostTable | None) -> tuple[float, int]:
    """The least sum over all rotations of the unit, and the rotation. Hamming with no table."""
    if table is not None:
        edges, totals, _ = _least_sum(text, unit, table, True)
        return float(totals[-1]), -int(edges[0])
    size = len(unit)
    seen = np.zeros((size, 16))
    for start, end in steps(0, len(text), 1 << 22):
        cells = np.arange(start, end) % size * 16 + text[start:end]
        seen += np.bincount(cells, minlength=16 * size).reshape(size, 16)
    # Matches at every rotation at once are a circular correlation.
    spectrum = np.fft.rfft(accepts()[unit], axis=0) * np.fft.rfft(seen, axis=0).conj()
    matches = np.fft.irfft(spectrum.sum(axis=1), size).round()
    return len(text) - float(matches.max()), int(matches.argmax())
