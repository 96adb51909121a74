"""What every kind of matching shares: gathering candidates, and reporting hits in order.

A subclass gives `prepare` (set up one strand of one pattern), `check` (verify candidates) and
`sweep` (scan without candidates). Both report in order of start, then end.
"""

from libc.string cimport memcpy

from genoindex._native cimport byte_at, extend, prefetch, push, reserve
from genoindex.query._seeds cimport CONFIRMED, Seed, Seeds
from genoindex.sequence._text cimport span_at, strand_code
from genoindex.trie._walk cimport Trie, position_address, position_at


cdef class Matcher:
    def __init__(self, TextView view, batch, query, removed, int64_t first_sequence,
                 int64_t first, int64_t last, int64_t limit, bint counting):
        self.view, self.text = view, &view.text
        self.codes, self.offsets = batch.codes.content, batch.codes.offsets
        self.plain, self.removed = batch.plain.view("u1"), removed
        self.differences, self.strands = query.differences, query.strands
        self.literal, self.counting = query.literal, counting
        self.first, self.last, self.limit = first, last, min(limit, view.text.length)
        self.first_sequence = first_sequence
        self.rows, self.counts, self.places, self.spare = Buffer(), Buffer(), Buffer(), Buffer()

    cdef int prepare(self) except -1 nogil:
        raise NotImplementedError()

    cdef int check(self, int64_t* starts, int64_t count) except -1 nogil:
        raise NotImplementedError()

    cdef int sweep(self) except -1 nogil:
        raise NotImplementedError()

    def match_seeds(self, Seeds seeds, int64_t first, int64_t last, const uint8_t[::1] fringed):
        """Patterns `first` to `last`. Those in `fringed` may overlap ambiguous letters unseeded."""
        cdef const Trie* trie = &seeds.view.trie
        cdef const Seed* all_seeds = <const Seed*>seeds.seeds.data
        cdef const Seed* seed
        cdef int64_t total = seeds.seeds.size // sizeof(Seed), pattern, at, rank, start, count
        cdef int64_t low = self.first - 2 * self.differences
        cdef int64_t high = self.last + 2 * self.differences
        cdef int64_t[2] marks
        cdef int64_t* starts
        cdef int strand
        with nogil:
            for pattern in range(first, last):
                at = seeds.bounds[pattern, 0]
                for strand in range(2):
                    marks[strand] = self.rows.size
                    self.choose(pattern, strand)
                    self.proven = True
                    while at < seeds.bounds[pattern, 1] and all_seeds[at].strand == strand:
                        seed = &all_seeds[at + 16]
                        if at + 16 < total and is_ranked(seed):
                            prefetch(position_address(trie, seed.first))
                        seed = &all_seeds[at + 8]
                        if at + 8 < total and is_ranked(seed):
                            start = position_at(trie, seed.first) - seed.offset
                            prefetch(byte_at(&self.text.bases, start >> 2))
                        seed = &all_seeds[at]
                        at += 1
                        if seed.offset == CONFIRMED:
                            push(self.places, seed.first)
                            continue
                        self.proven &= seed.first == seed.last or (
                            self.length <= 32 and trie.sample == 1)
                        for rank in range(seed.first, seed.last, 4096):
                            starts = <int64_t*>reserve(self.places, 8 * 4096)
                            self.places.size += 8 * gather(trie, seed, rank, low, high, starts)
                    if fringed[pattern] and (self.strands >> strand) & 1:
                        self.add_fringes()
                    count = self.places.size // 8
                    if count:
                        self.prepare()
                        self.check(<int64_t*>self.places.data, count)
                self.end_pattern(marks[0], marks[1])

    def match_scan(self, int64_t pattern, Buffer forward, Buffer reverse, bint proven):
        """One pattern, from the starts that a scan of the packed bits found on each strand."""
        cdef int64_t middle
        with nogil:
            self.proven = proven
            self.choose(pattern, 0)
            if forward.size:
                self.prepare()
                self.check(<int64_t*>forward.data, forward.size // 8)
            middle = self.rows.size
            self.choose(pattern, 1)
            if reverse.size:
                self.prepare()
                self.check(<int64_t*>reverse.data, reverse.size // 8)
            self.end_pattern(0, middle)

    def match_everywhere(self, int64_t pattern):
        cdef int64_t middle = 0
        cdef int strand
        self.proven = False
        with nogil:
            for strand in range(2):
                middle = self.rows.size
                if (self.strands >> strand) & 1:
                    self.choose(pattern, strand)
                    self.prepare()
                    self.sweep()
            self.end_pattern(0, middle)

    cdef void choose(self, int64_t pattern, int strand) noexcept nogil:
        self.pattern, self.strand = pattern, strand
        self.letters = &self.codes[self.offsets[pattern]]
        self.length = self.offsets[pattern + 1] - self.offsets[pattern]
        self.places.size = 0

    cdef int add_fringes(self) except -1 nogil:
        """The trie holds no ambiguous letter, so add every place across the edge of a run."""
        cdef const int64_t* run
        cdef int64_t i, edge, start, floor = self.first - 2 * self.differences
        cdef int present = 0, possible = 0xFFFF if self.differences else 0, letter, code, side
        for i in range(self.length):
            present |= 1 << strand_code(self.letters, self.length, self.strand, i)
        for code in range(16):
            for letter in range(16):
                if (present >> code) & 1 and letter_matches(code, letter, self.literal):
                    possible |= 1 << letter
        for i in range(self.text.run_count):
            run = self.text.runs + 3 * i
            for side in range(2 * ((possible >> run[2]) & 1)):
                edge = min(run[side], self.last + 2 * self.differences)
                for start in range(max(floor, run[side] - self.length + 1), edge):
                    push(self.places, start)
                floor = max(floor, edge)
        return 0

    cdef int report(self, int64_t start, int64_t end, int64_t distance) except -1 nogil:
        if not (self.first <= start < self.last and end <= self.limit):
            return 0
        cdef int64_t sequence = self.text.sequences[span_at(self.text, start)]
        cdef int64_t origin = self.text.starts[sequence]
        if end > self.text.starts[sequence + 1]:
            return 0
        if self.removed.shape[0] and (self.removed[sequence >> 3] >> (sequence & 7)) & 1:
            return 0
        self.found += 1
        if not self.counting:
            (<Row*>extend(self.rows, sizeof(Row)))[0] = Row(
                start - origin, end - origin, self.first_sequence + sequence, self.pattern,
                distance, self.strand)
        return 0

    cdef int end_pattern(self, int64_t forward, int64_t reverse) except -1 nogil:
        """Merge the strands, whose rows start at these offsets."""
        push(self.counts, self.found)
        self.found = 0
        if forward == reverse or reverse == self.rows.size:
            return 0
        cdef Row* left = <Row*>reserve(self.spare, reverse - forward)
        cdef Row* left_end = left + (reverse - forward) // sizeof(Row)
        cdef Row* right = <Row*>(self.rows.data + reverse)
        cdef Row* right_end = <Row*>(self.rows.data + self.rows.size)
        cdef Row* output = <Row*>(self.rows.data + forward)
        cdef bint take_right
        memcpy(left, output, reverse - forward)
        while left < left_end:
            take_right = right < right_end and comes_before(right, left)
            output[0] = (right if take_right else left)[0]
            output += 1
            right += take_right
            left += not take_right
        return 0


cdef inline bint is_ranked(const Seed* seed) noexcept nogil:
    return seed.first < seed.last and seed.offset != CONFIRMED


cdef inline int64_t gather(const Trie* trie, const Seed* seed, int64_t first, int64_t low,
                           int64_t high, int64_t* starts) noexcept nogil:
    cdef int64_t count = 0, rank
    for rank in range(first, min(first + 4096, seed.last)):
        starts[count] = position_at(trie, rank) - seed.offset
        count += <unsigned long long>(starts[count] - low) < <unsigned long long>(high - low)
    return count


cdef inline bint comes_before(const Row* a, const Row* b) noexcept nogil:
    if a.sequence != b.sequence:
        return a.sequence < b.sequence
    return (a.start < b.start) | ((a.start == b.start) & (a.end < b.end))
