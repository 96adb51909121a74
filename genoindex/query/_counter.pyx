"""Counts one plain pattern with as little ceremony as possible."""

from cpython.unicode cimport PyUnicode_AsUTF8AndSize
from libc.stdint cimport int64_t, uint8_t

from genoindex.sequence._text cimport occurs_at, strand_word
from genoindex.trie._walk cimport Lookup, Trie, TrieView, find_ranges, position_at

cdef enum:
    LONGEST = 1024
    MOST_CHECKED = 256

cdef uint8_t[256] CODES
for letter, code in zip(b"ACGTUacgtu", (1, 2, 4, 8, 8) * 2):
    CODES[letter] = code


def quick_count(tuple views, str pattern, int strands):
    """The count in these tries, or -1 if the pattern needs the planner."""
    cdef Py_ssize_t length = len(pattern)
    cdef uint8_t[LONGEST] codes
    cdef Lookup[2] lookups
    cdef Trie* trie
    cdef int64_t total = 0, at, phase, rank, found
    cdef int i, first = strands == 2, count = 1 + (strands == 3)
    if not 0 < length <= LONGEST or not pattern.isascii():
        return -1
    cdef const uint8_t* letters = <const uint8_t*>PyUnicode_AsUTF8AndSize(pattern, &length)
    for at in range(length):
        codes[at] = CODES[letters[at]]
        if not codes[at]:
            return -1
    for view in views:
        trie = &(<TrieView?>view).trie
        if length < trie.sample:
            return -1
        for phase in range(trie.sample):
            for i in range(count):
                lookups[i].key = strand_word(codes, length, first + i, phase)
                lookups[i].length = min(length - phase, 32)
            find_ranges(trie, lookups, count)
            for i in range(count):
                found = lookups[i].last - lookups[i].first
                if length <= 32 and phase == 0:
                    total += found
                    continue
                if found > MOST_CHECKED:
                    return -1
                for rank in range(lookups[i].first, lookups[i].last):
                    at = position_at(trie, rank) - phase
                    total += occurs_at(trie.text, at, codes, length, first + i)
        if trie.damaged:
            return -1
    return total
