from libc.stdint cimport int32_t, int64_t

from genoindex._native cimport Buffer
from genoindex.trie._walk cimport TrieView


cdef enum:
    CONFIRMED = -1


# The suffixes of ranks `first` to `last` may begin with the pattern from `offset` on. If the
# offset is CONFIRMED, `first` is instead a position where the whole pattern is known to start.
cdef struct Seed:
    int64_t first
    int64_t last
    int32_t offset
    int32_t strand


cdef class Seeds:
    cdef readonly TrieView view
    cdef Buffer seeds
    cdef int64_t[:, ::1] bounds  # of each pattern's seeds; the forward strand's come first
    cdef int64_t[::1] candidates
