"""The search loops of FED, BFL and SIMD. Their tables are made in the modules of those names.

Each reads only the `text` it is given, and reports a copy that lies wholly in it as the position
`origin + byte * copies + copy`, if that is within `first` and `last`. Positions ascend.
"""

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memcmp

from genoindex._native cimport (
    Buffer, has_avx2, load_word, probe_avx2, push, sort_words, stream, trailing_zeros,
)


cdef struct Automaton:
    const int64_t* long_shifts
    const uint8_t* ending_copies  # a bit for each copy whose searched bytes end in this one
    const uint64_t* states
    int64_t window


@cython.final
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

    def fed(self, const int64_t[::1] shifts, const uint8_t[::1] ending_copies):
        """`at` is the byte under the end of the middles."""
        cdef const uint8_t* text = &self.text[0]
        cdef int64_t at = self.sizes[0] - 2, size = self.text.shape[0], before = self.found.size
        cdef int copies, copy
        with nogil:
            while at + 1 < size:
                stream(text + at + 2048)
                copies = ending_copies[text[at]]
                while copies:
                    copy = trailing_zeros(copies)
                    self.check(at + 2 - self.sizes[copy], copy)
                    copies &= copies - 1
                at += shifts[text[at + 1]]
            self.sort_from(before)

    def bfl(self, int64_t window, const uint64_t[::1] states, const int64_t[::1] long_shifts,
            const uint8_t[::1] ending_copies):
        """Each shift waits for the one before, so the text's two halves advance together."""
        cdef Automaton automaton = Automaton(&long_shifts[0], &ending_copies[0], &states[0], window)
        cdef const uint8_t* text = &self.text[0]
        cdef const uint8_t* ahead = text + window - 1
        cdef int64_t size = self.text.shape[0], before = self.found.size
        cdef int64_t middle = max(window - 1, size // 2), left = window - 1, right = middle
        with nogil:
            while left < middle and right + window <= size:
                stream(text + left + 2048)
                stream(text + right + 2048)
                if ((states[text[left]] << 1) & states[text[left - 1]]
                        | (states[text[right]] << 1) & states[text[right - 1]]):
                    left += self.bfl_shift(&automaton, text, size, left)
                    right += self.bfl_shift(&automaton, text, size, right)
                else:
                    left += long_shifts[ahead[left]]
                    right += long_shifts[ahead[right]]
            while left < min(middle, size):
                left += self.bfl_shift(&automaton, text, size, left)
            while right < size:
                right += self.bfl_shift(&automaton, text, size, right)
            self.sort_from(before)

    cdef void sort_from(self, int64_t size) noexcept nogil:
        sort_words(<uint64_t*>(self.found.data + size), (self.found.size - size) // 8)

    cdef inline int64_t bfl_shift(self, const Automaton* bfl, const uint8_t* text, int64_t size,
                                  int64_t at) except -1 nogil:
        """`at` is the last byte of a window, which the automaton reads backward."""
        cdef uint64_t alive = (bfl.states[text[at]] << 1) & bfl.states[text[at - 1]]
        cdef int64_t window = bfl.window, read = 2
        if not alive:
            return bfl.long_shifts[text[at + window - 1]] if at + window <= size else window
        while read < window:
            alive = (alive << 1) & bfl.states[text[at - read]]
            if not alive:
                return window - read
            read += 1
        cdef int copies = bfl.ending_copies[text[at]], copy
        while copies:
            copy = trailing_zeros(copies)
            self.check(at - window + (copy == 0), copy)
            copies &= copies - 1
        return 1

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
        # Where the probes cover every byte, only the blocks at the edges need a check.
        cdef bint settled = self.values.shape[1] <= probes
        cdef int64_t low = (self.first - self.origin) // self.sizes.shape[0] + 1
        cdef int64_t high = (self.last - self.origin) // self.sizes.shape[0] - 32
        with nogil:
            while has_avx2:
                at = probe_avx2(text, at, end, &offsets[0], &nibbles[0, 0], probes, copies)
                if at + 32 > end:
                    break
                for eighth in range(0, 32, 8):
                    alive = load_word(copies + eighth)
                    while alive:
                        bit = trailing_zeros(alive)
                        if settled and low <= at < high:
                            push(self.found, self.origin + (bit & 7)
                                 + (at + eighth + (bit >> 3)) * self.sizes.shape[0])
                        else:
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
