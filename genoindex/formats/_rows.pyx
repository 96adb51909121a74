"""Prints columns as rows of text, with no Python object for a row."""

from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from genoindex._native cimport Buffer, extend, reserve

cdef uint8_t[100][2] DIGIT_PAIRS
for pair in range(100):
    DIGIT_PAIRS[pair][0], DIGIT_PAIRS[pair][1] = 48 + pair // 10, 48 + pair % 10


# Some fixed text, then a number; or, if there are `offsets`, the string with that number.
cdef struct Field:
    uint8_t before[32]
    int64_t before_size
    const int64_t* values
    const uint8_t* content
    const int64_t* offsets


cdef inline uint8_t* put_number(uint8_t* output, uint64_t value) noexcept nogil:
    cdef uint8_t[48] digits
    cdef int at = 24
    while value >= 100:
        at -= 2
        memcpy(digits + at, DIGIT_PAIRS[value % 100], 2)
        value //= 100
    memcpy(digits + at - 2, DIGIT_PAIRS[value], 2)
    at -= 1 + (value >= 10)
    memcpy(output, digits + at, 24)
    return output + 24 - at


cdef inline uint8_t* put_text(uint8_t* output, const uint8_t* text, int64_t size,
                              bint json) noexcept nogil:
    cdef const char* hexadecimal = b"0123456789abcdef"
    cdef int64_t i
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
        if numbers.shape[0] != rows or len(before) > 32:
            raise ValueError("a column does not fit the rows")
        field = <Field*>extend(layout, sizeof(Field))
        memcpy(field.before, <const char*>before, len(before))
        field.before_size, field.values, field.offsets = len(before), &numbers[0], NULL
        if strings is not None:
            content, numbers = strings.content, strings.offsets
            field.content, field.offsets = &content[0], &numbers[0]
    cdef const char* tail = ending
    cdef int64_t row, column, value, size, tail_size = len(ending), count = len(columns)
    cdef uint8_t* at
    with nogil:
        reserve(output, rows * count * 7)
        for row in range(rows):
            for column in range(count):
                field = <Field*>layout.data + column
                value = field.values[row]
                size = field.offsets[value + 1] - field.offsets[value] if field.offsets else 0
                at = reserve(output, 64 + (6 * size if json else size))
                memcpy(at, field.before, 32)
                at += field.before_size
                if field.offsets:
                    at = put_text(at, field.content + field.offsets[value], size, json)
                else:
                    at = put_number(at, value)
                output.size = at - output.data
            at = extend(output, tail_size)
            for column in range(tail_size):
                at[column] = tail[column]
    return output
