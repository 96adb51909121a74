"""Finds tandem arrays: short words that recur at one distance nominate a period, and a unit of
that length is then followed both ways and refined.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libc.string cimport memcmp, memcpy, memset

from genoindex._native cimport Buffer, extend
from genoindex.analysis._follow cimport Follower, Reach, Scoring

cdef enum:
    CHAIN = 8      # earlier occurrences looked at for each word, which keeps satellites linear
    RECENT = 8     # arrays remembered, to keep from finding them again
    RETRIES = 3    # longer periods tried within an array that fits poorly
    MOST_TIERS = 4


cdef struct Tier:
    int64_t word        # length
    int64_t shortest    # distance
    int64_t longest
    int64_t threshold   # in 64ths of a matching base
    int64_t decay       # for each base since the last match
    int32_t* latest     # end of each word's last occurrence
    int32_t* earlier    # for each position, that of the occurrence before


cdef struct Evidence:
    int32_t at
    int32_t weight
    int32_t tried_until


cdef struct Array:
    int64_t start
    int64_t end
    int64_t score
    int64_t errors
    int64_t covered
    int64_t period


cdef class TandemFinder(Follower):
    """Appends rows of six numbers to `arrays`, and the codes of their units to `units`."""

    cdef readonly Buffer arrays, units
    cdef list tables
    cdef Tier tiers[MOST_TIERS]
    cdef int tier_count
    cdef Evidence* evidence
    cdef Array recent[RECENT]
    cdef int retries[RECENT]
    cdef int64_t max_period, min_score, ring
    cdef double min_copies

    def __init__(self, text, int64_t max_period, int64_t min_score, double min_copies, tiers):
        super().__init__(text, max_period)
        self.max_period, self.min_score, self.min_copies = max_period, min_score, min_copies
        self.arrays, self.units, self.tables = Buffer(), Buffer(), []
        self.ring = (1 << int(max_period).bit_length()) - 1
        self.evidence = <Evidence*>self.zeroed((max_period + 3) * sizeof(Evidence))
        for word, shortest, longest, threshold, decay in tiers[:MOST_TIERS]:
            self.tiers[self.tier_count] = Tier(
                word, shortest, longest, threshold, decay,
                <int32_t*>self.zeroed(4 << (2 * word)), <int32_t*>self.zeroed(4 * (self.ring + 1)))
            self.tier_count += 1

    cdef uint8_t* zeroed(self, int64_t size) except NULL:
        cdef Buffer table = Buffer()
        self.tables.append(table)
        return <uint8_t*>memset(extend(table, size), 0, size)

    def scan(self, const int64_t[::1] bounds):
        """Search each stretch between two bounds on its own."""
        cdef int64_t stretch, at, clean, distance
        cdef int32_t before
        cdef int32_t* latest
        cdef uint32_t word = 0
        cdef uint8_t code
        cdef const Tier* tier
        cdef int number, links
        with nogil:
            for stretch in range(bounds.shape[0] - 1):
                self.low, self.high, clean = bounds[stretch], bounds[stretch + 1], 0
                for at in range(self.low + 1, self.high + 1):
                    code = self.text[at - 1]
                    clean = 0 if code & (code - 1) else clean + 1
                    word = word << 2 | (((code >> 1) - (code >> 3)) & 3)
                    for number in range(self.tier_count):
                        tier = &self.tiers[number]
                        if clean < tier.word:
                            break
                        latest = tier.latest + (word & ((1 << (2 * tier.word)) - 1))
                        before = tier.earlier[at & self.ring] = latest[0]
                        latest[0] = at
                        links = CHAIN
                        while at - before <= tier.longest and before > self.low and links:
                            distance = at - before
                            if distance >= tier.shortest:
                                self.weigh(tier, at, distance)
                            before = tier.earlier[before & self.ring]
                            links -= 1

    def regrow(self, const uint8_t[::1] unit, int64_t start):
        """Follow a unit from where a copy starts, as far as the text now allows."""
        self.unit.size, self.anchor, self.phase = 0, start, 0
        memcpy(extend(self.unit, unit.shape[0]), &unit[0], unit.shape[0])
        with nogil:
            self.report()

    cdef inline int weigh(self, const Tier* tier, int64_t at, int64_t distance) except -1 nogil:
        cdef Evidence* own = self.evidence + distance
        cdef int64_t weight = 0, gap, side
        if at <= own.tried_until:
            return 0
        for side in range(-1, 2):  # a gap moves the evidence to a neighbouring distance
            gap = at - own[side].at
            if side == 0 or (gap >= tier.word and distance > 4):
                weight = max(weight, 64 * min(gap, tier.word) + max(
                    0, own[side].weight - tier.decay * max(0, gap - tier.word) - 128 * side * side))
        own.at, own.weight = at, weight
        if weight >= tier.threshold:
            own.weight = 0
            if not self.is_known(at, distance):
                self.examine(at, distance)
        return 0

    cdef bint is_known(self, int64_t at, int64_t distance) noexcept nogil:
        """Whether both words lie in an array already found, with no longer a period."""
        cdef const Array* array
        cdef int i
        for i in range(RECENT):
            array = &self.recent[i]
            if at <= array.end and at - distance >= array.start and (
                    10 * distance >= 9 * array.period):
                if (2 * distance > 3 * array.period and array.score < array.end - array.start
                        and self.retries[i] < RETRIES):
                    self.retries[i] += 1
                    continue
                self.evidence[distance].tried_until = array.end
                return True
        return False

    cdef int examine(self, int64_t at, int64_t distance) except -1 nogil:
        # A copy differs from another copy twice as much as from the consensus, so errors are
        # cheap until there is one.
        cdef Scoring lenient = Scoring(7, 20 + min(distance // 8, 30), 8)
        cdef const uint8_t* copy = self.text + at - distance
        cdef int64_t reach = 2 * distance + 60
        cdef Reach ahead = self.follow(copy, distance, 0, at, 1, min(reach, self.high - at),
                                       lenient, False)
        cdef Reach back = self.follow(copy, distance, 0, at - distance, -1,
                                      min(reach, at - distance - self.low), lenient, False)
        cdef int64_t repeated = ahead.letters + back.letters
        self.evidence[distance].tried_until = at + ahead.letters
        cdef int64_t promise = 2 * (repeated + distance) - 5 * (ahead.errors + back.errors)
        if repeated < 0.6 * distance or (promise < self.min_score and repeated < reach // 2):
            return 0
        self.take_unit(at, distance)
        if self.settle(8 * distance + 100, lenient) < min(self.min_score, reach):
            return 0  # the real scores are harsher still
        self.shorten_unit()
        if self.unit.size <= self.max_period:
            self.evidence[distance].tried_until = max(self.evidence[distance].tried_until,
                                                      self.report())
        return 0

    cdef void shorten_unit(self) noexcept nogil:
        cdef int64_t size = self.unit.size, part
        for part in range(1, size // 2 + 1):
            if size % part == 0 and memcmp(self.unit.data, self.unit.data + part, size - part) == 0:
                self.unit.size = part
                self.phase %= part
                return

    cdef int64_t report(self) except -1 nogil:
        """Follow the unit from the anchor by the real scores. Returns the array's end, or 0."""
        cdef int64_t size = self.unit.size, start = 0, score = 0
        cdef Reach back, ahead
        cdef Scoring scoring
        cdef int error
        # With about two copies, the best score may stop short of them; then pay to go further.
        for error in range(9, 5, -3):
            scoring = Scoring(error, 45 + min(size, 90) if error == 9 else 20, 20)
            back = self.follow(self.unit.data, size, self.phase, self.anchor, -1,
                               self.anchor - self.low, scoring, False)
            start = self.anchor - back.letters
            self.rotate(self.phase - back.covered)
            ahead = self.follow(self.unit.data, size, 0, start, 1, self.high - start, scoring,
                                False)
            score = ahead.score - (9 - error) * ahead.errors
            if score < self.min_score or ahead.covered >= self.min_copies * size:
                break
        if score < self.min_score or ahead.covered < self.min_copies * size:
            return 0
        if ahead.errors and 4 * ahead.errors > ahead.letters - size - 6:  # chance does as well
            return 0
        cdef Array array = Array(start, start + ahead.letters, score, ahead.errors, ahead.covered,
                                 size)
        (<Array*>extend(self.arrays, sizeof(Array)))[0] = array
        memcpy(extend(self.units, size), self.unit.data, size)
        cdef int i, oldest = 0
        for i in range(RECENT):
            if self.recent[i].end < self.recent[oldest].end:
                oldest = i
        self.recent[oldest], self.retries[oldest] = array, 0
        return array.end
