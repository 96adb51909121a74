"""Chooses between the trie and a scan, by what each would cost.

The costs are nanoseconds on one thread, taken from the benchmark; only their ratios matter.
"""

from __future__ import annotations

import numpy as np

from genoindex.arrays import Flags, Floats, Ints
from genoindex.query.options import Query

PATH = 300  # walking the trie to one range of suffixes
CANDIDATE = 12  # reading the text at a place that the trie gave
SORTED_CANDIDATE = 45  # the same when most are hits, which a scan would have given in order
PIECE = 150_000  # choosing a piece of a pattern
SCAN_START = 150_000
EXACT_BASE = 0.03
MISMATCH_BASE = 0.3  # and half as much again for each mismatch
EDIT_BASE = 4  # for each 64 letters
BUILD_BASE = 60
SKIPPING_LENGTH = 200  # from here on BFL skips enough of the text to beat SIMD

MOST_PATHS = 4_000_000  # past this, a pattern's seeds would take too much memory
MOST_CANDIDATES = 8_000_000


def best_scan(method: str, length: int) -> str:
    if method in ("fed", "bfl", "simd"):
        return method
    return "bfl" if length >= SKIPPING_LENGTH else "simd"


def scan_cost_a_base(query: Query, lengths: Ints, exact: Flags) -> Floats:
    """For all strands asked for."""
    cost: Floats
    if query.edits:
        cost = EDIT_BASE * np.ceil(lengths / 64)
    else:
        cost = np.where(exact, EXACT_BASE, MISMATCH_BASE * (1 + query.differences / 2))
    return cost * float(query.strands.bit_count())


def scan_cost(query: Query, lengths: Ints, exact: Flags, bases: int, segments: int) -> Floats:
    return scan_cost_a_base(query, lengths, exact) * bases + SCAN_START * segments


def candidate_cost(query: Query, lengths: Ints, exact: Flags) -> Floats:
    if query.edits:
        steps = (lengths + 3 * query.differences) * np.ceil(lengths / 64)
        # A long pattern's candidates mostly fall on one place, and are checked together.
        cost: Floats = SORTED_CANDIDATE + EDIT_BASE * steps / np.ceil(lengths / 128)
        return cost
    return np.where(exact, float(SORTED_CANDIDATE), CANDIDATE)


def worth_splitting(query: Query, scan: float) -> bool:
    """Whether to look for pieces at all, for patterns whose scans would cost this in all."""
    return scan > PIECE * (query.differences + 1) or query.method == "trie"


def worth_walking(query: Query, paths: Floats, scan: Floats) -> Flags:
    """Before the trie is touched. `paths` is infinite where it cannot answer."""
    if query.method not in ("auto", "trie"):
        return np.zeros(len(paths), np.bool_)
    return (paths <= MOST_PATHS) & ((paths * PATH < scan) | (query.method == "trie"))


def worth_checking(query: Query, candidates: Ints, each: Floats, scan: Floats) -> Flags:
    """After the walk, when the number of candidates is known."""
    cheaper = (candidates * each < scan) & (candidates <= MOST_CANDIDATES)
    return cheaper | (query.method == "trie")


def worth_indexing(scan: float, bases: int) -> bool:
    """Whether scans that cost this much should give way to a temporary index."""
    return scan > BUILD_BASE * bases + 200 * SCAN_START
