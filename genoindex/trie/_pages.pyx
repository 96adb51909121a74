"""Lays sorted bit strings out as the pages of a pointerless trie.

A node is two bits: has a 0 child, has a 1 child. A page holds consecutive whole subtrees of one
layer in level order. docs/file-format.md gives the layout of every row written here.
"""

from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memmove, memset

from genoindex._native cimport (
    Buffer, bit_length, extend, leading_zeros, popcount, push, put_bits, reserve,
)

cdef enum:
    LEVELS = 72
    LEVEL_ROOM = 400  # a full page and one more subtree


cdef struct Level:
    int settled  # nodes of finished subtrees
    int used
    uint8_t nodes[LEVEL_ROOM]
    int64_t firsts[LEVEL_ROOM]
    int64_t counts[LEVEL_ROOM]


cdef inline int shared_bits(uint64_t a, uint64_t b) noexcept nogil:
    return leading_zeros(a ^ b) if a != b else 64


cdef class PageWriter:
    """Appends to `pages`, `page_info` and `terminals`: one Buffer for each layer."""

    cdef readonly list pages, page_info, terminals
    cdef void* outputs[LEVELS][3]
    cdef Level levels[LEVELS]
    cdef uint8_t layer_at[LEVELS]
    cdef int64_t edges_in[LEVELS]
    cdef int64_t edges_out[LEVELS]
    cdef int64_t terminal_bytes[LEVELS]
    cdef int height, capacity, last_depth
    cdef uint64_t last_string
    cdef int64_t written

    def __init__(self, int height, int capacity):
        if not 1 <= height <= 8 or not (1 << height) - 1 <= capacity <= 256:
            raise ValueError("a page must hold a full subtree, and at most 256 nodes")
        self.height, self.capacity = height, capacity
        self.pages, self.page_info, self.terminals = [], [], []
        for layer in range(64 // height + 1):
            for kind, buffers in enumerate((self.pages, self.page_info, self.terminals)):
                buffers.append(Buffer())
                self.outputs[layer][kind] = <void*>buffers[layer]
        for depth in range(65):
            self.layer_at[depth] = depth // height

    def add_strings(self, const uint64_t[::1] strings, const uint8_t[::1] lengths):
        """Sorted bit strings, each in the top of a word. None may begin a longer one."""
        cdef int64_t i
        with nogil:
            for i in range(strings.shape[0]):
                self.add_leaf(strings[i], lengths[i], 1)

    def add_keys(self, const uint64_t[::1] keys, int64_t bucket, bint last):
        """Sorted 64-bit keys, each cut where at most `bucket` share a prefix.

        Returns how many were taken. The rest cannot be cut before more are known.
        """
        cdef int64_t first = 0, end, size = keys.shape[0], step
        cdef int depth
        with nogil:
            while first < size and (last or first + bucket < size):
                depth = shared_bits(self.last_string, keys[first]) + 1 if self.written else 0
                if first + bucket < size:
                    depth = max(depth, shared_bits(keys[first], keys[first + bucket]) + 1)
                end = first + 1
                if depth > 64:
                    depth = 64
                    while end < size and keys[end] == keys[first]:
                        end += 1
                else:
                    for step in range(first + 1, min(first + bucket, size)):
                        end += shared_bits(keys[first], keys[step]) >= depth
                self.add_leaf(keys[first], depth, end - first)
                first = end
        return first

    def finish(self):
        """Returns the edges into and out of each layer."""
        totals = []
        for layer in range(self.layer_at[64] + 1):
            if not self.levels[layer * self.height].used:
                break
            self.settle(layer)
            self.write_page(layer)
            self.write_page(layer)  # an empty page, whose row closes the layer with its totals
            totals.append((self.edges_in[layer], self.edges_out[layer]))
        return totals

    cdef int add_leaf(self, uint64_t string, int length, int64_t count) except -1 nogil:
        cdef int depth = -1
        cdef Level* level
        if self.written:
            depth = shared_bits(self.last_string, string)
            level = &self.levels[min(depth, self.last_depth)]
            if depth >= self.last_depth:
                level.counts[level.used - 1] += count
                self.written += count
                return 0
            level.nodes[level.used - 1] |= 2
        for depth in range(depth + 1, length + 1):
            if self.layer_at[depth] * self.height == depth:
                self.settle(self.layer_at[depth])
            level = &self.levels[depth]
            level.nodes[level.used] = 0 if depth == length else 1 + ((string << depth) >> 63)
            level.used += 1
        level = &self.levels[length]
        level.firsts[level.used - 1], level.counts[level.used - 1] = self.written, count
        self.written += count
        self.last_string, self.last_depth = string, length
        return 0

    cdef int settle(self, int layer) except -1 nogil:
        """The layer's newest subtree is whole. If it overflows the page, it starts the next."""
        cdef Level* levels = &self.levels[layer * self.height]
        cdef int depth, nodes = 0
        for depth in range(self.height):
            nodes += levels[depth].used
        if nodes > self.capacity:
            self.write_page(layer)
        for depth in range(self.height):
            levels[depth].settled = levels[depth].used
        return 0

    cdef int write_page(self, int layer) except -1 nogil:
        cdef Level* levels = &self.levels[layer * self.height]
        cdef Level* level
        cdef uint64_t* page = <uint64_t*>extend(<Buffer>self.outputs[layer][0], 64)
        cdef int64_t[257] firsts, counts
        cdef uint64_t nodes = 0, roots = levels[0].settled
        cdef int depth, i, rest, leaves = 0, children = 0
        memset(page, 0, 64)
        for depth in range(self.height):
            level = &levels[depth]
            for i in range(level.settled):
                page[nodes >> 5] |= <uint64_t>level.nodes[i] << (2 * (nodes & 31))
                firsts[leaves], counts[leaves] = level.firsts[i], level.counts[i]
                leaves += level.nodes[i] == 0
                nodes += 1
            rest = level.used - level.settled
            memmove(level.nodes, level.nodes + level.settled, rest)
            memmove(level.firsts, level.firsts + level.settled, 8 * rest)
            memmove(level.counts, level.counts + level.settled, 8 * rest)
            level.used, level.settled = rest, 0
        for i in range(8):
            children += popcount(page[i])
        push(<Buffer>self.outputs[layer][1], self.edges_in[layer] | nodes << 40 | roots << 52)
        self.write_terminals(layer, firsts, counts, leaves)
        self.edges_in[layer] += roots
        self.edges_out[layer] += children - (nodes - roots)
        return 0

    cdef int write_terminals(self, int layer, const int64_t* firsts, const int64_t* counts,
                             int leaves) except -1 nogil:
        """Also writes the rest of the page-info row, which says how to read them."""
        cdef int64_t base = firsts[0] if leaves else 0
        cdef uint64_t all_firsts = 0, all_counts = 0
        cdef int i
        for i in range(leaves):
            base = min(base, firsts[i])
        for i in range(leaves):
            all_firsts |= firsts[i] - base
            all_counts |= counts[i] - 1
        cdef uint64_t first_bits = bit_length(all_firsts), count_bits = bit_length(all_counts)
        cdef int64_t size = (leaves * (first_bits + count_bits) + 7) // 8
        cdef uint8_t* rows = reserve(<Buffer>self.outputs[layer][2], size + 8)
        memset(rows, 0, size + 8)
        extend(<Buffer>self.outputs[layer][2], size)
        for i in range(leaves):
            put_bits(rows, i * (first_bits + count_bits), firsts[i] - base)
            put_bits(rows, i * (first_bits + count_bits) + first_bits, counts[i] - 1)
        push(<Buffer>self.outputs[layer][1],
             self.edges_out[layer] | first_bits << 40 | count_bits << 52)
        push(<Buffer>self.outputs[layer][1], self.terminal_bytes[layer])
        push(<Buffer>self.outputs[layer][1], base)
        self.terminal_bytes[layer] += size
        return 0
