"""The search loops of FED, BFL and SIMD. Their tables are made in the modules of those names.

Each reads only the `text` it is given, and reports a copy that lies wholly in it as the position
`origin + byte * copies + copy`, if that is within `first` and `last`. Positions ascend.
"""

from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memcmp

from genoindex._native cimport (
    Buffer, has_avx2, load_word, prefetch, probe_avx2, push, sort_words, trailing_zeros,
)


cdef class Scan:
    """One pattern's copies, one stretch of text, and the positions found."""

    cdef const uint8_t[:, ::1] values, masks
    cdef const int64_t[::1] sizes
    cdef const uint8_t[::1] text
    cdef int64_t origin, first, last
    cdef Buffer found

    def __init__(self, copies, const uint8_t[::1] text, int64_t origin, int64_t first,
                 int64_t last, Buffer found):
        self.values, self.masks, self.sizes = copies
        self.text, self.origin, self.first, self.last, self.found = text, origin, first, last, found

    cdef inline int check(self, int64_t at, int copy) except -1 nogil:
        cdef int64_t end = self.sizes[copy] - 1
        cdef int64_t position = self.origin + at * self.sizes.shape[0] + copy
        cdef const uint8_t* text = &self.text[0] + at
        if (at >= 0 and at + end < self.text.shape[0]
                and text[0] & self.masks[copy, 0] == self.values[copy, 0]
                and text[end] & self.masks[copy, end] == self.values[copy, end]
                and (end < 2 or memcmp(text + 1, &self.values[copy, 1], end - 1) == 0)
                and self.first <= position < self.last):
            push(self.found, position)
        return 0

    cdef inline int check_all(self, int64_t at, int copies) except -1 nogil:
        while copies:
            self.check(at, trailing_zeros(copies))
            copies &= copies - 1
        return 0

    cdef void sort_from(self, int64_t size) noexcept nogil:
        sort_words(<uint64_t*>(self.found.data + size), (self.found.size - size) // 8)

    def fed(self, const int64_t[::1] shifts, const uint8_t[::1] ending_copies):
        """`at` is the byte under the end of the middles."""
        cdef const uint8_t* text = &self.text[0]
        cdef int64_t at = self.sizes[0] - 2, size = self.text.shape[0], before = self.found.size
        cdef int copies, copy
        with nogil:
            while at + 1 < size:
                prefetch(text + at + 1024)
                copies = ending_copies[text[at]]
                while copies:
                    copy = trailing_zeros(copies)
                    self.check(at + 2 - self.sizes[copy], copy)
                    copies &= copies - 1
                at += shifts[text[at + 1]]
            self.sort_from(before)

    def bfl(self, int64_t window, const uint64_t[::1] states, const int64_t[::1] long_shifts,
            const uint8_t[::1] ending_copies):
        """`at` is the last byte of a window, which the automaton reads backward."""
        cdef const uint8_t* text = &self.text[0]
        cdef int64_t at = window - 1, size = self.text.shape[0], before = self.found.size, read
        cdef uint64_t alive
        cdef int copies, copy
        with nogil:
            while at < size:
                prefetch(text + at + 1024)
                alive = (states[text[at]] << 1) & states[text[at - 1]]
                if not alive:
                    if at + window - 1 >= size:
                        break
                    at += long_shifts[text[at + window - 1]]
                    continue
                read = 2
                while read < window:
                    alive = (alive << 1) & states[text[at - read]]
                    if not alive:
                        break
                    read += 1
                copies = ending_copies[text[at]] if alive else 0
                while copies:
                    copy = trailing_zeros(copies)
                    self.check(at - window + (copy == 0), copy)
                    copies &= copies - 1
                at += max(1, window - read)
            self.sort_from(before)

    def simd(self, int probes, const int64_t[::1] offsets, const uint8_t[:, ::1] nibbles,
             const uint8_t[:, ::1] tables):
        """`tables[k, byte]` has a bit for each copy that allows the byte at `offsets[k]`."""
        cdef const uint8_t* text = &self.text[0]
        cdef int64_t at = 0, size = self.text.shape[0]
        cdef int64_t end = size - max(offsets[0], offsets[1], offsets[2])
        cdef int64_t one = offsets[0], two = offsets[1], three = offsets[2]
        cdef uint8_t[32] copies
        cdef uint64_t alive
        cdef int eighth, bit, passed
        with nogil:
            while has_avx2:
                at = probe_avx2(text, at, end, &offsets[0], &nibbles[0, 0], probes, copies)
                if at + 32 > end:
                    break
                for eighth in range(0, 32, 8):
                    alive = load_word(copies + eighth)
                    while alive:
                        bit = trailing_zeros(alive)
                        self.check(at + eighth + (bit >> 3), bit & 7)
                        alive &= alive - 1
                at += 32
            while at < end:  # the portable twin, and the tail after AVX2
                passed = (tables[0, text[at + one]] & tables[1, text[at + two]]
                          & tables[2, text[at + three]])
                if passed:
                    self.check_all(at, passed)
                at += 1
            while at <= size - self.sizes[0]:
                self.check_all(at, (1 << self.sizes.shape[0]) - 1)
                at += 1
