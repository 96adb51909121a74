"""Cuts a pattern into pieces, one of which every hit must match with few errors.

If the pieces may have e1, e2, ... errors and (e1 + 1) + (e2 + 1) + ... exceeds K, then a hit
with K differences cannot overspend on all of them. That holds for any pieces that do not
overlap, so the choice made here changes the speed, never the answer.
"""

from __future__ import annotations

from functools import lru_cache
from itertools import pairwise
from math import comb, log2
from typing import NamedTuple

import numpy as np

from genoindex.arrays import Floats, bytes_of

_MOST_ERRORS = 3
_BITS_AN_ERROR = 4  # how much more a piece must say to pay for the paths of one error
_LONGEST = 32
_SKEW = 2  # a real genome has this many more matches than a random one
_BUCKET_BITS = 3


class Piece(NamedTuple):
    start: int
    length: int
    errors: int


class Split(NamedTuple):
    """Estimates are for one strand."""

    pieces: tuple[Piece, ...]
    paths: float
    candidates: float


class Reference(NamedTuple):
    suffixes: int
    sample: int

    @property
    def leaf_bits(self) -> float:
        return max(2.0, log2(self.suffixes + 1) - _BUCKET_BITS)


@lru_cache(maxsize=4096)
def splits(sizes: bytes | int, differences: int, edits: bool, trie: Reference) -> list[Split]:
    """Ways to cut a pattern, given as its length or as the bases that each letter allows."""
    plain = isinstance(sizes, int)
    bits = np.full(sizes, 2.0) if isinstance(sizes, int) else 2 - np.log2(bytes_of(sizes) * 1.0)
    counts = {-(-(differences + 1) // (errors + 1)) for errors in range(_MOST_ERRORS + 1)}
    found = []
    for count in sorted(counts):
        pieces = [_narrow(bits, piece, trie, plain) for piece in _cut(bits, differences, count)]
        if all(piece.length - piece.errors >= trie.sample for piece in pieces):
            paths, candidates = np.sum([_estimate(bits, p, edits, trie) for p in pieces], axis=0)
            found.append(Split(tuple(pieces), paths, candidates))
    return found


def _cut(bits: Floats, differences: int, count: int) -> list[Piece]:
    """Give each piece a like share of what the pattern says."""
    errors = (differences + 1 + np.arange(count)[::-1]) // count - 1
    said = np.cumsum(bits)
    shares = (said[-1] - _BITS_AN_ERROR * errors.sum()) / count + _BITS_AN_ERROR * errors
    inner = np.maximum.accumulate((said - bits / 2).searchsorted(np.cumsum(shares)[:-1]))
    bounds = pairwise([0, *inner.tolist(), len(bits)])
    return [Piece(a, b - a, e) for (a, b), e in zip(bounds, errors.tolist(), strict=True)]


def _narrow(bits: Floats, piece: Piece, trie: Reference, plain: bool) -> Piece:
    """Keep the part that says most, without N at either end."""
    start, length, errors = piece
    own = bits[start : start + length]
    width = _LONGEST + trie.sample - 1
    if plain or not length:
        return Piece(start, min(length, width), errors)
    said = np.concatenate([[0], np.cumsum(own)])
    width = min(length, width)
    if (said[width:] - said[:-width]).max() < 2 * width:
        width = min(width, int(trie.leaf_bits / 2) + 3 + trie.sample + errors)
    best = int((said[width:] - said[:-width]).argmax())
    telling = np.flatnonzero(own[best : best + width]).tolist() or [0, -1]
    return Piece(start + best + telling[0], telling[-1] + 1 - telling[0], errors)


def _estimate(bits: Floats, piece: Piece, edits: bool, trie: Reference) -> tuple[float, float]:
    """Paths walked and candidates found, over all phases of the sampling."""
    start, length, errors = piece
    paths = candidates = 0.0
    for phase in range(trie.sample):
        own = bits[start + phase : start + length][:_LONGEST]
        walked = own[: int(trie.leaf_bits / 2) + 1]
        variants = sum(comb(len(walked), e) * (7 if edits else 3) ** e for e in range(errors + 1))
        count = min(4.0 ** len(walked), variants * 2 ** float((2 - walked).sum()))
        chance = min(1.0, _SKEW * variants * 2 ** -float(own.sum()))
        paths += count
        candidates += trie.suffixes * chance + count
    return paths, candidates
