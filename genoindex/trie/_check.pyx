"""Checks that the trie's leaves hold every suffix once, in order, under its own path."""

from libc.stdint cimport int64_t, uint64_t

from genoindex._native cimport byte_at, prefetch
from genoindex.sequence._text cimport first_bases, room_at, word_at
from genoindex.trie._walk cimport (
    Cursor, Trie, TrieView, children, enter, position_at, subtree_range, to_child,
)


cdef struct Suffix:
    uint64_t key
    int64_t length
    int64_t position


cdef inline Suffix suffix_at(const Trie* trie, int64_t rank) noexcept nogil:
    cdef int64_t position = position_at(trie, rank)
    cdef int64_t length = min(room_at(trie.text, position), 32)
    return Suffix(word_at(trie.text, position) & first_bases(length), length, position)


cdef inline bint sorts_before(Suffix a, Suffix b) noexcept nogil:
    if a.key != b.key:
        return a.key < b.key
    return a.length < b.length if a.length != b.length else a.position < b.position


def first_disorder(TrieView view, int64_t first, int64_t last):
    """The first rank whose position is no suffix, or does not sort after the one before; or -1.

    Strict order leaves no room for a position to stand twice.
    """
    cdef const Trie* trie = &view.trie
    cdef Suffix before = suffix_at(trie, first - 1) if first else Suffix(0, 0, 0), suffix
    cdef int64_t rank = first
    with nogil:
        while rank < last:
            prefetch(byte_at(&trie.text.bases, position_at(trie, rank + 32) >> 2))
            suffix = suffix_at(trie, rank)
            if not suffix.length or not sorts_before(before, suffix):
                break
            before = suffix
            rank += 1
    return rank if rank < last else -1


cdef struct Tour:
    Trie* trie
    int64_t next_rank
    int64_t last_rank
    uint64_t first_key


cdef bint visit(Tour* tour, const Cursor* cursor, uint64_t path) noexcept nogil:
    cdef Cursor child
    cdef int64_t first, last
    cdef uint64_t below = ~(<uint64_t>0) >> cursor.depth if cursor.depth < 64 else 0
    cdef int bit
    if tour.next_rank >= tour.last_rank or path | below < tour.first_key:
        return True
    if not children(cursor):
        subtree_range(tour.trie, cursor, &first, &last)
        prefetch(byte_at(&tour.trie.text.bases, position_at(tour.trie, last + 64) >> 2))
        if not (first == tour.next_rank or (path <= tour.first_key and first < tour.next_rank)):
            return False
        if last <= tour.next_rank or (suffix_at(tour.trie, first).key & ~below != path
                                      or suffix_at(tour.trie, last - 1).key & ~below != path):
            return False
        tour.next_rank = last
        return True
    for bit in range(2):
        if (children(cursor) >> bit) & 1:
            child = cursor[0]
            if not to_child(tour.trie, &child, bit) or not visit(
                    tour, &child, path | <uint64_t>bit << (64 - child.depth)):
                return False
    return True


def first_stray(TrieView view, int64_t first, int64_t last):
    """The first rank that the leaves, taken in order, skip or hold under another path; or -1."""
    cdef Tour tour = Tour(&view.trie, first, last, suffix_at(&view.trie, first).key if first else 0)
    cdef Cursor root
    cdef bint sound
    with nogil:
        sound = enter(tour.trie, &root, 0, 0) and visit(&tour, &root, 0)
    return -1 if sound and tour.next_rank >= last else tour.next_rank
