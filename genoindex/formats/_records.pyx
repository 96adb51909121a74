"""The FASTA and FASTQ state machine. Blocks may end anywhere, so a line is never held whole."""

from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memchr, memcpy

from genoindex._native cimport Buffer, encode_avx2, extend, has_avx2, push, reserve


cdef enum State:
    LINE_START
    HEADER
    SKIPPED_LINE
    LETTERS
    QUALITIES


cpdef enum Fault:
    NONE
    BAD_LETTER
    NO_HEADER
    LONG_LINE
    QUALITY_LENGTH


cdef inline bint is_space(uint8_t byte) noexcept nogil:
    return byte == 32 or 9 <= byte <= 13


cdef class RecordParser:
    """After `feed`, the buffers hold the block's codes and the headers that ended in it."""

    cdef readonly Buffer codes, starts, lines
    cdef readonly Buffer names, name_offsets, descriptions, description_offsets
    cdef readonly int64_t line, records, fault_at
    cdef const uint8_t[::1] table
    cdef Buffer header
    cdef State state
    cdef int64_t line_limit, line_length
    cdef int64_t unpaired  # letters of a FASTQ record that still lack a quality
    cdef bint fastq, before_plus

    def __init__(self, const uint8_t[::1] table, int64_t line_limit):
        self.table, self.line_limit = table, line_limit
        self.header = Buffer()
        self.line = 1

    @property
    def inside_fastq_record(self):
        return self.fastq and (self.before_plus or self.unpaired != 0)

    def feed(self, const uint8_t[::1] block):
        cdef int fault
        self.codes, self.starts, self.lines = Buffer(), Buffer(), Buffer()
        self.names, self.name_offsets = Buffer(), Buffer()
        self.descriptions, self.description_offsets = Buffer(), Buffer()
        push(self.name_offsets, 0)
        push(self.description_offsets, 0)
        reserve(self.codes, block.shape[0])
        with nogil:
            fault = self.parse(&block[0], block.shape[0])
        return Fault(fault)

    cdef int parse(self, const uint8_t* data, int64_t size) except -1 nogil:
        cdef int64_t at = 0, end, count
        cdef const uint8_t* line_end
        cdef uint8_t byte, code
        while at < size:
            byte = data[at]
            if self.state == LETTERS:
                if has_avx2:
                    count = encode_avx2(data + at, size - at, self.codes.data + self.codes.size)
                    self.codes.size += count
                    self.unpaired += count
                    at += count
                    if at == size:
                        break
                    byte = data[at]
                code = self.table[byte]
                if code:
                    self.codes.data[self.codes.size] = code
                    self.codes.size += 1
                    self.unpaired += 1
                elif byte == 10:
                    self.line += 1
                    self.state = LINE_START
                elif not is_space(byte):
                    self.fault_at = at
                    return BAD_LETTER
                at += 1
            elif self.state == LINE_START:
                self.line_length = 0
                if self.fastq and not self.before_plus and self.unpaired:
                    self.state = QUALITIES
                elif is_space(byte) or byte in (0xEF, 0xBB, 0xBF, 0x1A):  # also marks left by `cat`
                    self.line += byte == 10
                    at += 1
                elif byte == 62 or (byte == 64 and (self.fastq or not self.records)):  # > and @
                    if self.before_plus:
                        return QUALITY_LENGTH
                    self.fastq = self.before_plus = byte == 64
                    self.header.size = self.unpaired = 0
                    self.state = HEADER
                    at += 1
                elif byte == 59 or byte == 35 or (byte == 43 and self.before_plus):  # ; # and +
                    self.before_plus &= byte != 43
                    self.state = SKIPPED_LINE
                elif not self.records or self.fastq != self.before_plus:
                    return NO_HEADER
                else:
                    self.state = LETTERS
            else:
                line_end = <const uint8_t*>memchr(data + at, 10, size - at)
                end = line_end - data if line_end else size
                if self.state == QUALITIES:
                    for count in range(at, end):
                        self.unpaired -= data[count] > 32
                    if self.unpaired < 0:
                        return QUALITY_LENGTH
                else:
                    self.line_length += end - at
                    if self.line_length > self.line_limit:
                        return LONG_LINE
                if self.state == HEADER:
                    memcpy(extend(self.header, end - at), data + at, end - at)
                    if line_end:
                        self.add_header()
                if line_end:
                    self.line += 1
                    self.state = LINE_START
                at = end + 1
        return NONE

    cdef int add_header(self) except -1 nogil:
        cdef const uint8_t* header = self.header.data
        cdef int64_t start = 0, split, end = self.header.size
        while end and is_space(header[end - 1]):
            end -= 1
        while start < end and is_space(header[start]):
            start += 1
        split = start
        while split < end and not is_space(header[split]):
            split += 1
        memcpy(extend(self.names, split - start), header + start, split - start)
        while split < end and is_space(header[split]):
            split += 1
        memcpy(extend(self.descriptions, end - split), header + split, end - split)
        push(self.name_offsets, self.names.size)
        push(self.description_offsets, self.descriptions.size)
        push(self.starts, self.codes.size)
        push(self.lines, self.line)
        self.records += 1
        return 0
