"""The period kernel: the least distance between a text and a unit repeated, in O(mn).

The table has a row for each letter of the text and a column for each of the unit. The last
column wraps around to the first, and a block ends there. Each cell also remembers where its block
began, so only one row is kept, with two numbers for each place where a block might end.

`costs[u, t]` is for unit letter u against text letter t; letter 0 is the gap.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.stdlib cimport llabs

from genoindex._native cimport Buffer, extend, reserve


cdef struct Cell:
    double cost
    int64_t start


cdef class Wraparound:
    cdef const double[:, ::1] costs
    cdef Buffer memory
    cdef Cell* row
    cdef double* deletions
    cdef const uint8_t* unit
    cdef const uint8_t[::1] unit_array
    cdef int64_t size

    def __init__(self, const double[:, ::1] costs):
        self.costs, self.memory = costs, Buffer()

    cdef int reset(self, const uint8_t* unit, int64_t size, bint any_phase) except -1 nogil:
        cdef int64_t j
        self.row = <Cell*>reserve(self.memory, (size + 1) * (sizeof(Cell) + 8))
        self.deletions = <double*>(self.row + size + 1)
        self.unit, self.size = unit, size
        self.row[0] = Cell(0, 0)
        for j in range(1, size + 1):
            self.deletions[j] = self.costs[unit[j - 1], 0]
            self.row[j] = Cell(self.row[j - 1].cost + self.deletions[j], 0)
            if any_phase and j < size:
                self.row[j] = Cell(0, -j)
        return 0

    cdef inline void take(self, uint8_t letter) noexcept nogil:
        cdef Cell* row = self.row
        cdef const double* against = &self.costs[0, letter]
        cdef double insertion = against[0]
        cdef Cell diagonal = row[0], best, above, left
        cdef int64_t j
        row[0].cost += insertion
        left = row[0]
        for j in range(1, self.size + 1):
            above = row[j]
            best = Cell(diagonal.cost + against[16 * self.unit[j - 1]], diagonal.start)
            if above.cost + insertion < best.cost:
                best = Cell(above.cost + insertion, above.start)
            if left.cost + self.deletions[j] < best.cost:
                best = Cell(left.cost + self.deletions[j], left.start)
            row[j] = left = best
            diagonal = above

    cdef inline void wrap(self, int64_t at) noexcept nogil:
        cdef double cost = self.row[self.size].cost
        cdef int64_t j = 0
        while j < self.size and cost <= self.row[j].cost:
            self.row[j] = Cell(cost, at)
            j += 1
            cost += self.deletions[j]

    cdef int64_t best_prefix(self, int64_t length) noexcept nogil:
        """The column where the last block ends. Of equals, the one with the fewest gaps."""
        cdef int64_t j, best = 0
        for j in range(1, self.size + 1):
            if self.row[j].cost < self.row[best].cost or (
                    self.row[j].cost == self.row[best].cost
                    and llabs(length - self.row[j].start - j)
                    <= llabs(length - self.row[best].start - best)):
                best = j
        return best

    def begin(self, const uint8_t[::1] unit, bint any_phase):
        """With `any_phase` the first block may start at any letter j; its start is then -j."""
        self.unit_array = unit
        self.reset(&unit[0], unit.shape[0], any_phase)

    def advance_sum(self, const uint8_t[::1] text, int64_t first, int64_t last,
                    double[::1] totals, int32_t[::1] starts):
        """For a block that ends at i, set `totals[i]` to the least sum and `starts[i]`.

        Returns the letters of the unit in the last block, once the text has ended.
        """
        cdef int64_t at, column = self.size
        with nogil:
            for at in range(first + 1, last + 1):
                self.take(text[at - 1])
                if at == text.shape[0]:
                    column = self.best_prefix(at)
                totals[at], starts[at] = self.row[column].cost, self.row[column].start
                self.wrap(at)
        return column

    def advance_max(self, const uint8_t[::1] text, int64_t first, int64_t last, double bound,
                    double[::1] worst, double[::1] totals, int32_t[::1] starts):
        """Try every block that starts from `first` to `last` and costs at most `bound`.

        `worst` is the least maximum; `totals` breaks ties. Returns as `advance_sum`, or -1.
        """
        cdef int64_t start, at, j, column, prefix = -1, length = text.shape[0]
        cdef double cost, least, largest
        with nogil:
            for start in range(first, last):
                if worst[start] > bound:
                    continue
                self.reset(self.unit, self.size, False)
                for at in range(start + 1, length + 1):
                    self.take(text[at - 1])
                    column = self.best_prefix(at - start) if at == length else self.size
                    cost = self.row[column].cost
                    largest = max(worst[start], cost)
                    if largest < worst[at] or (
                            largest == worst[at] and totals[start] + cost < totals[at]):
                        worst[at], totals[at], starts[at] = largest, totals[start] + cost, start
                        prefix = column if at == length else prefix
                    least = INFINITY
                    for j in range(self.size + 1):
                        least = min(least, self.row[j].cost)
                    if least > bound:
                        break
        return prefix

    def measure(self, const uint8_t[::1] text, const int64_t[:, ::1] jobs,
                const uint8_t[::1] units, double[::1] distances, int64_t[::1] covered):
        """Many small sums. A job is the start and end of its text, then of its unit.

        `covered` gets the letters of the repeated unit that each text stands against.
        """
        cdef int64_t job, at, column, length
        with nogil:
            for job in range(jobs.shape[0]):
                self.reset(&units[jobs[job, 2]], jobs[job, 3] - jobs[job, 2], False)
                length = jobs[job, 1] - jobs[job, 0]
                for at in range(length):
                    if at:  # here a cell's start counts the unit's letters before its block
                        self.wrap(self.row[self.size].start + self.size)
                    self.take(text[jobs[job, 0] + at])
                column = self.best_prefix(length)
                distances[job] = self.row[column].cost
                covered[job] = self.row[column].start + column

    def align(self, const uint8_t[::1] unit, const uint8_t[::1] block):
        """One best alignment: M for a letter against a letter, I and D for the text's gaps."""
        cdef int64_t width = unit.shape[0] + 1, i, j
        cdef Buffer moves = Buffer(), path = Buffer()
        cdef uint8_t* move = extend(moves, width * (block.shape[0] + 1))
        cdef double diagonal, cost
        with nogil:
            self.reset(&unit[0], unit.shape[0], False)
            for i in range(1, block.shape[0] + 1):
                diagonal = self.row[0].cost
                self.row[0].cost += self.costs[0, block[i - 1]]
                for j in range(1, width):
                    cost, move[i * width + j] = diagonal + self.costs[unit[j - 1], block[i - 1]], 77
                    diagonal = self.row[j].cost
                    if diagonal + self.costs[0, block[i - 1]] < cost:
                        cost, move[i * width + j] = diagonal + self.costs[0, block[i - 1]], 73
                    if self.row[j - 1].cost + self.deletions[j] < cost:
                        cost, move[i * width + j] = self.row[j - 1].cost + self.deletions[j], 68
                    self.row[j].cost = cost
            i, j = block.shape[0], width - 1
            while i or j:
                extend(path, 1)[0] = move[i * width + j] if i and j else 73 if i else 68
                i, j = i - (path.data[path.size - 1] != 68), j - (path.data[path.size - 1] != 73)
        return path.drain().decode()[::-1]


def block_edges(const int32_t[::1] starts):
    """Follow the starts back from the text's end. The last number is the first block's start."""
    cdef Buffer edges = Buffer()
    cdef int64_t at = starts.shape[0] - 1
    with nogil:
        while at > 0:
            (<int64_t*>extend(edges, 8))[0] = at
            at = starts[at]
        (<int64_t*>extend(edges, 8))[0] = at
    return edges


def exact_period(const uint8_t[::1] text, int32_t[::1] borders):
    """The least p for which the text equals itself moved by p."""
    cdef int64_t at, border = 0
    with nogil:
        borders[0] = 0
        for at in range(1, text.shape[0]):
            while border and text[at] != text[border]:
                border = borders[border - 1]
            border += text[at] == text[border]
            borders[at] = border
    return text.shape[0] - border
