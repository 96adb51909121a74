from libc.stdint cimport int32_t, int64_t, uint8_t

from genoindex._native cimport Buffer
from genoindex.sequence._text cimport Text, TextView


cdef struct Row:
    int64_t start
    int64_t end
    int32_t sequence
    int32_t pattern
    int32_t distance
    int32_t strand


cdef class Matcher:
    cdef TextView view
    cdef const Text* text
    cdef const uint8_t[::1] codes, plain, removed
    cdef const int64_t[::1] offsets
    cdef int64_t differences
    cdef int strands
    cdef bint literal, counting
    cdef int64_t first, last, limit  # hits start from `first` to `last`, and end by `limit`
    cdef int64_t first_sequence

    # The pattern and strand at hand.
    cdef const uint8_t* letters
    cdef int64_t pattern, length, found
    cdef int strand
    cdef bint proven  # that the packed bits match wherever a candidate starts

    cdef readonly Buffer rows, counts
    cdef Buffer places, spare

    cdef int prepare(self) except -1 nogil
    cdef int check(self, int64_t* starts, int64_t count) except -1 nogil
    cdef int sweep(self) except -1 nogil
    cdef int report(self, int64_t start, int64_t end, int64_t distance) except -1 nogil
    cdef void choose(self, int64_t pattern, int strand) noexcept nogil
    cdef int add_fringes(self) except -1 nogil
    cdef int end_pattern(self, int64_t forward, int64_t reverse) except -1 nogil


cdef inline bint letter_matches(uint8_t pattern, uint8_t text, bint literal) noexcept nogil:
    return text == pattern if literal else text & ~pattern == 0
