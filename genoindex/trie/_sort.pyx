"""The inner loops of the suffix sort.

A suffix's key is its first 32 bases, padded with zeros where it ends sooner. Suffixes are ordered
by key, then length (up to 32), then position. They are first dealt into bins by the top of the
key. Within a bin a suffix is one word, so that a plain sort of words does most of the work:

    | the key's next bits, as many as fit | position / sample |

Words that tie on those bits are then rewritten, and sorted among themselves:

    | the rest of the key | length, 6 bits | position / sample |
"""

from libc.stdint cimport int64_t, uint8_t, uint64_t

from genoindex._native cimport byte_at, low_bits, prefetch, sort_words, store_word
from genoindex.sequence._text cimport Text, TextView, first_bases, room_at, span_at, word_at


cdef struct Deal:
    uint64_t first_key
    uint64_t key_span
    int shift
    uint64_t position_mask
    int64_t* cursors
    uint64_t* words


cdef inline void visit(Deal deal, uint64_t key, uint64_t number, bint store) noexcept nogil:
    cdef int64_t* cursor
    if key - deal.first_key <= deal.key_span:
        cursor = deal.cursors + ((key - deal.first_key) >> deal.shift)
        if store:
            deal.words[cursor[0]] = (key << 1 << (63 - deal.shift)) & ~deal.position_mask | number
            prefetch(deal.words + cursor[0] + 8)
        cursor[0] += 1


cdef inline void deal_span(const Text* text, Deal deal, int64_t start, int64_t end,
                           int64_t span_end, int64_t sample, bint short, bint full,
                           bint store) noexcept nogil:
    cdef int64_t number = (start + sample - 1) // sample, at = number * sample
    cdef uint64_t key, following
    cdef int step
    if not full and at < span_end - 31:
        number = (span_end - 31 + sample - 1) // sample
        at = number * sample
    if sample == 1:
        while at + 32 <= end and at + 64 <= span_end:
            key, following = word_at(text, at), word_at(text, at + 32)
            for step in range(32):
                visit(deal, key, at + step, store)
                key = (key << 2) | (following >> 62)
                following <<= 2
            at += 32
        number = at
    while at < end and (short or at + 32 <= span_end):
        visit(deal, word_at(text, at) & first_bases(span_end - at), number, store)
        at += sample
        number += 1


cdef class Sorter:
    cdef TextView view
    cdef int64_t sample
    cdef int width

    def __init__(self, TextView view, int64_t sample, int position_bits):
        self.view, self.sample, self.width = view, sample, position_bits

    def deal(self, int64_t start, int64_t end, uint64_t first_key, uint64_t last_key, int shift,
             bint short, bint full, int64_t[::1] cursors, uint64_t[::1] words):
        """Advance the cursor of each suffix's bin; if `words` is given, store the suffix there.

        `short` and `full` choose suffixes of fewer than 32 bases, and the others.
        """
        cdef const Text* text = &self.view.text
        cdef Deal deal = Deal(first_key, last_key - first_key, shift, low_bits(self.width),
                              &cursors[0], NULL)
        if words is not None:
            deal.words = &words[0]
        cdef int64_t span = span_at(text, start), span_end, stop
        with nogil:
            while start < end:
                span_end = text.cuts[span + 1]
                stop = min(span_end, end)
                if text.letters[span]:
                    pass
                elif deal.words:
                    deal_span(text, deal, start, stop, span_end, self.sample, short, full, True)
                else:
                    deal_span(text, deal, start, stop, span_end, self.sample, short, full, False)
                start = stop
                span += 1

    def finish(self, uint64_t[::1] words, const int64_t[::1] bounds, uint64_t first_key, int shift,
               uint8_t[::1] positions, int first_bit):
        """Order the ties in sorted bins, pack their positions, and turn the words into keys.

        A key is exact as far as it takes to tell it from its neighbours.
        """
        cdef const Text* text = &self.view.text
        cdef int width = self.width, filled = first_bit
        cdef int rest = max(0, shift + width - 64)
        cdef uint64_t mask = low_bits(width), known, word, pending = 0
        cdef uint8_t* output = &positions[0]
        cdef int64_t bin_number, first, last, i, position, room, ahead = 0
        cdef int64_t total = words.shape[0]
        with nogil:
            for bin_number in range(bounds.shape[0] - 1):
                first = bounds[bin_number]
                while first < bounds[bin_number + 1]:
                    known = words[first] & ~mask
                    last = first + 1
                    while last < bounds[bin_number + 1] and words[last] & ~mask == known:
                        last += 1
                    known = first_key + (<uint64_t>bin_number << shift) + (
                        known >> 1 >> (63 - shift))
                    if last - first > 1:
                        ahead = max(ahead, last)
                        while ahead < min(last + 64, total - 1):
                            if (words[ahead] ^ words[ahead + 1]) <= mask:
                                self.fetch_soon(words[ahead] & mask)
                                self.fetch_soon(words[ahead + 1] & mask)
                            ahead += 1
                        for i in range(first, last):
                            self.fetch_soon(words[min(i + 8, last - 1)] & mask)
                            position = (words[i] & mask) * self.sample
                            room = min(room_at(text, position), 32)
                            word = word_at(text, position) & first_bases(room) & low_bits(rest)
                            words[i] = ((word << 6 | room) << width) | (words[i] & mask)
                        sort_ties(&words[first], last - first)
                    for i in range(first, last):
                        word = words[i]
                        words[i] = known | word >> (width + 6) if last - first > 1 else known
                        pending |= (word & mask) << filled
                        store_word(output, pending)
                        filled += width
                        output += filled >> 3
                        pending >>= filled & 56
                        filled &= 7
                    first = last

    cdef inline void fetch_soon(self, uint64_t number) noexcept nogil:
        prefetch(byte_at(&self.view.text.bases, number * self.sample >> 2))


cdef void sort_ties(uint64_t* words, int64_t count) noexcept nogil:
    """In a satellite they are in order already, but for a few at the array's end."""
    cdef uint64_t[64] tail
    cdef int64_t head = 1, left, at
    while head < count and words[head - 1] < words[head]:
        head += 1
    left = count - head
    if left > 64 or head < 64:
        sort_words(words, count)
        return
    for at in range(left):
        tail[at] = words[head + at]
    sort_words(tail, left)
    while left:
        if head and words[head - 1] > tail[left - 1]:
            words[head + left - 1] = words[head - 1]
            head -= 1
        else:
            words[head + left - 1] = tail[left - 1]
            left -= 1
