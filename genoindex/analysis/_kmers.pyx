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


def credit(uint64_t[::1] keys, const int64_t[::1] key_bounds, const uint64_t[::1] words,
           const int64_t[::1] word_bounds, int position_bits):
    """Add 1 to the count of each key that is among the words.

    Steps down two sorted lists, interval by interval, and jumps when either leaves the interval.
    """
    cdef uint64_t mask = (<uint64_t>1 << position_bits) - 1, key, other
    cdef int64_t i, left, left_end, right, right_end
    with nogil:
        for i in range(key_bounds.shape[0] - 1):
            left, left_end = key_bounds[i], key_bounds[i + 1]
            right, right_end = word_bounds[i], word_bounds[i + 1]
            while left < left_end and right < right_end:
                key, other = keys[left] | mask, words[right] | mask
                keys[left] += key == other
                left += key <= other
                right += key >= other


def match(const uint64_t[::1] keys, const int64_t[::1] key_bounds, uint64_t[::1] words,
          const int64_t[::1] word_bounds, int position_bits, int number_bits):
    """Step and jump as `credit` does, and move the words that have one of the keys to the front.

    Each becomes its position above its key's number. Returns how many there are.
    """
    cdef uint64_t mask = (<uint64_t>1 << position_bits) - 1, key, word, following
    cdef int64_t i, left, left_end, right, right_end, count = 0
    cdef uint64_t unused
    cdef bint equal
    with nogil:
        for i in range(key_bounds.shape[0] - 1):
            left, left_end = key_bounds[i], key_bounds[i + 1]
            right, right_end = word_bounds[i], word_bounds[i + 1]
            while left < left_end and right < right_end:
                key, word = keys[left] | mask, words[right]
                following = words[min(right + 1, right_end - 1)]
                equal = key == word | mask
                (&words[count] if equal else &unused)[0] = (word & mask) << number_bits | left
                count += equal
                left += (key <= word | mask) & (key < following)
                right += key >= word
    return count


def prune(uint64_t[::1] keys, int position_bits, uint64_t least):
    """Move the keys with a count of at least `least` to the front. Returns how many."""
    cdef uint64_t mask = (<uint64_t>1 << position_bits) - 1, key
    cdef int64_t at, count = 0
    with nogil:
        for at in range(keys.shape[0]):
            key = keys[count] = keys[at]
            count += key & mask >= least
    return count


def renumber(int64_t[::1] groups, int64_t start, int64_t end, int64_t[::1] numbers,
             int64_t[::1] firsts, int64_t count):
    """Number groups in order of appearance, from `count` on, and note where each first occurs.

    `numbers` starts as zeros. Returns the new count.
    """
    cdef int64_t at
    cdef int64_t* number
    with nogil:
        for at in range(start, end):
            prefetch(&numbers[groups[min(at + 48, end - 1)]])
            number = &numbers[groups[at]]
            if not number[0]:
                firsts[count] = at
                count += 1
                number[0] = count
            groups[at] = number[0] - 1
    return count


def count_holders(const int64_t[::1] groups, const int64_t[::1] member_bounds,
                  int64_t[::1] holders, int64_t[::1] last_holders):
    """How many members hold each group. Both arrays start as zeros."""
    cdef int64_t member, at
    with nogil:
        for member in range(1, member_bounds.shape[0]):
            for at in range(member_bounds[member - 1], member_bounds[member]):
                holders[groups[at]] += last_holders[groups[at]] != member
                last_holders[groups[at]] = member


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
