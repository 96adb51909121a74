"""Finds in the trie where patterns, or pieces of them, may occur."""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memset

from genoindex._native cimport Buffer, bit_length, extend, prefetch, trailing_zeros
from genoindex.sequence._text cimport first_bases, occurs_at, strand_code, strand_word
from genoindex.trie._walk cimport (
    GROUP, Cursor, Lookup, Trie, TrieView, children, enter, find_ranges, position_at,
    subtree_range, to_child,
)

cdef enum:
    FEW = 12  # checking this many places costs about as much as looking up another window
    LONGEST_PIECE = 64


cdef struct Job:
    uint64_t key  # the window from `at` on
    const uint8_t* codes
    Seed* seed
    int32_t length
    int32_t at
    int32_t pattern


cdef void sort_jobs(const Job* jobs, int64_t count, Job* ordered) noexcept nogil:
    """Roughly by key. The trie's tables are then read front to back, which spares page misses."""
    cdef int32_t[4097] starts
    cdef int shift = 64 - min(12, bit_length(count | 1))
    cdef int64_t i, bins = 1 << (64 - shift)
    memset(starts, 0, 4 * (bins + 1))
    for i in range(count):
        starts[(jobs[i].key >> shift) + 1] += 1
    for i in range(bins):
        starts[i + 1] += starts[i]
    for i in range(count):
        ordered[starts[jobs[i].key >> shift]] = jobs[i]
        starts[jobs[i].key >> shift] += 1


cdef int look_up_windows(Trie* trie, Job* jobs, int count, int64_t* candidates) noexcept nogil:
    """One window for each job. Those that want a rarer one stay in `jobs`; returns how many."""
    cdef Lookup[GROUP] lookups
    cdef Job* job
    cdef Seed* seed
    cdef int i, remaining = 0
    cdef int64_t sample = trie.sample, stride = (31 // sample + 1) * sample, spare, start
    for i in range(count):
        lookups[i].key, lookups[i].length = jobs[i].key, min(jobs[i].length - jobs[i].at, 32)
        prefetch(jobs[i].seed)
        prefetch(candidates + jobs[i].pattern)
    find_ranges(trie, lookups, count)
    for i in range(count):
        if lookups[i].first < lookups[i].last and jobs[i].length > 32:
            prefetch(jobs[i].codes)
            prefetch(jobs[i].codes + 64)
            prefetch(jobs[i].codes + jobs[i].length - 1)
    for i in range(count):
        job, seed = &jobs[i], jobs[i].seed
        if lookups[i].last - lookups[i].first < seed.last - seed.first:
            seed.first, seed.last, seed.offset = lookups[i].first, lookups[i].last, job.at
        spare = job.length - 32 - job.at
        if seed.last - seed.first > FEW and spare >= sample:
            job.at += min(stride, spare - spare % sample)
            job.key = strand_word(job.codes, job.length, seed.strand, job.at)
            jobs[remaining] = job[0]
            remaining += 1
            continue
        if seed.last - seed.first == 1 and (job.length > 32 or sample > 1):
            # The lookup has just read this place, so it will never be cheaper to check.
            start = position_at(trie, seed.first) - seed.offset
            if not occurs_at(trie.text, start, job.codes, job.length, seed.strand):
                seed.last = seed.first
                continue
            seed.first, seed.last, seed.offset = start, start + 1, CONFIRMED
        candidates[job.pattern] += seed.last - seed.first
    return remaining


cdef class Brancher:
    """Follows every path of the trie that a piece can take within its errors."""

    cdef Trie* trie
    cdef Buffer seeds
    cdef bint edits
    cdef uint8_t allowed[LONGEST_PIECE]  # the bases that each letter matches
    cdef uint64_t tails[LONGEST_PIECE]   # the packed piece from each letter on
    cdef int length, plain_from, offset, strand
    cdef Lookup lookups[GROUP]
    cdef int offsets[GROUP]
    cdef int waiting
    cdef int64_t candidates

    cdef int search(self, const uint8_t* codes, int64_t size, int64_t start, int length,
                    int errors, bint literal) except -1 nogil:
        cdef Cursor root
        cdef int at
        cdef uint8_t code
        cdef uint64_t tail = 0
        self.length, self.offset, self.plain_from = length, start, 0
        for at in range(length - 1, -1, -1):
            code = strand_code(codes, size, self.strand, start + at)
            self.allowed[at] = code
            self.tails[at] = tail = tail >> 2 | <uint64_t>trailing_zeros(code) << 62
            if code & (code - 1):
                self.plain_from = max(self.plain_from, at + 1)
                if literal:
                    self.allowed[at] = 0
        if enter(self.trie, &root, 0, 0):
            self.branch(&root, 0, 0, errors)
        return 0

    cdef int branch(self, const Cursor* cursor, uint64_t path, int at,
                    int errors) except -1 nogil:
        cdef Cursor half, child
        cdef int high, low, wanted
        if not children(cursor):
            return self.add_subtree(cursor)
        if not errors and at >= self.plain_from:
            return self.look_up(path, cursor.depth >> 1, at)
        if at + errors * self.edits >= self.length:
            return self.add_subtree(cursor)
        for high in range(2):
            wanted = 3 if errors else (self.allowed[at] >> (2 * high)) & 3
            half = cursor[0]
            if not (wanted and (children(cursor) >> high) & 1 and to_child(self.trie, &half, high)):
                continue
            if not children(&half):
                self.add_subtree(&half)
            for low in range(2):
                child = half
                if ((wanted & children(&half)) >> low) & 1 and to_child(self.trie, &child, low):
                    self.take_base(&child, path, 2 * high + low, at, errors)
        return 0

    cdef inline int take_base(self, const Cursor* cursor, uint64_t path, uint64_t base, int at,
                              int errors) except -1 nogil:
        cdef int skipped
        path |= base << (64 - cursor.depth)
        if (self.allowed[at] >> base) & 1:  # an edit here could be put off at no cost
            return self.branch(cursor, path, at + 1, errors)
        self.branch(cursor, path, at + 1, errors - 1)
        if not self.edits or not children(cursor):
            return 0
        if at or self.trie.sample > 1:  # unsampled, the next suffix does without this base
            self.branch(cursor, path, at, errors - 1)
        for skipped in range(1, errors + 1):
            if (self.allowed[at + skipped] >> base) & 1:
                return self.branch(cursor, path, at + skipped + 1, errors - skipped)
        return 0

    cdef int look_up(self, uint64_t path, int depth, int at) except -1 nogil:
        """Nothing branches any more, so the rest joins a group of lookups."""
        cdef Lookup* lookup = &self.lookups[self.waiting]
        lookup.length = min(32, depth + self.length - at)
        if at < self.length and depth < 32:
            path |= self.tails[at] >> (2 * depth)
        lookup.key = path & first_bases(lookup.length)
        self.offsets[self.waiting] = self.offset
        self.waiting += 1
        return self.flush() if self.waiting == GROUP else 0

    cdef int flush(self) except -1 nogil:
        cdef int i
        find_ranges(self.trie, self.lookups, self.waiting)
        for i in range(self.waiting):
            self.add(self.lookups[i].first, self.lookups[i].last, self.offsets[i])
        self.waiting = 0
        return 0

    cdef int add_subtree(self, const Cursor* cursor) except -1 nogil:
        cdef int64_t first, last
        subtree_range(self.trie, cursor, &first, &last)
        return self.add(first, last, self.offset)

    cdef inline int add(self, int64_t first, int64_t last, int offset) except -1 nogil:
        if first < last:
            (<Seed*>extend(self.seeds, sizeof(Seed)))[0] = Seed(first, last, offset, self.strand)
            self.candidates += last - first
        return 0


cdef class Seeds:
    """The seeds of a batch in one trie. `candidates` receives the places in each pattern's."""

    def __init__(self, TrieView view, int64_t[:, ::1] bounds, int64_t[::1] candidates):
        self.view, self.bounds, self.candidates = view, bounds, candidates
        self.seeds = Buffer()

    def add_exact(self, const uint8_t[::1] codes, const int64_t[::1] offsets,
                  const int64_t[::1] patterns, int strands):
        """For patterns of A, C, G and T: a seed for each strand and each phase of the sampling."""
        cdef Trie* trie = &self.view.trie
        cdef int64_t each = trie.sample * (1 + (strands == 3)), i, pattern, phase
        cdef Seed* seed = <Seed*>extend(self.seeds, patterns.shape[0] * each * sizeof(Seed))
        cdef int64_t count = patterns.shape[0] * each, size
        cdef Buffer memory = Buffer()
        cdef Job* job = <Job*>extend(memory, 2 * count * sizeof(Job))
        cdef Job* ordered = job + count
        cdef const uint8_t* letters
        cdef Job[GROUP] group
        cdef int waiting = 0, strand
        with nogil:
            for i in range(patterns.shape[0]):
                pattern = patterns[i]
                letters, size = &codes[offsets[pattern]], offsets[pattern + 1] - offsets[pattern]
                self.bounds[pattern, 0] = seed - <Seed*>self.seeds.data
                self.bounds[pattern, 1] = self.bounds[pattern, 0] + each
                for strand in range(strands == 2, 1 + (strands > 1)):
                    for phase in range(trie.sample):
                        seed[0] = Seed(0, trie.suffixes + 1, 0, strand)
                        job[0] = Job(strand_word(letters, size, strand, phase), letters, seed,
                                     size, phase, pattern)
                        seed += 1
                        job += 1
            sort_jobs(job - count, count, ordered)
            for i in range(count):
                group[waiting] = ordered[i]
                waiting += 1
                while waiting == GROUP or (waiting and i + 1 == count):
                    waiting = look_up_windows(trie, group, waiting, &self.candidates[0])

    def add_pieces(self, const uint8_t[::1] codes, const int64_t[::1] offsets,
                   const int64_t[::1] patterns, int strands, const int64_t[:, ::1] piece_bounds,
                   const int64_t[:, ::1] pieces, bint edits, bint literal):
        """`pieces` has rows of start, length and errors; `piece_bounds` those of each pattern."""
        cdef Brancher walk = Brancher()
        cdef int64_t i, pattern, size, piece, start, length, phase
        cdef int strand
        walk.trie, walk.seeds, walk.edits = &self.view.trie, self.seeds, edits
        if not walk.trie.suffixes:
            return
        with nogil:
            for i in range(patterns.shape[0]):
                pattern = patterns[i]
                size = offsets[pattern + 1] - offsets[pattern]
                self.bounds[pattern, 0] = self.seeds.size // sizeof(Seed)
                walk.candidates = 0
                for strand in range(strands == 2, 1 + (strands > 1)):
                    walk.strand = strand
                    for piece in range(piece_bounds[i, 0], piece_bounds[i, 1]):
                        start, length = pieces[piece, 0], pieces[piece, 1]
                        if strand:
                            start = size - start - length
                        for phase in range(walk.trie.sample):
                            walk.search(&codes[offsets[pattern]], size, start + phase,
                                        min(length - phase, LONGEST_PIECE), pieces[piece, 2],
                                        literal)
                    walk.flush()
                self.bounds[pattern, 1] = self.seeds.size // sizeof(Seed)
                self.candidates[pattern] = walk.candidates
