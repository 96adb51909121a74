"""Packing and unpacking the 2-bit text.

    byte 0     byte 1
    00011011   11000000      A 00, C 01, G 10, T 11; the first base in the top bits
    A C G T    T

An ambiguous letter is stored as the first base that it may stand for, and listed in a run.
A pattern that matches the letter also matches that base, so a search of the bits alone finds
every hit, and the runs then remove the false ones.
"""

from libc.string cimport memcpy, memset

from genoindex._native cimport Buffer, extend, push, store_word, trailing_zeros

DIRECTORY_STEP = 1 << DIRECTORY_SHIFT

cdef uint8_t[256][4] UNPACKED
for byte in range(256):
    for place in range(4):
        UNPACKED[byte][place] = 1 << ((byte >> (6 - 2 * place)) & 3)


cdef void decode(const Text* text, int64_t start, int64_t end, uint8_t* codes) noexcept nogil:
    """Writes up to 32 bytes past the last code."""
    cdef int64_t at = start, span, stop
    cdef uint64_t word
    cdef int byte
    while at < end:
        word = word_at(text, at)
        for byte in range(8):
            memcpy(codes + at - start + 4 * byte, UNPACKED[(word >> (56 - 8 * byte)) & 255], 4)
        at += 32
    if text.run_count and start < end:
        span = span_at(text, start)
        at = start
        while at < end:
            stop = min(text.cuts[span + 1], end)
            if text.letters[span]:
                memset(codes + at - start, text.letters[span], stop - at)
            at = stop
            span += 1


cdef void restore_case(const int64_t* runs, int64_t count, int64_t start, int64_t end,
                       uint8_t* codes) noexcept nogil:
    cdef int64_t low = 0, high = count, middle, at
    while low < high:
        middle = (low + high) >> 1
        if runs[2 * middle + 1] <= start:
            low = middle + 1
        else:
            high = middle
    while low < count and runs[2 * low] < end:
        for at in range(max(runs[2 * low], start), min(runs[2 * low + 1], end)):
            codes[at - start] |= 16
        low += 1


cdef class TextView:
    """What kernels see of a PackedText. It keeps the memory behind the pointers alive."""

    def __init__(self, Table bases, const int64_t[::1] starts, const int64_t[::1] runs,
                 const int64_t[::1] cuts, const uint8_t[::1] letters,
                 const int64_t[::1] sequences, const int64_t[::1] directory):
        self._bases = bases
        self._arrays = (starts, runs, cuts, letters, sequences, directory)
        self.text = Text(bases.parts, starts[starts.shape[0] - 1], &cuts[0], &letters[0],
                         &sequences[0], &directory[0], &starts[0], &runs[0], runs.shape[0] // 3)

    def codes(self, const int64_t[::1] starts, const int64_t[::1] ends,
              const uint8_t[::1] reverse, const int64_t[::1] lower_case):
        """The codes of some ranges, end to end, reverse-complemented where asked."""
        cdef Buffer output = Buffer()
        cdef uint8_t* codes
        cdef uint8_t left, right
        cdef int64_t i, at, size
        with nogil:
            for i in range(starts.shape[0]):
                if not 0 <= starts[i] <= ends[i] <= self.text.length:
                    raise IndexError("a range lies outside the text")
                size = ends[i] - starts[i]
                codes = extend(output, size + 32)
                output.size -= 32
                decode(&self.text, starts[i], ends[i], codes)
                restore_case(&lower_case[0], lower_case.shape[0] // 2, starts[i], ends[i], codes)
                if reverse[i]:
                    for at in range((size + 1) // 2):
                        left, right = codes[at], codes[size - 1 - at]
                        codes[at] = complement(right) | (right & 16)
                        codes[size - 1 - at] = complement(left) | (left & 16)
        return output


cdef inline int add_run(Buffer runs, int fields, int64_t start, int64_t end,
                        int64_t code) except -1 nogil:
    cdef int64_t* last = <int64_t*>(runs.data + runs.size) - fields
    if runs.size and last[1] == start and (fields == 2 or last[2] == code):
        last[1] = end
        return 0
    push(runs, start)
    push(runs, end)
    if fields == 3:
        push(runs, code)
    return 0


def pack(const uint8_t[::1] codes, int64_t position, uint8_t[::1] packed, Buffer ambiguous,
         Buffer lower_case):
    """Add `codes` at `position` to `packed`, which starts with the byte of that position."""
    cdef uint64_t ones = 0x0101010101010101ULL, word, letters, cases
    cdef int64_t i = 0, size = codes.shape[0], at, step
    cdef uint8_t code
    with nogil:
        while i < size:
            at = (position & 3) + i
            if at & 3 == 0 and i + 32 <= size:
                cases = 0
                for step in range(4):  # any bit left over means lower case or several bases
                    word = load_word(&codes[i + 8 * step])
                    cases |= word & ((word - ones) | (16 * ones))
                if not cases:
                    store_word(&packed[at >> 2], swap_bytes(pack_word(&codes[i], 32)))
                    i += 32
                    continue
            if at & 3 == 0 and i + 8 <= size:
                word = load_word(&codes[i])
                letters, cases = word & (15 * ones), word & (16 * ones)
                if letters & (letters - ones) == 0 and (cases == 0 or cases == 16 * ones):
                    word = pack_eight(letters)
                    packed[at >> 2], packed[(at >> 2) + 1] = word >> 8, word & 255
                    if cases:
                        add_run(lower_case, 2, position + i, position + i + 8, 0)
                    i += 8
                    continue
                if word == 15 * ones:
                    add_run(ambiguous, 3, position + i, position + i + 8, 15)
                    i += 8
                    continue
            code = codes[i] & 15
            packed[at >> 2] |= trailing_zeros(code) << (6 - 2 * (at & 3))
            if code & (code - 1):
                add_run(ambiguous, 3, position + i, position + i + 1, code)
            if codes[i] & 16:
                add_run(lower_case, 2, position + i, position + i + 1, 0)
            i += 1
