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
    TILE = 256  # a short unit is written out to this length, so that few cells need to wrap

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


cdef inline int64_t entry(const int64_t* cell) noexcept nogil:
    """The furthest that one more error takes us on the diagonal of `cell[1]`.

    The spare bits say how, and break ties: 2 by a mismatch, 1 by an insertion, 0 by a deletion.
    """
    return max(cell[1] + (6 << 28), cell[2] + (5 << 28), cell[0] + 1)


cdef struct Walk:
    const uint8_t* text  # its first letter
    const uint8_t* unit  # repeated, with PAD more letters on each side
    int64_t size         # of the unit
    int64_t span         # of its copies
    int64_t column       # that the first letter faces, less the laps made since
    int64_t room
    int64_t floor        # the least score that keeps a cell alive


cdef inline uint64_t differences(const uint8_t* text, const uint8_t* unit,
                                 int direction) noexcept nogil:
    if direction > 0:
        return load_word(text) ^ load_word(unit)
    return swap_bytes(load_word(text - 7) ^ load_word(unit - 7))


cdef int64_t slide(Walk* walk, int64_t taken, int64_t diagonal, int direction) noexcept nogil:
    """To the next mismatch on a diagonal, however far."""
    cdef int64_t column = walk.column + (taken + diagonal) * direction, laps
    cdef uint64_t differ
    while True:
        if <uint64_t>column >= <uint64_t>walk.span:
            # Go back whole units, to near the middle copy, so that the next diagonals fit too.
            laps = column - (walk.span >> 1)
            laps -= laps % walk.size
            laps += walk.size * ((column - laps >= walk.span) - (column - laps < 0))
            column -= laps
            walk.column -= laps
        if taken + 8 > walk.room:
            break
        differ = differences(walk.text + taken * direction, walk.unit + column, direction)
        if differ:
            return taken + (trailing_zeros(differ) >> 3)
        taken += 8
        column += 8 * direction
    while taken < walk.room and walk.text[taken * direction] == walk.unit[column]:
        taken += 1
        column += direction
    return taken


cdef inline int64_t advance(Walk* walk, const Wave* before, Wave* wave, int64_t penalty,
                            int direction) noexcept nogil:
    """Fill a wave. Returns its best score << 8, less that cell's slot, or DEAD."""
    cdef int64_t slot, cell, taken, column, score, lead = DEAD
    cdef int64_t diagonal = wave.first, floor = walk.floor, room = walk.room
    cdef const int64_t* earlier = before.cells + 1 + diagonal - before.first
    cdef uint64_t differ
    for slot in range(wave.count):
        cell = entry(earlier + slot)
        taken, column = cell >> 30, walk.column + ((cell >> 30) + diagonal + slot) * direction
        differ = 0
        if <uint64_t>column < <uint64_t>walk.span and 0 <= taken <= room - 8:
            differ = differences(walk.text + taken * direction, walk.unit + column, direction)
        if differ:
            taken += trailing_zeros(differ) >> 3
        elif 0 <= taken <= room:
            taken = slide(walk, taken, diagonal + slot, direction)
        else:
            wave.cells[slot + 2] = DEAD
            continue
        cell &= (1 << 28) - 1
        score = 2 * (taken + cell) - penalty
        # No branch, since a cell's death cannot be predicted.
        wave.cells[slot + 2] = taken << 30 | cell | (score - floor) >> 63 & DEAD
        lead = max(lead, 256 * score - slot)
    return lead


cdef int64_t repeat_unit(const uint8_t* unit, int64_t size, uint8_t* copies) noexcept nogil:
    """Returns the length of the whole copies."""
    cdef int64_t span = size
    memcpy(copies, unit, size)
    while span < TILE:
        memcpy(copies + span, copies, span)
        span *= 2
    memcpy(copies + span, copies, PAD)
    memcpy(copies - PAD, copies + span - PAD, PAD)
    return span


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
        reserve(self.padded, (longest << ROUNDS) + 2 * (TILE + PAD))  # a vote may double a unit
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
        cdef Wave* before
        cdef uint8_t* padded = self.padded.data + PAD
        cdef Walk walk = Walk(self.text + start - (direction < 0), padded, size,
                              repeat_unit(unit, size, padded), phase - (direction < 0), room, 0)
        cdef int64_t taken = slide(&walk, 0, 0, direction)
        cdef int64_t errors = 0, first = 0, last = 0, leader = 0, lead = 2 * taken
        cdef Reach best = Reach(taken, taken, 0, lead)
        wave.first, wave.count, wave.cells[2] = 0, 1, taken << 30
        self.last_diagonal = 0
        while True:
            wave.cells[0] = wave.cells[1] = DEAD
            wave.cells[wave.count + 2] = wave.cells[wave.count + 3] = DEAD
            errors += 1
            if keep and (errors + 1) * <int64_t>sizeof(Wave) > self.waves.capacity:
                return best
            walk.floor = max(best.score - scoring.drop, lead - scoring.error - scoring.lag)
            first, last = max(first, leader - WIDTH // 2 + 1), min(last, leader + WIDTH // 2 - 1)
            before, wave = wave, waves + (errors if keep else errors & 1)
            wave.first, wave.count = before.first + first - 1, last - first + 3
            if direction > 0:  # two calls, so that each is compiled for its direction
                lead = advance(&walk, before, wave, scoring.error * errors, 1)
            else:
                lead = advance(&walk, before, wave, scoring.error * errors, -1)
            leader, lead = -lead & 255, (lead + 255) >> 8
            if lead < walk.floor:
                return best
            if lead > best.score:
                taken, self.last_diagonal = wave.cells[leader + 2] >> 30, wave.first + leader
                best = Reach(taken, taken + self.last_diagonal, errors, lead)
            first, last = 0, wave.count - 1
            while wave.cells[first + 2] < 0:
                first += 1
            while wave.cells[last + 2] < 0:
                last -= 1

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

    cdef int64_t settle(self, int64_t reach, Scoring scoring) except -1 nogil:
        """Vote on the unit until it stops changing, with the copies within `reach`.

        Returns the score of the last unit that was followed.
        """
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
        return ahead.score

    cdef int vote(self, int64_t start, Reach reach) except -1 nogil:
        """Replace the unit by the majority along the kept waves. Returns whether it changed.

        The anchor moves to the longest run without an error.
        """
        cdef int64_t size = self.unit.size, diagonal = self.last_diagonal, end = reach.letters
        cdef Votes* votes = <Votes*>reserve(self.votes, size * sizeof(Votes))
        cdef const Wave* waves = <const Wave*>self.waves.data
        cdef const Wave* before
        cdef int64_t errors, begin, at, column, longest = -1, anchor_column = 0
        cdef int move = 0, base
        memset(votes, 0, size * sizeof(Votes))
        for errors in range(reach.errors, -1, -1):
            before = waves + errors - 1
            begin = entry(before.cells + 1 + diagonal - before.first) if errors else 0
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
