"""What all kernels share: a growing buffer, a table read in parts, and a sort."""

from cpython.buffer cimport PyBuffer_FillInfo
from libc.stdlib cimport free, qsort, realloc

OVERLAP = 1024


def uses_avx2():
    return has_avx2


cdef class Buffer:
    """Bytes that a kernel appends to without the GIL. View them only once it has finished."""

    def __cinit__(self):
        self.grow(0)

    def __dealloc__(self):
        free(self.data)

    def __getbuffer__(self, Py_buffer* view, int flags):
        PyBuffer_FillInfo(view, self, self.data, self.size, 0, flags)

    def drain(self):
        content = self.data[:self.size]
        self.size = 0
        return content

    cdef int grow(self, int64_t needed) except -1 nogil:
        cdef int64_t capacity = max(needed + 64, self.capacity + self.capacity // 2)
        cdef void* data = realloc(self.data, capacity)
        if data == NULL:
            with gil:
                raise MemoryError()
        self.data = <uint8_t*>data
        self.capacity = capacity
        return 0


cdef class Table:
    """`size` bytes in `memory`, whose parts of 2**shift bytes start at `offsets`."""

    def __init__(self, const uint8_t[::1] memory, const int64_t[::1] offsets, int shift,
                 int64_t size):
        if not 0 < shift < 63 or size < 0 or offsets.shape[0] != (size >> shift) + 1:
            raise ValueError("a table's parts do not match its size")
        cdef int64_t part, length, room = memory.shape[0] - OVERLAP
        for part in range(offsets.shape[0]):
            length = min(size - (part << shift), <int64_t>1 << shift)
            if not 0 <= offsets[part] <= room - length:
                raise ValueError("a table lies outside its file")
        self._memory, self._offsets = memory, offsets
        self.parts = Parts(&memory[0], &offsets[0], shift, low_bits(shift), size)

    @property
    def size(self):
        return self.parts.size

    @property
    def part_size(self):
        return self.parts.mask + 1

    def window(self, uint64_t start, uint64_t end):
        """The bytes from `start` to `end`, or as far as the overlap of the part reaches."""
        start = min(start, self.parts.size)
        cdef uint64_t reach = min((start | self.parts.mask) + 1, self.parts.size) + OVERLAP
        cdef int64_t first = byte_at(&self.parts, start) - self.parts.base
        cdef int64_t last = first + max(min(end, reach), start) - start
        return memoryview(self._memory.base)[first:last]


cdef int compare_words(const void* left, const void* right) noexcept nogil:
    cdef uint64_t a = (<const uint64_t*>left)[0], b = (<const uint64_t*>right)[0]
    return (a > b) - (a < b)


cdef void quicksort(uint64_t* words, int64_t count, int depth) noexcept nogil:
    cdef int64_t i, j
    cdef uint64_t word, pivot, a, b
    while count > 16:
        if depth == 0:
            qsort(words, count, 8, compare_words)
            return
        depth -= 1
        a, b = words[count // 4], words[count // 2]
        pivot = max(min(a, b), min(max(a, b), words[count - count // 4]))
        j = 0
        for i in range(count):  # no branch here: half of them would be mispredicted
            word = words[i]
            words[i] = words[j]
            words[j] = word
            j += word < pivot
        quicksort(words, j, depth)
        words += j
        count -= j
    for i in range(1, count):
        word = words[i]
        j = i
        while j and words[j - 1] > word:
            words[j] = words[j - 1]
            j -= 1
        words[j] = word


cdef void sort_words(uint64_t* words, int64_t count) noexcept nogil:
    """For the many small sorts inside kernels, where NumPy's would need the GIL."""
    cdef int64_t i
    for i in range(1, count):
        if words[i - 1] > words[i]:
            quicksort(words, count, 2 * bit_length(count))
            return
