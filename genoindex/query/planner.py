"""Chooses between the trie and a scan, by what each would cost.

The costs are nanoseconds on one thread, taken from the benchmark; only their ratios matter.
"""

from __future__ import annotations

import numpy as np

from genoindex.arrays import Flags, Floats, Ints
from genoindex.query.options import Query

PATH = 700  # walking the trie to one range of suffixes
CANDIDATE = 25  # reading the text at a place that the trie gave
HIT = 90  # putting a hit in order and reporting it, by either way
EXACT_CANDIDATE = 3  # what the trie adds to that, when its candidates are hits already
PIECE = 150_000  # choosing a piece of a pattern
SCAN_START = 400_000
EXACT_BASE = 0.06
MISMATCH_BASE = 0.5  # and half as much again for each mismatch
EDIT_BASE = 6  # for each 64 letters
BUILD_BASE = 110
SKIPPING_LENGTH = 200  # from here on BFL skips enough of the text to beat SIMD
# A few patterns in such a region read fewer pages by scan than they would in the trie.
NARROW_REGION = 100_000
FEW_PATTERNS = 8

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
        cost: Floats = HIT + EDIT_BASE * steps / np.ceil(lengths / 128)
        return cost
    return np.where(exact, float(EXACT_CANDIDATE), CANDIDATE)


def is_narrow(query: Query) -> bool:
    return query.region is not None and query.region.end - query.region.start <= NARROW_REGION


def worth_splitting(query: Query, scan: float) -> bool:
    """Whether to look for pieces at all, for patterns whose scans would cost this in all."""
    return scan > PIECE * (query.differences + 1) or query.method == "trie"


def worth_walking(query: Query, paths: Floats, scan: Floats) -> Flags:
    """Before the trie is touched. `paths` is infinite where it cannot answer."""
    if query.method not in ("auto", "trie"):
        return np.zeros(len(paths), np.bool_)
    if query.method == "auto" and is_narrow(query) and len(paths) <= FEW_PATTERNS:
        return np.zeros(len(paths), np.bool_)
    return (paths <= MOST_PATHS) & ((paths * PATH < scan) | (query.method == "trie"))


def worth_checking(query: Query, candidates: Ints, each: Floats, scan: Floats) -> Flags:
    """After the walk, when the number of candidates is known."""
    cheaper = (candidates * each < scan) & (candidates <= MOST_CANDIDATES)
    return cheaper | (query.method == "trie")


def worth_indexing(scan: float, bases: int) -> bool:
    """Whether scans that cost this much should give way to a temporary index."""
    return scan > BUILD_BASE * bases + 200 * SCAN_START
