"""Loops over k-mers: coding them, the ladder, and tallies of their occurrences.

A k-mer is one word, its key above its position. The key is its base-4 code if that fits, and
otherwise a fingerprint, whose matches are then compared on the text.
"""

from libc.stdint cimport int64_t, uint8_t, uint64_t

from genoindex._native cimport prefetch
from genoindex.sequence._text cimport Text, TextView, equal_bases, room_at, span_at, word_at


cdef inline uint64_t scramble(uint64_t value) noexcept nogil:
    value = (value ^ (value >> 32)) * 0x9E3779B97F4A7C15ULL
    return (value ^ (value >> 29)) * 0xD6E8FEB86659FD93ULL


def code_kmers(TextView view, int64_t origin, int64_t start, int64_t end, int64_t k,
               int position_bits, int key_bits, uint64_t share, uint64_t shares,
               uint64_t[::1] words):
    """The k-mers that start from `start` to `end` and fall in one share. Returns how many."""
    cdef const Text* text = &view.text
    cdef bint exact = 2 * k <= key_bits
    cdef uint64_t radix = 4 if k <= 32 else 0x9FB21C651E98DF25ULL, weight = 1
    cdef uint64_t code, key, entering = 0, leaving = 0
    cdef int64_t count = 0, at, step, stop, span, _
    with nogil:
        for _ in range(k - 1):
            weight *= radix
        while start < end:
            span = span_at(text, start)
            stop = min(end, text.cuts[span + 1] - k + 1)
            if not text.letters[span] and start < stop:
                code = 0
                for at in range(start, start + k - 1):
                    code = code * radix + (word_at(text, at) >> 62)
                for step in range(stop - start):
                    at = start + step
                    if step & 31 == 0:
                        leaving, entering = word_at(text, at), word_at(text, at + k - 1)
                    code = code * radix + (entering >> 62)
                    key = code if exact else scramble(code) >> (64 - key_bits)
                    words[count] = key << position_bits | <uint64_t>(at - origin)
                    count += shares == 1 or (scramble(key) >> 32) * shares >> 32 == share
                    code -= (leaving >> 62) * weight
                    entering <<= 2
                    leaving <<= 2
            start = text.cuts[span + 1]
    return count


def ladder(const uint64_t[::1] keys, const int64_t[::1] key_bounds, const uint64_t[::1] words,
           const int64_t[::1] word_bounds, int position_bits, int64_t[::1] found,
           int64_t[::1] positions):
    """Step down two sorted lists, interval by interval; jump when either leaves the interval.

    For each word whose key is in `keys`, gives the key's number and the word's position.
    Returns how many.
    """
    cdef int64_t interval, left, right, left_end, right_end, count = 0
    cdef uint64_t key, other, mask = (<uint64_t>1 << position_bits) - 1
    with nogil:
        for interval in range(key_bounds.shape[0] - 1):
            left, left_end = key_bounds[interval], key_bounds[interval + 1]
            right, right_end = word_bounds[interval], word_bounds[interval + 1]
            while left < left_end and right < right_end:
                key, other = keys[left], words[right] >> position_bits
                found[count], positions[count] = left, words[right] & mask
                count += key == other
                left += key < other
                right += key >= other
    return count


def tally(int64_t[::1] groups, const int64_t[::1] member_bounds, int64_t[:, ::1] scratch,
          int64_t[:, ::1] facts):
    """Renumber groups in order of appearance. `scratch` is -1; `facts` is zero.

    A row of `facts` gets a group's first occurrence, its members and its occurrences.
    Returns how many groups there are.
    """
    cdef int64_t member, at, count = 0, number, size = groups.shape[0]
    cdef int64_t* seen
    with nogil:
        for member in range(member_bounds.shape[0] - 1):
            for at in range(member_bounds[member], member_bounds[member + 1]):
                prefetch(&scratch[groups[min(at + 16, size - 1)], 0])
                seen = &scratch[groups[at], 0]
                if seen[0] < 0:
                    seen[0], facts[count, 0] = count, at
                    count += 1
                number = groups[at] = seen[0]
                facts[number, 1] += seen[1] != member
                facts[number, 2] += 1
                seen[1] = member
    return count


def compare(TextView view, const int64_t[::1] left, const int64_t[::1] right,
            const int64_t[::1] lengths, signed char[::1] signs):
    """Set `signs` to -1, 0 or 1 as each left string sorts before, with or after the right."""
    cdef int64_t i, at
    cdef uint64_t a, b
    with nogil:
        for i in range(left.shape[0]):
            signs[i] = at = 0
            while at < lengths[i] and left[i] != right[i]:
                a, b = word_at(&view.text, left[i] + at), word_at(&view.text, right[i] + at)
                at += equal_bases(a, b)
                if a != b:
                    signs[i] = (1 if a > b else -1) if at < lengths[i] else 0
                    break


def bases_before(TextView view, const int64_t[::1] positions, uint8_t[::1] bases):
    """0 to 3, or 4 after an ambiguous letter or at a sequence's start."""
    cdef int64_t i, at
    with nogil:
        for i in range(positions.shape[0]):
            at = positions[i] - 1
            bases[i] = word_at(&view.text, at) >> 62 if room_at(&view.text, at) > 1 else 4
