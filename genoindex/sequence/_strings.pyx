"""Loops over many short strings laid end to end."""

from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_GET_SIZE
from cpython.unicode cimport PyUnicode_AsUTF8AndSize
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from genoindex._native cimport Buffer, encode_avx2, extend, has_avx2, load_word, push


def join(list texts):
    """The UTF-8 of all texts, and their offsets."""
    cdef Buffer content = Buffer(), offsets = Buffer()
    cdef const char* data
    cdef Py_ssize_t size = 0
    push(offsets, 0)
    for text in texts:
        if isinstance(text, str):
            data = PyUnicode_AsUTF8AndSize(text, &size)
        elif isinstance(text, bytes):
            data, size = PyBytes_AS_STRING(text), PyBytes_GET_SIZE(text)
        else:
            raise TypeError(f"expected str or bytes, not {type(text).__name__}")
        memcpy(extend(content, size), data, size)
        push(offsets, content.size)
    return content, offsets


def gather(const uint8_t[::1] content, const int64_t[::1] starts, const int64_t[::1] ends):
    cdef Buffer gathered = Buffer()
    cdef int64_t i
    with nogil:
        for i in range(starts.shape[0]):
            memcpy(extend(gathered, ends[i] - starts[i]), &content[starts[i]], ends[i] - starts[i])
    return gathered


def encode(const uint8_t[::1] letters, const uint8_t[::1] table, uint8_t[::1] codes):
    """Fill `codes`. Returns the place of the first letter that has none, or -1."""
    cdef int64_t at = 0, size = letters.shape[0]
    with nogil:
        while at < size:
            if has_avx2:
                at += encode_avx2(&letters[at], size - at, &codes[at])
                if at == size:
                    break
            codes[at] = table[letters[at]]
            if not codes[at]:
                break
            at += 1
    return at if at < size else -1


def mark_plain(const uint8_t[::1] codes, const int64_t[::1] offsets, uint8_t[::1] plain):
    """Set `plain[i]` where string i holds only A, C, G and T."""
    cdef uint64_t ones = 0x0101010101010101ULL, word, several
    cdef int64_t i, at
    with nogil:
        for i in range(plain.shape[0]):
            several = 0
            at = offsets[i]
            while at + 8 <= offsets[i + 1]:
                word = load_word(&codes[at]) & (15 * ones)
                several |= word & (word - ones)
                at += 8
            while at < offsets[i + 1]:
                several |= codes[at] & (codes[at] - 1) & 15
                at += 1
            plain[i] = several == 0
