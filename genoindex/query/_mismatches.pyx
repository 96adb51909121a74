"""Matching without gaps, 32 bases to a word.

A degenerate pattern is four words for each 32 letters: where A is allowed, where C, G and T are.
A word of text then picks, for each place, the bit of its own base:

    text    00 01 10 11      A C G T
    pattern  R  Y  N  A
    match    1  1  1  0      one mismatch
"""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memset

from genoindex._native cimport (
    LOW_BITS, Buffer, byte_at, has_avx2, leading_zeros, popcount, prefetch, push, reserve,
    sort_words,
)
from genoindex.query._matcher cimport Matcher
from genoindex.sequence._text cimport (
    Text, decode, equal_bases, first_bases, room_at, strand_code, strand_word, word_at,
)

cdef extern from "intrinsics.h":
    """MODERN int64_t sift_modern(const void*, int64_t*, int64_t, const uint64_t*, int64_t);"""

cdef enum:
    AHEAD = 24
    PROBES = 32        # letters that a sweep tests before it checks a place in full
    PROBE_REACH = 256
    MOST_SLICED = 8    # with more mismatches, counting in slices is slower than checking
    LANES = 16
    BLOCK = 32 * LANES


cdef inline uint64_t misses(uint64_t word, const uint64_t* allowed) noexcept nogil:
    cdef uint64_t even = allowed[0] ^ (word & (allowed[0] ^ allowed[1]))
    cdef uint64_t odd = allowed[2] ^ (word & (allowed[2] ^ allowed[3]))
    return ~(even ^ ((word >> 1) & (even ^ odd))) & LOW_BITS


cdef inline int64_t sift(const void* any_text, int64_t* starts, int64_t count,
                         const uint64_t* allowed, int64_t most) noexcept nogil:
    """Keep the candidates whose first 32 letters are near enough. Returns how many."""
    cdef Text text = (<const Text*>any_text)[0]  # copies, which no store can change
    cdef uint64_t[4] first = [allowed[0], allowed[1], allowed[2], allowed[3]]
    cdef int64_t i, start, kept = 0
    for i in range(count):
        prefetch(byte_at(&text.bases, starts[min(i + AHEAD, count - 1)] >> 2))
        start = starts[kept] = starts[i]
        kept += popcount(misses(word_at(&text, start), first)) <= most
    return kept


cdef int64_t sift_modern "sift_modern"(const void* text, int64_t* starts, int64_t count,
                                       const uint64_t* allowed, int64_t most) noexcept nogil:
    return sift(text, starts, count, allowed, most)


cdef class MismatchMatcher(Matcher):
    cdef Buffer words, oriented, decoded, overlaps
    cdef bint exact

    def __cinit__(self):
        self.words, self.oriented = Buffer(), Buffer()
        self.decoded, self.overlaps = Buffer(), Buffer()

    cdef int prepare(self) except -1 nogil:
        cdef int64_t count = (self.length + 31) // 32, at
        cdef uint64_t* words = <uint64_t*>reserve(self.words, 32 * (count + 1))
        cdef uint8_t code
        cdef int base
        self.exact = self.plain[self.pattern] and not self.differences
        self.overlaps.size = 0
        if self.exact:
            for at in range(0 if self.proven else count):
                words[at] = strand_word(self.letters, self.length, self.strand, 32 * at)
            words[count] = 0
            return 0
        self.orient()
        memset(words, 255, 32 * count)
        for at in range(self.length):
            code = self.stored_bases(at)
            for base in range(4):
                words[4 * (at >> 5) + base] ^= (
                    <uint64_t>((~code >> base) & 1) << (62 - 2 * (at & 31)))
        return 0

    cdef int orient(self) except -1 nogil:
        cdef uint8_t* codes = reserve(self.oriented, self.length)
        cdef int64_t at
        for at in range(self.length):
            codes[at] = strand_code(self.letters, self.length, self.strand, at)
        return 0

    cdef inline uint8_t stored_bases(self, int64_t at) noexcept nogil:
        """The bases that the packed text may hold where this letter matches."""
        cdef uint8_t code = self.oriented.data[at]
        return code & -code if self.literal else code

    cdef int check(self, int64_t* starts, int64_t count) except -1 nogil:
        if self.exact:
            return self.check_exact(starts, count)
        cdef int64_t i, kept, start, distance
        cdef uint64_t latest = self.limit - self.length
        if self.length > self.limit:
            return 0
        kept = (sift_modern if has_avx2 else sift)(
            self.text, starts, count, <const uint64_t*>self.words.data, self.differences)
        sort_words(<uint64_t*>starts, kept)
        for i in range(kept):
            start = starts[i]
            if (i and start == starts[i - 1]) or <uint64_t>start > latest:
                continue
            distance = self.packed_distance(start)
            if distance <= self.differences and (room_at(self.text, start) < self.length or (
                    self.literal and not self.plain[self.pattern])):
                distance = self.letter_distance(start)
            if distance <= self.differences:
                self.report(start, start + self.length, distance)
        return 0

    cdef inline int64_t packed_distance(self, int64_t start) noexcept nogil:
        """Never above the true distance. Stops counting past the limit."""
        cdef const uint64_t* allowed = <const uint64_t*>self.words.data
        cdef int64_t at = 32, distance = popcount(misses(word_at(self.text, start), allowed))
        while at < self.length and distance <= self.differences:
            distance += popcount(misses(word_at(self.text, start + at), allowed + (at >> 3)))
            at += 32
        return distance

    cdef int64_t letter_distance(self, int64_t start) except -1 nogil:
        cdef uint8_t* text = reserve(self.decoded, self.length + 32)
        cdef const uint8_t* pattern = self.oriented.data
        cdef int64_t at, length = self.length
        cdef int32_t distance = 0
        decode(self.text, start, start + length, text)
        if self.literal:
            for at in range(length):
                distance += text[at] != pattern[at]
        else:
            for at in range(length):
                distance += (text[at] & ~pattern[at]) != 0
        return distance

    cdef int check_exact(self, int64_t* starts, int64_t count) except -1 nogil:
        cdef int64_t i, kept = count, start, known, left = 0, right = 0
        cdef uint64_t head, mask = first_bases(self.length)
        if not self.proven:
            head, kept = (<uint64_t*>self.words.data)[0], 0
            for i in range(count):
                prefetch(byte_at(&self.text.bases, starts[min(i + AHEAD, count - 1)] >> 2))
                start = starts[kept] = starts[i]
                kept += (word_at(self.text, start) & mask == head) & (start >= 0)
        sort_words(<uint64_t*>starts, kept)
        for i in range(kept):
            start = starts[i]
            if room_at(self.text, start) < self.length:
                continue
            if not self.proven:
                # The text from `left` to `right` begins the pattern. Using that, as the Z
                # algorithm does, keeps a long pattern in a long repeat linear.
                known = right - start if right - start > 256 else 0
                if known and self.self_overlap(start - left) < known:
                    continue
                left, right = start, start + self.equal_length(start, known)
                if right - left < self.length:
                    continue
            self.report(start, start + self.length, 0)
        return 0

    cdef inline int64_t equal_length(self, int64_t start, int64_t at) noexcept nogil:
        cdef const uint64_t* words = <const uint64_t*>self.words.data
        cdef int equal = 32
        at -= at & 31
        while at < self.length and equal == 32:
            equal = equal_bases(word_at(self.text, start + at), words[at >> 5])
            at += equal
        return min(at, self.length)

    cdef int64_t self_overlap(self, int64_t shift) except -1 nogil:
        """How far the pattern from `shift` on equals its own beginning."""
        cdef int32_t* lengths = <int32_t*>self.overlaps.data
        cdef const uint8_t* codes
        cdef int64_t at, size, left = 0, right = 0
        if not self.overlaps.size:
            self.orient()
            codes = self.oriented.data
            lengths = <int32_t*>reserve(self.overlaps, 4 * self.length)
            self.overlaps.size = 4 * self.length
            lengths[0] = self.length
            for at in range(1, self.length):
                size = min(right - at, lengths[at - left]) if at < right else 0
                while at + size < self.length and codes[size] == codes[at + size]:
                    size += 1
                lengths[at] = size
                if at + size > right:
                    left, right = at, at + size
        return lengths[shift]

    cdef int sweep(self) except -1 nogil:
        """Tests one letter at BLOCK places at once. `over[k]` marks those past k mismatches."""
        cdef int64_t[PROBES] probes
        cdef uint64_t[PROBES][4] allowed
        cdef uint64_t[LANES + (PROBE_REACH >> 5) + 1] text
        cdef uint64_t[MOST_SLICED + 1][LANES] over
        cdef uint64_t[LANES] missed
        cdef uint64_t dead, alive
        cdef const uint64_t* shifted
        cdef int64_t at, block, lead = 0
        while lead + 1 < self.length and self.stored_bases(lead) == 15:
            lead += 1
        cdef int64_t reach = min(self.length - lead, PROBE_REACH)
        cdef int count = 0, size, base, probe, lane, level, shift
        cdef int most = min(self.differences, MOST_SLICED)
        for size in range(1, 4 if self.differences <= MOST_SLICED else 0):
            for at in range(reach):
                if count < PROBES and popcount(self.stored_bases(lead + at)) == size:
                    probes[count] = at
                    for base in range(4):
                        allowed[count][base] = LOW_BITS * (self.stored_bases(lead + at) >> base & 1)
                    count += 1
        for at in range((self.last - self.first + BLOCK - 1) // BLOCK):
            block = self.first + at * BLOCK
            for lane in range(LANES + reach // 32 + 1):
                text[lane] = word_at(self.text, block + lead + 32 * lane)
            memset(over, 0, (most + 1) * LANES * 8)
            dead = 0
            for probe in range(count):
                shifted, shift = text + (probes[probe] >> 5), 2 * (probes[probe] & 31)
                for lane in range(LANES):
                    missed[lane] = misses(
                        shifted[lane] << shift | shifted[lane + 1] >> 1 >> (63 - shift),
                        allowed[probe])
                for level in range(most, 0, -1):
                    for lane in range(LANES):
                        over[level][lane] |= over[level - 1][lane] & missed[lane]
                dead = LOW_BITS
                for lane in range(LANES):
                    over[0][lane] |= missed[lane]
                    dead &= over[most][lane]
                if dead == LOW_BITS:
                    break
            if dead == LOW_BITS:
                continue
            self.places.size = 0
            for lane in range(LANES):
                alive = ~over[most][lane] & LOW_BITS
                while alive:
                    shift = leading_zeros(alive)
                    push(self.places, block + 32 * lane + (shift >> 1))
                    alive ^= <uint64_t>1 << (63 - shift)
            self.check(<int64_t*>self.places.data, self.places.size // 8)
        return 0
