"""Intersects the members' sorted k-mers (Pai, Chang, Chu, Chang and Tai).

`step` is the paper's LSSA. `digits` and `uniform` are its LIJSA, with the two ways of cutting
the range of codes into intervals.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

import numpy as np

from genoindex.analysis import _kmers
from genoindex.analysis.family import Family
from genoindex.arrays import Ints, Words, offsets_of, run_starts, steps
from genoindex.parallel import Workers
from genoindex.progress import Advance

METHODS = ("auto", "step", "digits", "uniform")
FASTEST = "step"
FINGERPRINT_BITS = 64  # at most; fewer only make more work for the comparison on the text
_STEP_BASES = 1 << 22
_SPARE_WORDS = 1 << 24  # kept whatever the result
_LOPSIDED = 16  # a list this many times shorter is bisected into the other


def interval_starts(method: str, values: int) -> list[int]:
    """The first code of each interval, for codes below `values`."""
    digits = len(str(values - 1))
    if method == "digits":
        return [0, *(10**power for power in range(1, digits))]
    if method == "uniform":
        return list(range(0, values, 10 ** max(0, digits - 2)))
    return [0]


class Ladder:
    """Finds the keys that a quorum holds, in one share of all keys at a time."""

    def __init__(self, family: Family, k: int, method: str, shares: int, kept_words: int) -> None:
        self._family, self._k, self._shares = family, k, shares
        self._sizes = np.diff(family.bounds)
        self._position_bits = max(int(self._sizes.max()), len(self._sizes)).bit_length()
        self._mask = np.uint64((1 << self._position_bits) - 1)
        self._key_bits = min(2 * k, 64 - self._position_bits, FINGERPRINT_BITS)
        self.exact = self._key_bits == 2 * k
        starts = interval_starts(FASTEST if method == "auto" else method, 1 << self._key_bits)
        self._intervals = np.array(starts, np.uint64)
        self._kept_words = kept_words
        self._kept: dict[int, Words] = {}

    def _sorted_words(self, member: int, share: int) -> Words:
        if member in self._kept:
            return self._kept.pop(member)
        origin, end = self._family.bounds[member : member + 2].tolist()
        words, count = np.empty((end - origin) // self._shares + 1, np.uint64), 0
        for start, stop in steps(origin, end, max(_STEP_BASES // self._shares, 8 * self._k)):
            if len(words) <= count + stop - start:
                words.resize(count + count // 8 + stop - start + 1, refcheck=False)
            count += _kmers.code_kmers(
                self._family.text.view, origin, start, stop, self._k, self._position_bits,
                self._key_bits, share, self._shares, words[count:],
            )  # fmt: skip
        words[:count].sort()
        return words[:count]

    def _bisected(self, keys: Words, words: Words) -> tuple[Words, Ints]:
        """The words that have one of the keys, and the numbers of those keys."""
        found = np.minimum(keys.searchsorted(words & ~self._mask), len(keys) - 1)
        held = keys[found] ^ words <= self._mask
        return words[held], found[held]

    def _rungs(self, keys: Words, words: Words) -> tuple[Words, Ints, Words, Ints, int]:
        """Both lists with the bounds of their intervals, as the kernels take them."""
        starts = self._intervals << self._position_bits
        key_bounds, word_bounds = (
            np.append(side.searchsorted(starts), len(side)) for side in (keys, words)
        )
        return keys, key_bounds, words, word_bounds, self._position_bits

    def _credit(self, keys: Words, words: Words) -> None:
        if _LOPSIDED * len(words) < len(keys):
            keys[self._bisected(keys, words)[1]] += 1  # once, however often a number is listed
        else:
            _kmers.credit(*self._rungs(keys, words))

    def _match(self, keys: Words, words: Words) -> Words:
        """For each word with one of the keys: its position above the key's number.

        Overwrites `words`, because touching fresh memory costs as much as the search.
        """
        number_bits = len(keys).bit_length()
        if _LOPSIDED * len(words) < len(keys):
            held, numbers = self._bisected(keys, words)
            matches: Words = (held & self._mask) << number_bits | numbers.astype(np.uint64)
            return matches
        return words[: _kmers.match(*self._rungs(keys, words), number_bits)]

    def shared_keys(self, share: int, quorum: int, workers: Workers, advance: Advance) -> Words:
        """The smallest members go first, and the search stops when nothing is left."""
        order = self._sizes.argsort(kind="stable").tolist()

        room = spare = min(self._kept_words, _SPARE_WORDS)

        def members() -> Iterator[Words]:
            held = 0
            sorted_words = workers.map(lambda member: self._sorted_words(member, share), order)
            for member, words in zip(order, sorted_words, strict=True):
                self._kept[member] = words  # which saves sorting them again for their positions
                held += len(words)
                while held > room:
                    held -= len(self._kept.popitem()[1])
                advance(int(self._sizes[member]) // self._shares)
                yield words

        self._kept.clear()
        remaining = members()
        # A key that none of these members holds can no longer reach the quorum.
        keys = self._union(islice(remaining, len(order) - quorum + 1))
        work = 0
        for left in range(quorum - 2, -1, -1):
            if not len(keys):
                break
            words = next(remaining)
            self._credit(keys, words)
            work += len(words)
            if _LOPSIDED * work >= len(keys) or not left:
                keys, work = keys[: _kmers.prune(keys, self._position_bits, quorum - left)], 0
            # While most of each member is shared, its words take no more than its result will.
            mostly_shared = quorum == len(order) and 2 * len(keys) > len(words)
            room = self._kept_words if mostly_shared else spare
        return keys

    def _union(self, members: Iterator[Words]) -> Words:
        """Keys with their counts. Merging only when as much waits as is merged keeps it linear."""
        bits, mask = self._position_bits, self._mask

        def merged(parts: list[Words]) -> Words:
            if len(parts) == 1:
                return parts[0]
            words = np.concatenate(parts)
            parts.clear()
            words.sort()
            firsts = np.flatnonzero(run_starts(words >> bits))
            counts: Words = np.add.reduceat(words & mask, firsts)
            return words[firsts] & ~mask | counts

        parts: list[Words] = []
        waiting = 0
        for words in members:
            counted = np.empty(len(words), np.uint64)
            parts.append(counted[: _kmers.distinct(words, bits, counted)])
            waiting += len(parts[-1])
            if waiting >= 2 * len(parts[0]):
                parts = [merged(parts)]
                waiting = len(parts[0])
        return merged(parts)

    def occurrences(self, share: int, keys: Words, workers: Workers) -> tuple[Ints, Ints]:
        """The positions that hold one of the keys, ascending, and which key each holds."""
        bits = len(keys).bit_length()

        def locate(member: int) -> Words:
            matches = self._match(keys, self._sorted_words(member, share))
            matches.sort()
            return matches if 2 * len(matches) > self._sizes[member] else matches.copy()

        found = dict(enumerate(workers.map(locate, range(len(self._sizes) if len(keys) else 0))))
        edges = offsets_of(np.array([len(matches) for matches in found.values()], np.int64))
        positions, numbers = np.empty(edges[-1], np.int64), np.empty(edges[-1], np.int64)

        def unpack(member: int) -> None:
            own, matches = slice(edges[member], edges[member + 1]), found.pop(member)
            np.bitwise_and(matches, (1 << bits) - 1, out=numbers[own].view(np.uint64))
            matches >>= bits
            np.add(matches.view(np.int64), self._family.bounds[member], out=positions[own])

        list(workers.map(unpack, list(found)))
        return positions, numbers
