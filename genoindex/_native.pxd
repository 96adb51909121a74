from libc.stdint cimport int64_t, uint8_t, uint64_t


cdef extern from "intrinsics.h" nogil:
    bint has_avx2
    const uint64_t LOW_BITS
    void prefetch(const void* address)
    void stream(const void* address)
    int leading_zeros(uint64_t word)
    int trailing_zeros(uint64_t word)
    int popcount(uint64_t word)
    uint64_t swap_bytes(uint64_t word)
    uint64_t load_word(const uint8_t* data)
    void store_word(uint8_t* data, uint64_t word)
    int64_t encode_avx2(const uint8_t* letters, int64_t size, uint8_t* codes)
    int64_t probe_avx2(const uint8_t* text, int64_t at, int64_t end, const int64_t* offsets,
                       const uint8_t* nibbles, int probes, uint8_t* copies)


cdef class Buffer:
    cdef uint8_t* data
    cdef readonly int64_t size
    cdef int64_t capacity
    cdef int grow(self, int64_t needed) except -1 nogil


# A table is read in parts of 2**shift bytes. Each is followed by the first bytes of the next
# (zeros after the last), so that a short read never has to change parts.
cdef struct Parts:
    const uint8_t* base
    const int64_t* offsets
    int shift
    uint64_t mask
    uint64_t size


cdef class Table:
    cdef Parts parts
    cdef const uint8_t[::1] _memory
    cdef const int64_t[::1] _offsets


cdef void sort_words(uint64_t* words, int64_t count) noexcept nogil


cdef inline uint8_t* reserve(Buffer buffer, int64_t size) except NULL nogil:
    """Room for `size` more bytes, which do not count until the caller adds to `size`."""
    if buffer.size + size >= buffer.capacity:
        buffer.grow(buffer.size + size)
    return buffer.data + buffer.size


cdef inline uint8_t* extend(Buffer buffer, int64_t size) except NULL nogil:
    cdef uint8_t* room = reserve(buffer, size)
    buffer.size += size
    return room


cdef inline int push(Buffer buffer, int64_t value) except -1 nogil:
    (<int64_t*>extend(buffer, 8))[0] = value
    return 0


cdef inline const uint8_t* byte_at(const Parts* parts, uint64_t offset) noexcept nogil:
    """Offsets come from disk, so one past the end reads the padding instead."""
    if offset > parts.size:
        offset = parts.size
    return parts.base + parts.offsets[offset >> parts.shift] + (offset & parts.mask)


cdef inline uint64_t low_bits(int count) noexcept nogil:
    return (<uint64_t>1 << count) - 1


cdef inline uint64_t bits_at(const Parts* parts, uint64_t bit, int width) noexcept nogil:
    """A little-endian field of at most 57 bits."""
    return (load_word(byte_at(parts, bit >> 3)) >> (bit & 7)) & low_bits(width)


cdef inline void put_bits(uint8_t* zeroed, uint64_t bit, uint64_t value) noexcept nogil:
    store_word(zeroed + (bit >> 3), load_word(zeroed + (bit >> 3)) | (value << (bit & 7)))


cdef inline int bit_length(uint64_t value) noexcept nogil:
    return 64 - leading_zeros(value) if value else 0
