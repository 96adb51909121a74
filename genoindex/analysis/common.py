"""The segments that a family of sequences shares."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from genoindex import limits
from genoindex.analysis import _kmers
from genoindex.analysis._maximal import Lengthener
from genoindex.analysis.common_result import CommonSegments
from genoindex.analysis.family import Family, read_family
from genoindex.analysis.ladder import METHODS, Ladder
from genoindex.analysis.places import Places
from genoindex.arrays import Array, Ints, groups, ints_of, offsets_of, steps
from genoindex.errors import InputError, one_of, whole_number
from genoindex.parallel import Workers
from genoindex.progress import progress_bar
from genoindex.storage.budget import parse_size, require_memory

_FIXED_BYTES = 56 << 20
_BYTES_A_CANDIDATE = 40
_BYTES_A_WORD = 12  # for each member in a thread's hands or waiting
_MOST_SHARES = 256
_MOST_SORTED = 1 << 25  # words in one sort, short enough for Ctrl-C


class Request(NamedTuple):
    k: int
    quorum: int | None
    both_strands: bool
    maximal: bool
    method: str
    memory: int

    @classmethod
    def checked(
        cls, k: int, quorum: int | None, strand: str, maximal: bool, method: str, memory: str | int
    ) -> Request:
        return cls(
            whole_number("k", k, 2, limits.COMMON_K),
            None if quorum is None else whole_number("quorum", quorum, 1),
            one_of("strand", strand, ("+", "both")) == "both",
            bool(maximal),
            one_of("method", method, METHODS),
            parse_size(memory),
        )


def find_common(
    sources: list[Any], request: Request, threads: int | None, progress: bool
) -> CommonSegments:
    require_memory(request.memory, _FIXED_BYTES + (8 << 20), "this search")
    workers = Workers(threads)
    with progress_bar(progress, "reading") as advance:
        family = read_family(sources, advance)
    members = len(family.names)
    quorum = request.quorum or members
    if not 0 < quorum <= members:
        raise InputError(f"the quorum is {quorum:,}, but there are only {members:,} members")
    searched = family.with_reverse() if request.both_strands else family
    with workers:
        places = _shared_kmers(searched, request, quorum, workers, progress)
    if request.maximal:
        places = _lengthened(searched, places, request.k, quorum)
    if request.both_strands:
        places = _folded(family, searched, places)
    return CommonSegments(family, places)


def _plan_memory(family: Family, quorum: int, memory: int, threads: int) -> tuple[int, int]:
    """Into how many shares the keys are cut, and how many sorted words may be kept."""
    sizes = np.sort(np.diff(family.bounds))
    candidates, largest = int(sizes[: len(sizes) - quorum + 1].sum()), int(sizes[-1])
    need = _BYTES_A_CANDIDATE * candidates + (_BYTES_A_WORD * (threads + 2) + 16) * largest
    require_memory(memory, _FIXED_BYTES + need // _MOST_SHARES + 1, "this search")
    room = memory - _FIXED_BYTES
    shares = max(1, -(-need // room), -(-largest // _MOST_SORTED))
    shares = max(shares, candidates * largest >> 60)  # a key's number and a position share a word
    return shares, (room - need // shares) // 8


def _shared_kmers(
    family: Family, request: Request, quorum: int, workers: Workers, progress: bool
) -> Places:
    shares, kept_words = _plan_memory(family, quorum, request.memory, workers.count)
    ladder = Ladder(family, request.k, request.method, shares, kept_words)
    parts, count = [], 0
    with progress_bar(progress, "intersecting", family.text.length) as advance:
        for share in range(shares):
            keys = ladder.shared_keys(share, quorum, workers, advance)
            where, which = ladder.occurrences(share, keys, workers)
            parts.append((where, which + count if count else which))
            count += len(keys)
    if shares > 1:
        where, which = map(np.concatenate, zip(*parts, strict=True))
        parts.clear()
        order = where.argsort(kind="stable")
        where, which = where[order], which[order]
    places = Places(family, where, which, np.full(count, request.k), workers=workers)
    return places if ladder.exact else _confirmed(family, places, request.k, quorum)


def _compare(family: Family, left: Ints, right: Ints, lengths: Ints) -> Array:
    signs = np.empty(len(left), np.int8)
    for first, last in steps(0, len(left), (1 << 30) // int(lengths.max(initial=128)) + 1):
        part = slice(first, last)
        _kmers.compare(family.text.view, left[part], right[part], lengths[part], signs[part])
    return signs


def _confirmed(family: Family, places: Places, k: int, quorum: int) -> Places:
    """Split the groups in which different k-mers have one fingerprint."""
    positions, segments = places.positions, places.segments
    firsts = positions[places.firsts][segments]
    strays = np.flatnonzero(_compare(family, positions, firsts, np.full(len(positions), k)))
    if not len(strays):
        return places
    known: dict[bytes, int] = {}
    for stray, position in zip(strays.tolist(), positions[strays].tolist(), strict=True):
        letters = family.text.codes(position, position + k).tobytes()
        segments[stray] = known.setdefault(letters, len(places.lengths) + len(known))
    split = Places(family, positions, segments, np.full(len(places.lengths) + len(known), k))
    kept = (split.holders >= quorum)[split.segments]
    return Places(family, positions[kept], split.segments[kept], split.lengths)


def _lengthened(family: Family, places: Places, k: int, quorum: int) -> Places:
    before = np.empty(len(places.positions), np.uint8)
    _kmers.bases_before(family.text.view, places.positions, before)
    # A k-mer that always follows the same base lies inside a segment, and starts none.
    starting = np.zeros(len(places.lengths), np.bool_)
    starting[
        places.segments[(before == 4) | (before != before[places.firsts][places.segments])]
    ] = 1
    chosen = np.flatnonzero(starting[places.segments])
    chosen = chosen[places.segments[chosen].argsort(kind="stable")]
    positions, sizes = places.positions[chosen], places.counts[starting]
    stamps = np.zeros(len(family.names), np.int64)
    lengthener = Lengthener(
        family.text.view, positions, family.member_at(positions), before[chosen], quorum, stamps
    )
    bounds = offsets_of(sizes)
    for first, last in groups(sizes, 1 << 16):
        lengthener.lengthen(bounds[first : last + 1], k)
    where, lengths, which = ints_of(lengthener.found).reshape(-1, 3).T
    by_segment = np.zeros(which.max(initial=-1) + 1, np.int64)
    by_segment[which] = lengths
    order = np.lexsort((lengths, where))
    return Places(family, where[order], which[order], by_segment)


def _folded(family: Family, doubled: Family, places: Places) -> Places:
    """Back to forward coordinates. Of a segment and its reverse complement, the lesser stays."""
    members = doubled.member_at(places.positions)
    start, end = doubled.bounds[members], doubled.bounds[members + 1]
    lengths = places.lengths[places.segments]
    mirrors = start + end - places.positions - lengths
    firsts = places.firsts
    signs = _compare(doubled, places.positions[firsts], mirrors[firsts], places.lengths)
    kept = np.flatnonzero((signs <= 0)[places.segments])
    reverse = (places.positions > mirrors)[kept]
    positions = (np.minimum(places.positions, mirrors) - start // 2)[kept]
    order = np.lexsort((reverse, lengths[kept], positions))
    segments = places.segments[kept][order]
    return Places(family, positions[order], segments, places.lengths, reverse[order])
