"""Lengthens shared k-mers to maximal segments.

The occurrences of a k-mer, read onward, form a trie. One occurrence is taken as its spine, and
the rest are sorted by where they leave it. The deepest point of the spine that a quorum reaches is
a candidate, and each side branch with a quorum is searched in the same way.
"""

from libc.stdint cimport int64_t, uint8_t, uint64_t

from genoindex._native cimport Buffer, bit_length, extend, low_bits, push, reserve, sort_words
from genoindex.sequence._text cimport Text, TextView, equal_bases, room_at, word_at

cdef enum:
    NO_BASE = 4


cdef struct Branch:
    int64_t first
    int64_t last
    int64_t depth


cdef class Lengthener:
    """Appends rows of position, length and segment number to `found`."""

    cdef readonly Buffer found
    cdef TextView view
    cdef const int64_t[::1] positions, members
    cdef const uint8_t[::1] before
    cdef int64_t[::1] stamps
    cdef int64_t quorum, stamp, segments
    cdef Buffer order, branches
    cdef uint64_t* items  # where it leaves the spine, by which base, and its number in the group
    cdef int64_t origin
    cdef int bits
    cdef uint64_t dice

    def __init__(self, TextView view, positions, members, before, int64_t quorum, stamps):
        self.view, self.positions, self.members, self.before = view, positions, members, before
        self.quorum, self.stamps = quorum, stamps
        self.found, self.order, self.branches = Buffer(), Buffer(), Buffer()

    def lengthen(self, const int64_t[::1] bounds, int64_t k):
        """Between two bounds lie the occurrences of one k-mer, in ascending order."""
        cdef int64_t group, size, i
        with nogil:
            for group in range(bounds.shape[0] - 1):
                self.origin, size = bounds[group], bounds[group + 1] - bounds[group]
                self.bits = bit_length(size)
                self.items = <uint64_t*>reserve(self.order, 8 * size)
                for i in range(size):
                    self.items[i] = i
                self.search(Branch(0, size, k))
                while self.branches.size:
                    self.branches.size -= sizeof(Branch)
                    self.search((<Branch*>(self.branches.data + self.branches.size))[0])

    cdef inline int64_t occurrence(self, int64_t item) noexcept nogil:
        return self.origin + (self.items[item] & low_bits(self.bits))

    cdef int64_t quorum_from(self, int64_t first, int64_t last, int before) noexcept nogil:
        """Counting back from `last`, the item that completes a quorum, or -1.

        Unless `before` is negative, only occurrences that follow that base count.
        """
        cdef int64_t item, at, members = 0
        self.stamp += 1
        for item in range(last - 1, first - 1, -1):
            at = self.occurrence(item)
            if before < 0 or self.before[at] == before:
                members += self.stamps[self.members[at]] != self.stamp
                self.stamps[self.members[at]] = self.stamp
                if members == self.quorum:
                    return item
        return -1

    cdef int search(self, Branch branch) except -1 nogil:
        cdef int64_t item, first, last
        cdef int base = self.before[self.occurrence(branch.first)]
        for item in range(branch.first, branch.last):
            if self.before[self.occurrence(item)] != base:
                base = NO_BASE
        if base != NO_BASE:  # whatever is shared here is shared with that base before it too
            return 0
        self.sort_by_spine(branch)
        first = self.quorum_from(branch.first, branch.last, -1)
        cdef uint64_t depth = self.items[first] >> (self.bits + 3), kind
        cdef bint maximal = True
        item = branch.first
        while item < branch.last and self.items[item] >> (self.bits + 3) <= depth:
            kind, last = self.items[item] >> self.bits, item + 1
            while last < branch.last and self.items[last] >> self.bits == kind:
                last += 1
            if kind >> 3 == depth:
                first = min(first, item)
            if kind & 7 != NO_BASE and self.quorum_from(item, last, -1) >= 0:
                (<Branch*>extend(self.branches, sizeof(Branch)))[0] = Branch(
                    item, last, (kind >> 3) + 1)
                maximal &= kind >> 3 != depth
            item = last
        for base in range(4):
            maximal = maximal and self.quorum_from(first, branch.last, base) < 0
        if maximal:
            for item in range(first, branch.last):
                push(self.found, self.positions[self.occurrence(item)])
                push(self.found, depth)
                push(self.found, self.segments)
            self.segments += 1
        return 0

    cdef void sort_by_spine(self, Branch branch) noexcept nogil:
        cdef const Text* text = &self.view.text
        # A spine chosen by position would split a tandem array one copy at a time.
        self.dice = self.dice * 6364136223846793005ULL + 1442695040888963407ULL
        cdef int64_t item = branch.first + (self.dice >> 24) % (branch.last - branch.first)
        cdef int64_t spine = self.positions[self.occurrence(item)]
        cdef int64_t spine_room = room_at(text, spine), position, room, known, shared, overlap
        cdef int64_t left = 0, right = 0, period = 0, periodic = 0
        cdef uint64_t base
        for item in range(branch.first, branch.last):
            position, known = self.positions[self.occurrence(item)], branch.depth
            room = room_at(text, position)
            # The text from `left` to `right` follows the spine. In a tandem array that gives
            # most of this answer too, which keeps the time linear.
            if right - position > known + 64:
                overlap = periodic if position - left == period else shared_length(
                    text, spine, spine + position - left, 0, spine_room - (position - left))
                if overlap > known + 64:
                    period, periodic = position - left, overlap
                    known = min(right - position, overlap)
            shared = shared_length(text, spine, position, known, min(room, spine_room))
            base = word_at(text, position + shared) >> 62 if shared < room else NO_BASE
            self.items[item] &= low_bits(self.bits)
            self.items[item] |= (<uint64_t>shared << 3 | base) << self.bits
            if position + shared >= right:
                left, right = position, position + shared
        sort_words(self.items + branch.first, branch.last - branch.first)


cdef inline int64_t shared_length(const Text* text, int64_t left, int64_t right, int64_t known,
                                  int64_t most) noexcept nogil:
    cdef int equal = 32
    while known < most and equal == 32 and left != right:
        equal = equal_bases(word_at(text, left + known), word_at(text, right + known))
        known += equal
    return most if left == right else min(known, most)
