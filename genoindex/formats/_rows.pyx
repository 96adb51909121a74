"""Prints columns as rows of text, with no Python object for a row."""

from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from genoindex._native cimport Buffer, bit_length, extend, reserve

cdef uint8_t[100][2] DIGIT_PAIRS
for pair in range(100):
    DIGIT_PAIRS[pair][0], DIGIT_PAIRS[pair][1] = 48 + pair // 10, 48 + pair % 10
cdef uint64_t[20] POWERS_OF_TEN
for power in range(20):
    POWERS_OF_TEN[power] = int("1" + "0" * power)


# Some fixed text, then a number; or, if there are `offsets`, the string with that number.
cdef struct Field:
    uint8_t before[32]
    int64_t before_size
    const int64_t* values
    const uint8_t* content
    const int64_t* offsets


cdef inline uint8_t* put_number(uint8_t* output, uint64_t value) noexcept nogil:
    cdef int digits = (bit_length(value | 1) * 1233) >> 12  # 1233 / 4096 is log10(2)
    cdef uint8_t* end = output + digits + ((value | 1) >= POWERS_OF_TEN[digits])
    cdef uint8_t* at = end
    while value >= 10:
        at -= 2
        memcpy(at, DIGIT_PAIRS[value % 100], 2)
        value //= 100
    if at != output:
        output[0] = 48 + value
    return end


cdef inline uint8_t* put_text(uint8_t* output, const uint8_t* text, int64_t size,
                              bint json) noexcept nogil:
    cdef const char* hexadecimal = b"0123456789abcdef"
    cdef int64_t i
    if size == 1 and text[0] > 34 and text[0] != 92:
        output[0] = text[0]
        return output + 1
    if not json:
        for i in range(size):  # a tab or a line break in a name would shift the columns
            output[i] = 32 if 9 <= text[i] <= 13 else text[i]
        return output + size
    for i in range(size):
        if text[i] < 32:
            memcpy(output, b"\\u00", 4)
            output[4], output[5] = hexadecimal[text[i] >> 4], hexadecimal[text[i] & 15]
            output += 6
            continue
        if text[i] == 34 or text[i] == 92:  # the quote and the backslash
            output[0] = 92
            output += 1
        output[0] = text[i]
        output += 1
    return output


def format_rows(list columns, bytes ending, int64_t rows, bint json):
    """Each column is `(text before it, numbers, Strings or None)`. Numbers are not negative."""
    cdef Buffer output = Buffer(), layout = Buffer()
    cdef const int64_t[::1] numbers
    cdef const uint8_t[::1] content
    cdef Field* field
    cdef bytes before
    for before, values, strings in columns:
        numbers = values
        if numbers.shape[0] != rows or len(before) > 32 or len(ending) > 8:
            raise ValueError("a column does not fit the rows")
        field = <Field*>extend(layout, sizeof(Field))
        memcpy(field.before, <const char*>before, len(before))
        field.before_size, field.values, field.offsets = len(before), &numbers[0], NULL
        if strings is not None:
            content, numbers = strings.content, strings.offsets
            field.content, field.offsets = &content[0], &numbers[0]
    cdef bytes padded = ending.ljust(8)
    cdef const char* tail = padded
    cdef const int64_t* own
    cdef int64_t row, column, value, size, tail_size = len(ending), count = len(columns)
    cdef const Field* fields = <const Field*>layout.data
    cdef uint8_t* at
    with nogil:
        size = rows * tail_size + 64
        for column in range(count):
            size += rows * (fields[column].before_size + (0 if fields[column].offsets else 20))
            for row in range(rows if fields[column].offsets else 0):
                value = fields[column].values[row]
                size += (fields[column].offsets[value + 1] - fields[column].offsets[value]) * (
                    6 if json else 1)
        at = reserve(output, size)
        for row in range(rows):
            for column in range(count):
                own = fields[column].offsets
                value = fields[column].values[row]
                memcpy(at, fields[column].before, 32)
                at += fields[column].before_size
                if own:
                    at = put_text(at, fields[column].content + own[value],
                                  own[value + 1] - own[value], json)
                else:
                    at = put_number(at, value)
            memcpy(at, tail, 8)
            at += tail_size
        output.size = at - output.data
    return output
