from libc.stdint cimport int64_t, uint8_t, uint64_t

from genoindex._native cimport Parts, Table, byte_at, leading_zeros, load_word, swap_bytes

cdef enum:
    DIRECTORY_SHIFT = 14


# The text is cut into spans at each sequence's start and at both ends of each ambiguous run.
# Span i reaches from cuts[i] to cuts[i + 1]; letters[i] is 0 where it holds only A, C, G and T.
cdef struct Text:
    Parts bases
    int64_t length
    const int64_t* cuts
    const uint8_t* letters
    const int64_t* sequences  # of each span
    const int64_t* directory  # the span at every 2**DIRECTORY_SHIFT-th position
    const int64_t* starts     # of each sequence, then the length
    const int64_t* runs       # start, end and code of each ambiguous run
    int64_t run_count


cdef class TextView:
    cdef Text text
    cdef Table _bases
    cdef tuple _arrays


cdef void decode(const Text* text, int64_t start, int64_t end, uint8_t* codes) noexcept nogil


cdef inline uint64_t word_at(const Text* text, uint64_t position) noexcept nogil:
    """The 32 bases from `position` on, the first in the top two bits."""
    cdef const uint8_t* data = byte_at(&text.bases, position >> 2)
    cdef int shift = 2 * (position & 3)
    return (swap_bytes(load_word(data)) << shift) | (data[8] >> (8 - shift))


cdef inline uint64_t first_bases(int64_t count) noexcept nogil:
    """The mask that keeps the first `count` bases of a word."""
    return ~(<uint64_t>0) if count >= 32 else ~(~(<uint64_t>0) >> (2 * count))


cdef inline int equal_bases(uint64_t a, uint64_t b) noexcept nogil:
    return leading_zeros(a ^ b) >> 1 if a != b else 32


cdef inline int64_t span_at(const Text* text, int64_t position) noexcept nogil:
    """`position` must lie in the text."""
    cdef int64_t low = text.directory[position >> DIRECTORY_SHIFT], middle
    cdef int64_t high = text.directory[(position >> DIRECTORY_SHIFT) + 1]
    while low < high:
        middle = (low + high + 1) >> 1
        if text.cuts[middle] <= position:
            low = middle
        else:
            high = middle - 1
    return low


cdef inline int64_t room_at(const Text* text, int64_t position) noexcept nogil:
    """How many bases follow before a sequence ends or an ambiguous letter comes."""
    if <uint64_t>position >= <uint64_t>text.length:
        return 0
    cdef int64_t span = span_at(text, position)
    return 0 if text.letters[span] else text.cuts[span + 1] - position


cdef inline uint64_t pack_eight(uint64_t codes) noexcept nogil:
    """Eight codes of A, C, G or T, as loaded from memory, to 16 bits."""
    cdef uint64_t bases = (codes >> 1) & 0x0707070707070707ULL
    bases -= (codes >> 3) & 0x0101010101010101ULL
    bases *= 0x40100401ULL  # gathers four bases in byte 3, and four in byte 7
    return (bases >> 16) & 0xFF00 | bases >> 56


cdef inline uint64_t pack_word(const uint8_t* codes, int64_t count) noexcept nogil:
    """The first 32 of `count` codes of A, C, G or T as a word, padded with zeros."""
    cdef uint64_t word = 0
    cdef int at = 0
    if count >= 32:
        for at in range(4):
            word = word << 16 | pack_eight(load_word(codes + 8 * at))
        return word
    while at + 8 <= count:
        word |= pack_eight(load_word(codes + at)) << (48 - 2 * at)
        at += 8
    while at < count:
        word |= <uint64_t>(((codes[at] >> 1) & 7) - ((codes[at] >> 3) & 1)) << (62 - 2 * at)
        at += 1
    return word


cdef inline uint64_t strand_word(const uint8_t* codes, int64_t length, int strand,
                                 int64_t at) noexcept nogil:
    """`pack_word` from `at` on in a pattern (strand 0) or in its reverse complement (1)."""
    if not strand:
        return pack_word(codes + at, length - at)
    cdef int64_t count = min(length - at, 32)
    cdef uint64_t word = swap_bytes(~pack_word(codes + length - at - count, count))
    word = ((word & 0x0F0F0F0F0F0F0F0FULL) << 4) | ((word >> 4) & 0x0F0F0F0F0F0F0F0FULL)
    word = ((word & 0x3333333333333333ULL) << 2) | ((word >> 2) & 0x3333333333333333ULL)
    return word << (64 - 2 * count)


cdef inline bint occurs_at(const Text* text, int64_t start, const uint8_t* codes, int64_t length,
                           int strand) noexcept nogil:
    """For a pattern of A, C, G and T."""
    cdef int64_t at, whole
    for at in range(0, length, 32):
        whole = max(0, min(at, length - 32))  # a full word packs quicker than a part
        if (word_at(text, start + whole) & first_bases(length)
                != strand_word(codes, length, strand, whole)):
            return False
    return room_at(text, start) >= length


cdef inline uint8_t complement(uint8_t code) noexcept nogil:
    """Drops the case."""
    return (0xF7B3D591E6A2C480ULL >> (4 * (code & 15))) & 15


cdef inline uint8_t strand_code(const uint8_t* codes, int64_t length, int strand,
                                int64_t at) noexcept nogil:
    return complement(codes[length - 1 - at]) if strand else codes[at] & 15
