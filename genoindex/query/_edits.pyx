"""Matching with edits, by Myers's bit-parallel columns.

d(e) is the least distance of the pattern to a substring that ends at e. Hits are the ends where
d is 0, and the last end of each valley floor at most K deep:

    d    3 2 1 1 2 2 1 0 0 1 2
               ^       ^ ^
"""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memset

from genoindex._native cimport Buffer, byte_at, prefetch, reserve, sort_words
from genoindex.query._matcher cimport Matcher, letter_matches
from genoindex.sequence._text cimport decode, span_at, strand_code

cdef enum:
    BLOCK = 2048

cdef enum Slope:  # how d came to its present value
    UNKNOWN
    FELL
    ROSE


cdef struct Column:
    uint64_t* rises  # cells one more than the cell above, then those one less
    int64_t words
    int64_t length
    int64_t distance


cdef inline void start_column(Column* column) noexcept nogil:
    cdef int64_t word
    for word in range(column.words):
        column.rises[2 * word], column.rises[2 * word + 1] = ~(<uint64_t>0), 0
    column.distance = column.length


cdef inline int step(uint64_t* up, uint64_t* down, uint64_t equal, int carry,
                     int top) noexcept nogil:
    """Move 64 cells one letter on. `carry` is the change above them; returns that at `top`."""
    cdef uint64_t vertical = equal | down[0]
    equal |= carry < 0
    cdef uint64_t horizontal = (((equal & up[0]) + up[0]) ^ up[0]) | equal
    cdef uint64_t gain = down[0] | ~(horizontal | up[0]), loss = up[0] & horizontal
    cdef int change = <int>((gain >> top) & 1) - <int>((loss >> top) & 1)
    gain, loss = gain << 1 | (carry > 0), loss << 1 | (carry < 0)
    up[0], down[0] = loss | ~(vertical | gain), gain & vertical
    return change


cdef inline int64_t advance(Column* column, const uint64_t* equal, const uint8_t* letters,
                            int64_t count, int direction, int carry,
                            int32_t* distances) noexcept nogil:
    """Returns the least of the `distances` written."""
    cdef uint64_t up = column.rises[0], down = column.rises[1]
    cdef int64_t i, word, words = column.words, distance = column.distance, least = distance
    cdef int top = (column.length - 1) & 63, change
    cdef const uint64_t* row
    if words == 1:
        for i in range(count):
            distance += step(&up, &down, equal[letters[i * direction]], carry, top)
            distances[i] = distance
            least = min(least, distance)
        column.rises[0], column.rises[1] = up, down
    else:
        for i in range(count):
            row, change = equal + words * letters[i * direction], carry
            for word in range(words):
                change = step(column.rises + 2 * word, column.rises + 2 * word + 1, row[word],
                              change, top if word == words - 1 else 63)
            distance += change
            distances[i] = distance
            least = min(least, distance)
    column.distance = distance
    return least


cdef class EditMatcher(Matcher):
    cdef Buffer memory, decoded, distances
    cdef uint64_t* forward   # for each text letter, the pattern letters that it matches
    cdef uint64_t* backward  # the same for the reversed pattern
    cdef Column columns[3]   # one each to search, to look back, and to find a start
    cdef int64_t sequence_start, sequence_end

    def __cinit__(self):
        self.memory, self.decoded, self.distances = Buffer(), Buffer(), Buffer()

    cdef int prepare(self) except -1 nogil:
        cdef int64_t words = (self.length + 63) // 64, at, mirror
        cdef int letter, i
        cdef uint8_t code
        self.forward = <uint64_t*>reserve(self.memory, 8 * 38 * words)
        self.backward = self.forward + 16 * words
        memset(self.forward, 0, 8 * 32 * words)
        for i in range(3):
            self.columns[i] = Column(self.forward + (32 + 2 * i) * words, words, self.length, 0)
        for at in range(self.length):
            code = strand_code(self.letters, self.length, self.strand, at)
            mirror = self.length - 1 - at
            for letter in range(1, 16):
                if letter_matches(code, letter, self.literal):
                    self.forward[letter * words + (at >> 6)] |= <uint64_t>1 << (at & 63)
                    self.backward[letter * words + (mirror >> 6)] |= <uint64_t>1 << (mirror & 63)
        reserve(self.decoded, 2 * self.length + 32)
        reserve(self.distances, 8 * self.length)
        return 0

    cdef int check(self, int64_t* starts, int64_t count) except -1 nogil:
        """A candidate's hit ends within K of where it would with no gap."""
        cdef int64_t i, slack = self.differences, first, last
        cdef int64_t* ends = starts
        for i in range(count):
            ends[i] = max(0, starts[i] + self.length)
        sort_words(<uint64_t*>ends, count)
        i = 0
        while i < count:
            prefetch(byte_at(&self.text.bases, (ends[min(i + 4, count - 1)] - self.length) >> 2))
            first = last = ends[i]
            while i < count and ends[i] <= last + self.length + 3 * slack:
                last = ends[i]
                i += 1
            self.search(first - slack, last + slack)
        return 0

    cdef int sweep(self) except -1 nogil:
        return self.search(self.first + 1, self.last + self.length + self.differences)

    cdef int search(self, int64_t first, int64_t last) except -1 nogil:
        """Report the hits that end from `first` to `last`, both included."""
        cdef int64_t sequence
        first, last = max(first, 1), min(last, self.limit)
        while first <= last:
            sequence = self.text.sequences[span_at(self.text, first - 1)]
            self.sequence_start = self.text.starts[sequence]
            self.sequence_end = self.text.starts[sequence + 1]
            self.follow(first, min(last, self.sequence_end), True)
            first = self.sequence_end + 1
        return 0

    cdef int follow(self, int64_t first, int64_t last, bint reporting) except -1 nogil:
        """Follow d over ends in one sequence. Returns the Slope at the last end that it read."""
        cdef uint8_t[BLOCK + 32] letters
        cdef int32_t[BLOCK] distances
        cdef Column* column = &self.columns[0 if reporting else 1]
        cdef int64_t over = self.differences + 1, before = over, distance, i, count, end
        cdef int64_t at = max(self.sequence_start, first - 1 - self.length - self.differences)
        cdef int64_t stop = min(last + reporting, self.sequence_end)
        # Nearer to where we start, a match may reach back past it, so d can come out too high.
        cdef int64_t trusted = at if at == self.sequence_start else first - 1
        cdef Slope slope = UNKNOWN
        start_column(column)
        while at < stop:
            count = min(stop - at, BLOCK)
            decode(self.text, at, at + count, letters)
            if advance(column, self.forward, letters, count, 1, 0, distances) < over:
                for i in range(count):
                    end, distance = at + i + 1, min(distances[i], over)
                    if reporting and distance > before > 0 and end > first:
                        self.end_floor(end - 1, before, slope)
                    if distance != before and end > trusted:
                        slope = FELL if distance < before else ROSE
                    if reporting and distance == 0 and first <= end <= last:
                        self.report(end - self.length, end, 0)
                    before = distance
            at += count
        if reporting and last == self.sequence_end and 0 < before < over:
            self.end_floor(last, before, slope)
        return slope

    cdef int end_floor(self, int64_t end, int64_t distance, int slope) except -1 nogil:
        cdef int64_t reach = 64, size, i
        while slope == UNKNOWN:  # the level stretch began before the part that was read
            slope = self.follow(max(self.sequence_start + 1, end - reach), end, False)
            reach *= 4
        if slope == ROSE:
            return 0
        cdef int32_t* distances = <int32_t*>self.distances.data
        size = min(self.length + distance, end - self.sequence_start)
        decode(self.text, end - size, end, self.decoded.data)
        start_column(&self.columns[2])
        advance(&self.columns[2], self.backward, self.decoded.data + size - 1, size, -1, 1,
                distances)
        for i in range(size, 0, -1):
            if distances[i - 1] == distance:
                return self.report(end - i, end, distance)
        return 0
