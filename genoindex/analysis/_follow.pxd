from libc.stdint cimport int64_t, uint8_t

from genoindex._native cimport Buffer


cdef struct Reach:
    int64_t letters  # of the text
    int64_t covered  # of the repeated unit
    int64_t errors
    int64_t score


cdef struct Scoring:
    int error  # what an error costs, where each letter of the text earns 2
    int drop   # how far below its best the score may fall before the walk ends
    int lag    # how far behind the leader a diagonal may fall before it is given up


cdef class Follower:
    cdef const uint8_t[::1] array
    cdef const uint8_t* text
    cdef int64_t low, high
    cdef Buffer unit, padded, spare, waves, votes
    cdef int64_t anchor, phase  # text[anchor] stands against unit[phase]
    cdef int64_t last_diagonal

    cdef Reach follow(self, const uint8_t* unit, int64_t size, int64_t phase, int64_t start,
                      int direction, int64_t room, Scoring scoring, bint keep) noexcept nogil
    cdef int take_unit(self, int64_t end, int64_t size) except -1 nogil
    cdef int rotate(self, int64_t phase) except -1 nogil
    cdef int64_t settle(self, int64_t reach, Scoring scoring) except -1 nogil
    cdef int vote(self, int64_t start, Reach reach) except -1 nogil
