from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t

from genoindex._native cimport Parts, bits_at, byte_at, low_bits, popcount
from genoindex.sequence._text cimport Text, TextView

cdef enum:
    MOST_LAYERS = 66
    GROUP = 128  # lookups that advance in step, so that their memory reads overlap


cdef struct Layer:
    uint64_t first_row
    uint64_t pages
    uint64_t terminal_offset
    uint64_t directory_offset
    int directory_shift


cdef struct Trie:
    Parts pages
    Parts page_info
    Parts directory
    Parts terminals
    Parts positions
    const Text* text
    Layer layers[MOST_LAYERS]
    int layer_count
    int complete_layers
    int height
    int position_bits
    int64_t sample
    int64_t suffixes
    bint damaged


cdef struct Cursor:
    const uint64_t* page
    const uint64_t* info
    uint16_t ranks[8]  # set bits before each word of the page
    int layer
    int node           # at or past `nodes`: an edge out of the page
    int nodes
    int roots
    int depth


cdef struct Lookup:
    uint64_t key
    int length
    int64_t first
    int64_t last


cdef class TrieView:
    cdef Trie trie
    cdef readonly TextView view
    cdef tuple _tables


cdef void find_ranges(Trie* trie, Lookup* lookups, int count) noexcept nogil
cdef void subtree_range(Trie* trie, const Cursor* cursor, int64_t* first,
                        int64_t* last) noexcept nogil


cdef inline int64_t position_at(const Trie* trie, int64_t rank) noexcept nogil:
    return bits_at(&trie.positions, rank * trie.position_bits, trie.position_bits) * trie.sample


cdef inline const uint8_t* position_address(const Trie* trie, int64_t rank) noexcept nogil:
    return byte_at(&trie.positions, (rank * trie.position_bits) >> 3)


cdef inline const uint8_t* directory_entry(const Trie* trie, int layer,
                                           uint64_t edge) noexcept nogil:
    cdef const Layer* entry = &trie.layers[layer]
    return byte_at(&trie.directory, 4 * (entry.directory_offset + (edge >> entry.directory_shift)))


cdef inline uint64_t row_near(const Trie* trie, int layer, uint64_t edge) noexcept nogil:
    """The page-info row of the page that `edge` enters, or of one shortly before it."""
    return trie.layers[layer].first_row + (<const uint32_t*>directory_entry(trie, layer, edge))[0]


cdef inline bint find_page(Trie* trie, Cursor* cursor, int layer, uint64_t edge) noexcept nogil:
    """Move to the node that the `edge`-th edge into `layer` leads to. False if there is none."""
    cdef uint64_t row, end, node
    if layer < trie.layer_count:
        row = row_near(trie, layer, edge)
        end = min(row + 257, trie.layers[layer].first_row + trie.layers[layer].pages)
        while row < end:
            cursor.info = <const uint64_t*>byte_at(&trie.page_info, 32 * row)
            node = edge - (cursor.info[0] & low_bits(40))
            cursor.roots = cursor.info[0] >> 52
            cursor.nodes = (cursor.info[0] >> 40) & 4095
            if node < <uint64_t>cursor.roots and cursor.roots <= cursor.nodes <= 256:
                cursor.page = <const uint64_t*>byte_at(&trie.pages, 64 * row)
                cursor.layer, cursor.node, cursor.depth = layer, node, layer * trie.height
                return True
            row += 1
    trie.damaged = True
    return False


cdef inline void count_ranks(Cursor* cursor) noexcept nogil:
    cdef const uint64_t* page = cursor.page
    cdef int word, rank = 0
    cursor.ranks[0] = 0
    for word in range(7):
        rank += popcount(page[word])
        cursor.ranks[word + 1] = rank


cdef inline bint enter(Trie* trie, Cursor* cursor, int layer, uint64_t edge) noexcept nogil:
    """`find_page`, and get ready to step down."""
    if not find_page(trie, cursor, layer, edge):
        return False
    count_ranks(cursor)
    return True


cdef inline int children(const Cursor* cursor) noexcept nogil:
    """Bit 0: the node has a 0 child. Bit 1: it has a 1 child."""
    return (cursor.page[cursor.node >> 5] >> (2 * (cursor.node & 31))) & 3


cdef inline int child_of(const Cursor* cursor, int node, int bit) noexcept nogil:
    """In level order the k-th set bit of a page stands for its k-th node after the roots."""
    return cursor.roots + cursor.ranks[node >> 5] + popcount(
        cursor.page[node >> 5] & low_bits(2 * (node & 31) + bit))


cdef inline uint64_t edge_out(const Cursor* cursor) noexcept nogil:
    return (cursor.info[1] & low_bits(40)) + cursor.node - cursor.nodes


cdef inline bint to_child(Trie* trie, Cursor* cursor, int bit) noexcept nogil:
    """The child must exist. False only in a damaged trie."""
    cursor.node = child_of(cursor, cursor.node, bit)
    cursor.depth += 1
    if cursor.node >= cursor.nodes:
        return enter(trie, cursor, cursor.layer + 1, edge_out(cursor))
    if cursor.depth > 64:
        trie.damaged = True
    return cursor.depth <= 64
