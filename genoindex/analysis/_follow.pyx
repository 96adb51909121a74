"""Follows a repeated unit along a text, and improves the unit by vote.

This fills the period kernel's table only near the best path: for each number of errors it keeps
how far each diagonal reaches. The time therefore follows the text and its errors, not the unit.
"""

from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memcmp, memcpy, memset

from genoindex._native cimport extend, load_word, reserve, swap_bytes, trailing_zeros

cdef enum:
    WIDTH = 48  # diagonals kept in a wave
    ROUNDS = 3
    PAD = 8

cdef int64_t DEAD = -(<int64_t>1 << 62)


# A cell is the letters of the text taken << 30, then two spare bits, then the deletions.
cdef struct Wave:
    int64_t first  # diagonal: letters of the unit taken, less those of the text
    int64_t count
    int64_t cells[WIDTH + 6]  # with two dead ones on each side


cdef struct Votes:
    int32_t bases[4]
    int32_t deleted
    int32_t inserted[4]  # before this letter of the unit


cdef inline int64_t entry(const Wave* wave, int64_t diagonal) noexcept nogil:
    """The furthest that one more error takes us on a diagonal.

    The spare bits say how, and break ties: 2 by a mismatch, 1 by an insertion, 0 by a deletion.
    """
    cdef const int64_t* cell = wave.cells + 1 + diagonal - wave.first
    return max(cell[1] + (6 << 28), cell[2] + (5 << 28), cell[0] + 1)


cdef inline int64_t slide(const uint8_t* text, const uint8_t* unit, int64_t size, int64_t column,
                          int64_t room, int direction) noexcept nogil:
    """How many letters match from here on. The unit repeats for PAD letters on each side."""
    cdef int64_t taken = 0
    cdef uint64_t differ
    while taken + 8 <= room:
        if direction > 0:
            differ = load_word(text + taken) ^ load_word(unit + column)
        else:
            differ = swap_bytes(load_word(text - taken - 7) ^ load_word(unit + column - 7))
        if differ:
            return taken + (trailing_zeros(differ) >> 3)
        taken += 8
        column += 8 * direction
        while not 0 <= column < size:
            column -= size * direction
    while taken < room and text[taken * direction] == unit[column]:
        taken += 1
        column += direction
    return taken


cdef inline int base_of(uint8_t code) noexcept nogil:
    """-1 for an ambiguous letter."""
    return -1 if code & (code - 1) else (code >> 1) - (code >> 3)


cdef inline int winner(const int32_t* counts, int favourite) noexcept nogil:
    cdef int base, best = favourite
    for base in range(4):
        if counts[base] > counts[best]:
            best = base
    return best


cdef class Follower:
    def __init__(self, const uint8_t[::1] text, int64_t longest):
        """No unit given may be longer than `longest`."""
        self.array, self.text = text, &text[0]
        self.low, self.high = 0, text.shape[0]
        self.unit, self.spare, self.waves, self.votes = Buffer(), Buffer(), Buffer(), Buffer()
        self.padded = Buffer()
        reserve(self.padded, (longest << ROUNDS) + 2 * PAD)  # a vote may double a unit
        reserve(self.waves, 2 * sizeof(Wave))

    def consensus(self, int64_t end, int64_t size, int64_t reach):
        """Start from the `size` letters before `end`, and let all copies within `reach` vote.

        Returns the unit, and a place in the text where a copy of it starts.
        """
        with nogil:
            self.take_unit(end, size)
            self.settle(reach, Scoring(5, 60 + min(size, 400), 60))
            self.rotate(self.phase)
        return self.unit.data[:self.unit.size], self.anchor

    cdef Reach follow(self, const uint8_t* unit, int64_t size, int64_t phase, int64_t start,
                      int direction, int64_t room, Scoring scoring, bint keep) noexcept nogil:
        """From `start`, which faces `unit[phase]`, to where the score is best.

        With `keep`, the waves stay for `vote`, as many as there is room for.
        """
        cdef Wave* waves = <Wave*>self.waves.data
        cdef Wave* wave = waves
        cdef Wave* before = waves
        cdef const uint8_t* text = self.text + start - (direction < 0)
        cdef Reach best = Reach(0, 0, 0, 0)
        cdef int64_t errors = 0, slot, diagonal, cell, taken, column, score, first, last
        cdef int64_t leader, lead, laps = 0, turns, floor = -scoring.drop
        cdef uint8_t* padded = self.padded.data + PAD
        memcpy(padded, unit, size)
        for slot in range(PAD):
            padded[size + slot], padded[-1 - slot] = padded[slot], padded[size - 1 - slot]
        wave.first, wave.count = 0, 1
        self.last_diagonal = 0
        while True:
            first, last, leader, lead = WIDTH + 2, -1, 0, DEAD
            wave.cells[0] = wave.cells[1] = DEAD
            wave.cells[wave.count + 2] = wave.cells[wave.count + 3] = DEAD
            for slot in range(wave.count):
                diagonal = wave.first + slot
                cell = entry(before, diagonal) if errors else 0
                taken = cell >> 30
                wave.cells[slot + 2] = DEAD
                if <uint64_t>taken > <uint64_t>room:
                    continue
                column = phase - laps + (taken + diagonal) * direction - (direction < 0)
                if <uint64_t>column >= <uint64_t>size:
                    turns = <int32_t>column // <int32_t>size
                    turns -= column < turns * size
                    column -= turns * size
                    laps += turns * size  # so that the next diagonals seldom need to divide
                taken += slide(text + taken * direction, padded, size, column, room - taken,
                               direction)
                cell &= (1 << 28) - 1
                score = 2 * (taken + cell) - scoring.error * errors
                if score < floor:
                    continue
                wave.cells[slot + 2] = taken << 30 | cell
                first, last = min(first, slot), slot
                leader, lead = slot if score > lead else leader, max(lead, score)
            if lead > best.score:
                taken, self.last_diagonal = wave.cells[leader + 2] >> 30, wave.first + leader
                best = Reach(taken, taken + self.last_diagonal, errors, lead)
            errors += 1
            if last < 0 or (keep and (errors + 1) * <int64_t>sizeof(Wave) > self.waves.capacity):
                return best
            floor = max(best.score - scoring.drop, lead - scoring.error - scoring.lag)
            first, last = max(first, leader - WIDTH // 2 + 1), min(last, leader + WIDTH // 2 - 1)
            before, wave = wave, waves + (errors if keep else errors & 1)
            wave.first, wave.count = before.first + first - 1, last - first + 3

    cdef int take_unit(self, int64_t end, int64_t size) except -1 nogil:
        self.unit.size = 0
        cdef uint8_t* unit = extend(self.unit, size)
        cdef int64_t at
        for at in range(size):
            unit[at] = self.text[end - size + at] & -self.text[end - size + at]
        self.anchor, self.phase = end, 0
        return 0

    cdef int rotate(self, int64_t phase) except -1 nogil:
        """Make the unit start at `phase`, which may lie outside it."""
        cdef int64_t size = self.unit.size
        phase = (phase % size + size) % size
        memcpy(reserve(self.spare, size), self.unit.data, size)
        memcpy(self.unit.data, self.spare.data + phase, size - phase)
        memcpy(self.unit.data + size - phase, self.spare.data, phase)
        self.phase = (self.phase - phase + size) % size
        return 0

    cdef int settle(self, int64_t reach, Scoring scoring) except -1 nogil:
        """Vote on the unit until it stops changing, with the copies within `reach`."""
        cdef Reach back, ahead
        back = self.follow(self.unit.data, self.unit.size, self.phase, self.anchor, -1,
                           min(reach, self.anchor - self.low), scoring, False)
        self.rotate(self.phase - back.covered)
        cdef int64_t start = self.anchor - back.letters, _
        cdef int64_t room = min(back.letters + reach, self.high - start)
        reserve(self.waves, (room // 2 + 2) * sizeof(Wave))
        for _ in range(ROUNDS):
            ahead = self.follow(self.unit.data, self.unit.size, 0, start, 1, room, scoring, True)
            if not ahead.errors or not self.vote(start, ahead):
                break
        return 0

    cdef int vote(self, int64_t start, Reach reach) except -1 nogil:
        """Replace the unit by the majority along the kept waves. Returns whether it changed.

        The anchor moves to the longest run without an error.
        """
        cdef int64_t size = self.unit.size, diagonal = self.last_diagonal, end = reach.letters
        cdef Votes* votes = <Votes*>reserve(self.votes, size * sizeof(Votes))
        cdef const Wave* waves = <const Wave*>self.waves.data
        cdef int64_t errors, begin, at, column, longest = -1, anchor_column = 0
        cdef int move = 0, base
        memset(votes, 0, size * sizeof(Votes))
        for errors in range(reach.errors, -1, -1):
            begin = entry(waves + errors - 1, diagonal) if errors else 0
            move, begin = (0 if begin & (2 << 28) else 1 if begin & (1 << 28) else -1), begin >> 30
            if end - begin > longest:
                longest, self.anchor = end - begin, start + (begin + end) // 2
                anchor_column = ((begin + end) // 2 + diagonal) % size
            at = begin - (errors > 0 and move == 0)  # a mismatch votes too
            column = (at + diagonal) % size
            for at in range(at, end):
                base = base_of(self.text[start + at])
                if base >= 0:
                    votes[column].bases[base] += 1
                column = column + 1 if column + 1 < size else 0
            if errors and move < 0:
                votes[(begin + diagonal - 1) % size].deleted += 1
            elif errors and move > 0 and base_of(self.text[start + begin - 1]) >= 0:
                base = base_of(self.text[start + begin - 1])
                votes[(begin + diagonal) % size].inserted[base] += 1
            end, diagonal = begin - (move >= 0), diagonal + move

        cdef uint8_t* fresh = reserve(self.spare, 2 * size)
        cdef int64_t length = 0, present, inserted
        cdef Votes* own
        for column in range(size):
            own = &votes[column]
            present = own.bases[0] + own.bases[1] + own.bases[2] + own.bases[3]
            inserted = own.inserted[0] + own.inserted[1] + own.inserted[2] + own.inserted[3]
            if 2 * inserted > present + own.deleted:
                fresh[length] = 1 << winner(own.inserted, 0)
                length += 1
            if column == anchor_column:
                self.phase = length
            if own.deleted <= present:
                base = base_of(self.unit.data[column])
                # Two copies tie wherever they differ. Siding with each in turn shares the errors
                # out; siding with one would make the other look like no copy at all.
                if present == 2 and own.bases[base] == 1 and column & 1:
                    own.bases[base] = 0
                fresh[length] = 1 << winner(own.bases, base)
                length += 1
        if not length:
            self.phase = anchor_column
            return 0
        self.phase %= length
        if length == size and memcmp(fresh, self.unit.data, size) == 0:
            return 0
        self.unit.size = 0
        memcpy(extend(self.unit, length), fresh, length)
        return 1
