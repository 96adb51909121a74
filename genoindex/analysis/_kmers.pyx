"""Loops over k-mers: coding them, the ladder, and tallies of their occurrences.

A k-mer is one word, its key above its position. The key is its base-4 code if that fits, and
otherwise a fingerprint, whose matches are then compared on the text. In a list of candidate keys,
the number of members that hold each stands in the position's place.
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


def distinct(const uint64_t[::1] words, int position_bits, uint64_t[::1] counted):
    """Each key of sorted words once, with a count of 1 for its position. Returns how many."""
    cdef uint64_t mask = (<uint64_t>1 << position_bits) - 1, word, previous = 0
    cdef int64_t at, count = 0
    with nogil:
        for at in range(words.shape[0]):
            word = counted[count] = words[at] & ~mask | 1
            count += word != previous
            previous = word
    return count


cdef int64_t step_down(const uint64_t* keys, int64_t left, int64_t left_end, const uint64_t* word,
                       const uint64_t* word_end, uint64_t mask, int number_bits,
                       uint64_t* matches) noexcept nogil:
    cdef uint64_t key, other
    cdef int64_t count = 0
    while left < left_end and word < word_end:
        key, other = keys[left] | mask, word[0] | mask
        matches[count] = (word[0] & mask) << number_bits | left
        count += key == other
        left += key < other
        word += key >= other
    return count


def ladder(const uint64_t[::1] keys, const int64_t[::1] key_bounds, const uint64_t[::1] words,
           const int64_t[::1] word_bounds, int position_bits, int number_bits,
           uint64_t[::1] matches):
    """Step down two sorted lists, interval by interval; jump when either leaves the interval.

    A match is a word's position above the number of its key. Returns how many there are.
    """
    cdef int64_t i, count = 0
    with nogil:
        for i in range(key_bounds.shape[0] - 1):
            count += step_down(&keys[0], key_bounds[i], key_bounds[i + 1], &words[word_bounds[i]],
                               &words[word_bounds[i + 1]], (<uint64_t>1 << position_bits) - 1,
                               number_bits, &matches[count])
    return count


def credit(uint64_t[::1] keys, const uint64_t[::1] matches, int number_bits):
    """Add 1 to the count of each key that has a match."""
    cdef uint64_t mask = (<uint64_t>1 << number_bits) - 1, previous = mask + 1
    cdef int64_t at
    with nogil:
        for at in range(matches.shape[0]):
            keys[matches[at] & mask] += matches[at] & mask != previous
            previous = matches[at] & mask


def prune(uint64_t[::1] keys, int position_bits, uint64_t least):
    """Move the keys with a count of at least `least` to the front. Returns how many."""
    cdef uint64_t mask = (<uint64_t>1 << position_bits) - 1, key
    cdef int64_t at, count = 0
    with nogil:
        for at in range(keys.shape[0]):
            key = keys[count] = keys[at]
            count += key & mask >= least
    return count


def tally(int64_t[::1] groups, const int64_t[::1] member_bounds, int64_t[::1] numbers,
          int64_t[:, ::1] facts):
    """Renumber groups in order of appearance. `numbers` and `facts` start as zeros.

    A row of `facts` gets a group's first occurrence, its members, its occurrences, and the last
    member that held it. Returns how many groups there are.
    """
    cdef int64_t member, at, count = 0, size = groups.shape[0]
    cdef int64_t* number
    cdef int64_t* row
    with nogil:
        for member in range(member_bounds.shape[0] - 1):
            for at in range(member_bounds[member], member_bounds[member + 1]):
                prefetch(&numbers[groups[min(at + 32, size - 1)]])
                number = &numbers[groups[at]]
                if not number[0]:
                    facts[count, 0] = at
                    count += 1
                    number[0] = count
                groups[at] = number[0] - 1
                row = &facts[number[0] - 1, 0]
                row[1] += row[3] != member + 1
                row[2] += 1
                row[3] = member + 1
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
