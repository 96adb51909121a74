"""Sorts suffixes to the depth cap, one range of prefixes at a time, in bounded memory."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from genoindex.arrays import Bytes, Ints, Words, groups, offsets_of, steps
from genoindex.parallel import Workers
from genoindex.sequence.text import PackedText
from genoindex.trie._sort import Sorter
from genoindex.trie.geometry import position_bits

BYTES_A_SUFFIX = 13  # a word, and its packed position
_TASK_SUFFIXES = 1 << 19
_STEP_BASES = 1 << 24  # of one kernel call, short enough for Ctrl-C
_BIN_BITS = 14  # a bin of 2**14 words is sorted within the cache
_MOST_LANES = 16  # each has a row of counts


class SortedRun(NamedTuple):
    """The next suffixes in order. The first byte of `positions` is shared with the last run."""

    keys: Words
    positions: Bytes


class _Bins(NamedTuple):
    """`size` bins of 2**shift keys each."""

    first_key: int
    shift: int
    size: int
    short: bool = True
    full: bool = True

    def slice(self, first: int, last: int) -> _Bins:
        return self._replace(first_key=self.first_key + (first << self.shift), size=last - first)


def suffix_count(text: PackedText, sample: int) -> int:
    cuts, letters = text.spans
    return int(np.diff(-(-cuts // sample))[letters[:-1] == 0].sum())


class SuffixSort:
    """Holds at most `capacity` suffixes at a time. A run is valid until the next is asked for."""

    def __init__(self, text: PackedText, sample: int, capacity: int, workers: Workers) -> None:
        self._width = position_bits(text.length, sample)
        self._sorter = Sorter(text.view, sample, self._width)
        self._sample = sample
        self._workers = workers
        self._whole = (0, text.length)
        self._capacity = capacity
        self._words = np.empty(min(capacity, suffix_count(text, sample)), np.uint64)
        self._done = 0

    def runs(self) -> Iterator[SortedRun]:
        # A tie's word must hold the rest of the key, which sets the least number of bits.
        bits = min(16, max(2, self._width - _BIN_BITS, 2 * self._width - 58))
        return self._sort(_Bins(0, 64 - bits, 1 << bits))

    def _sort(self, bins: _Bins) -> Iterator[SortedRun]:
        counts = self._count(bins, self._whole)
        sizes = counts.sum(axis=0)
        for first, last in groups(sizes, self._capacity):
            chosen = bins.slice(first, last)
            if sizes[first] <= self._capacity:
                yield from self._sort_range(chosen, counts[:, first:last], self._whole)
            elif bins.shift:
                bits = min(bins.shift, 16)
                yield from self._sort(_Bins(chosen.first_key, bins.shift - bits, 1 << bits))
            else:
                yield from self._sort_one_key(chosen)

    def _sort_one_key(self, bins: _Bins) -> Iterator[SortedRun]:
        """Too many suffixes have this key. The short ones come first, the rest in text order."""
        short, full = bins._replace(full=False), bins._replace(short=False)
        yield from self._sort_range(short, self._count(short, self._whole), self._whole)
        for span in steps(*self._whole, self._capacity * self._sample):
            yield from self._sort_range(full, self._count(full, span), span)

    def _count(self, bins: _Bins, span: tuple[int, int]) -> Ints:
        lanes = min(self._workers.count, _MOST_LANES, 1 + (span[1] - span[0]) // _TASK_SUFFIXES)
        counts = np.zeros((lanes, bins.size), np.int64)
        self._deal(bins, span, counts, None)
        return counts

    def _deal(self, bins: _Bins, span: tuple[int, int], cursors: Ints, words: Words | None) -> None:
        """Each row of `cursors` serves one share of the text."""
        last_key = bins.first_key + (bins.size << bins.shift) - 1
        share = -(-(span[1] - span[0]) // len(cursors))

        def deal(task: tuple[int, int]) -> None:
            lane, offset = task
            start = span[0] + lane * share + offset
            end = min(start + min(_STEP_BASES, share - offset), span[1])
            if start < end:
                self._sorter.deal(
                    start, end, bins.first_key, last_key, bins.shift,
                    bins.short, bins.full, cursors[lane], words,
                )  # fmt: skip

        for offset in range(0, share, _STEP_BASES):
            list(self._workers.map(deal, [(lane, offset) for lane in range(len(cursors))]))

    def _sort_range(self, bins: _Bins, counts: Ints, span: tuple[int, int]) -> Iterator[SortedRun]:
        sizes = counts.sum(axis=0)
        bounds = offsets_of(sizes)
        total, done = int(bounds[-1]), self._done
        if not total:
            return
        # Only the short suffixes of one key can be too many, and they cannot be split.
        words = self._words if total <= len(self._words) else np.empty(total, np.uint64)
        cursors = np.ascontiguousarray(bounds[:-1] + counts.cumsum(axis=0) - counts)
        self._deal(bins, span, cursors, words)

        def sort(group: tuple[int, int]) -> SortedRun:
            first, last = group
            keys = words[bounds[first] : bounds[last]]
            edges = bounds[first : last + 1] - bounds[first]
            for start, end in pairwise(edges.tolist()):
                if end - start > 1:
                    keys[start:end].sort()
            first_bit = (done + int(bounds[first])) * self._width % 8
            whole_bytes = (first_bit + len(keys) * self._width) // 8
            positions = np.zeros(whole_bytes + 9, np.uint8)
            first_key = bins.slice(first, last).first_key
            self._sorter.finish(keys, edges, first_key, bins.shift, positions, first_bit)
            return SortedRun(keys, positions[: whole_bytes + 1])

        yield from self._workers.map(sort, groups(sizes, _TASK_SUFFIXES))
        self._done += total
