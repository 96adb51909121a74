"""Walks the trie's pages. Every number read from a table is checked before it is followed."""

from genoindex._native cimport LOW_BITS, Table, bit_length, has_avx2, prefetch, trailing_zeros
from genoindex.sequence._text cimport first_bases, room_at, word_at

cdef extern from "intrinsics.h":
    """MODERN void find_ranges_modern(void* trie, void* lookups, int count);"""


cdef enum Outcome:
    LEFT_PAGE
    ABSENT
    AT_LEAF
    AT_END


cdef inline Outcome walk_page(Cursor* cursor, uint64_t key, int bits) noexcept nogil:
    """From one of the page's roots, where `find_page` left the cursor."""
    cdef const uint64_t* page = cursor.page
    cdef int node = cursor.node, depth = cursor.depth, roots = cursor.roots, word = 0, bit, pair
    cdef Outcome outcome = LEFT_PAGE
    # While all nodes have both children, each level is twice the last, and needs no counting.
    while word < 7 and page[word] == ~(<uint64_t>0):
        word += 1
    cdef int reach = roots + 32 * word + (trailing_zeros(~page[word] | <uint64_t>1 << 63) >> 1)
    cdef int levels = bit_length(reach) - bit_length(roots)
    levels = min(levels - (roots << levels > reach), bits - depth)
    if levels > 0:
        node = ((roots + node) << levels) - roots + <int>((key << depth) >> (64 - levels))
        depth += levels
    if node < cursor.nodes:
        count_ranks(cursor)
    while node < cursor.nodes:
        pair = (page[node >> 5] >> (2 * (node & 31))) & 3
        bit = (key << (depth & 63)) >> 63
        if (depth >= bits) | (not (pair >> bit) & 1):
            outcome = AT_END if depth >= bits else ABSENT if pair else AT_LEAF
            break
        node = child_of(cursor, node, bit)
        depth += 1
    cursor.node, cursor.depth = node, depth
    return outcome


cdef inline uint64_t terminal_bit(const Trie* trie, const Cursor* cursor) noexcept nogil:
    """Where a leaf's row starts. A page's rows are in the order of its leaves."""
    cdef uint64_t word = cursor.page[cursor.node >> 5] & low_bits(2 * (cursor.node & 31))
    cdef uint64_t inner = popcount((word | word >> 1) & LOW_BITS)
    cdef int at
    for at in range(cursor.node >> 5):
        inner += popcount((cursor.page[at] | cursor.page[at] >> 1) & LOW_BITS)
    return 8 * (trie.layers[cursor.layer].terminal_offset + cursor.info[2]) + (
        cursor.node - inner) * (((cursor.info[1] >> 40) & 63) + ((cursor.info[1] >> 52) & 63))


cdef inline void read_terminal(Trie* trie, const Cursor* cursor, uint64_t bit, int64_t* first,
                               int64_t* last) noexcept nogil:
    cdef int first_bits = (cursor.info[1] >> 40) & 63, count_bits = (cursor.info[1] >> 52) & 63
    cdef uint64_t start = cursor.info[3] + bits_at(&trie.terminals, bit, first_bits)
    cdef uint64_t end = start + 1 + bits_at(&trie.terminals, bit + first_bits, count_bits)
    if not start < end <= <uint64_t>trie.suffixes:
        trie.damaged = True
        start = end = 0
    first[0], last[0] = start, end


cdef void subtree_range(Trie* trie, const Cursor* cursor, int64_t* first,
                        int64_t* last) noexcept nogil:
    """From the start of the leftmost leaf below the cursor to the end of the rightmost."""
    cdef Cursor left = cursor[0], right = cursor[0]
    cdef int64_t unused
    first[0] = last[0] = 0
    while children(&left):
        if not to_child(trie, &left, children(&left) == 2):
            return
    while children(&right):
        if not to_child(trie, &right, children(&right) >> 1):
            return
    read_terminal(trie, &left, terminal_bit(trie, &left), first, last)
    if children(cursor):
        read_terminal(trie, &right, terminal_bit(trie, &right), &unused, last)
        last[0] = max(first[0], last[0])


cdef void walk_group(Trie* trie, const Lookup* lookups, const int* bits, int count,
                     Cursor* cursors, Outcome* outcomes) noexcept nogil:
    """Follow each key for `bits` bits, or to a leaf. All take one page at a time."""
    cdef uint64_t[GROUP] edges
    cdef int[GROUP] layers, active
    cdef int i, lane, remaining = count
    cdef uint64_t row
    for lane in range(count):
        # In complete layers the edge taken is the key's own beginning.
        layers[lane] = trie.complete_layers
        while layers[lane] * trie.height > bits[lane]:
            layers[lane] -= 1
        edges[lane] = lookups[lane].key >> (64 - layers[lane] * trie.height) if layers[lane] else 0
        prefetch(directory_entry(trie, layers[lane], edges[lane]))
        active[lane] = lane
    while remaining:
        count, remaining = remaining, 0
        for i in range(count):
            row = row_near(trie, layers[active[i]], edges[active[i]])
            prefetch(byte_at(&trie.page_info, 32 * row))
            prefetch(byte_at(&trie.pages, 64 * row))
        for i in range(count):
            lane = active[i]
            outcomes[lane] = ABSENT
            if find_page(trie, &cursors[lane], layers[lane], edges[lane]):
                outcomes[lane] = walk_page(&cursors[lane], lookups[lane].key, bits[lane])
            if outcomes[lane] == LEFT_PAGE:
                layers[lane] += 1
                edges[lane] = edge_out(&cursors[lane])
                prefetch(directory_entry(trie, layers[lane], edges[lane]))
                active[remaining] = lane
                remaining += 1


cdef inline int compare(const Text* text, int64_t position, const Lookup* lookup) noexcept nogil:
    """Below zero if the suffix sorts before those that begin with the key; zero if it is one."""
    cdef int64_t length = min(room_at(text, position), lookup.length)
    cdef uint64_t word = word_at(text, position) & first_bases(length)
    return (word > lookup.key) - ((word < lookup.key) | (
        (word == lookup.key) & (length < lookup.length)))


# Two binary searches that share their probes. The range's first rank lies between
# `lookup.first` and `first_limit`, and its end between `last_floor` and `lookup.last`.
cdef struct Search:
    Lookup* lookup
    int64_t first_limit
    int64_t last_floor
    int64_t probe
    int64_t position


cdef void search_buckets(const Trie* trie, Search* searches, int count) noexcept nogil:
    cdef Text text = trie.text[0]  # a copy, which the compiler knows that no store changes
    cdef Search search
    cdef int64_t first, last, limit, lower, upper
    cdef Lookup* lookup
    cdef int i, order, going, remaining = count
    for i in range(count):
        searches[i].position = position_at(trie, searches[i].probe)
        prefetch(byte_at(&text.bases, searches[i].position >> 2))
    while remaining:
        count, remaining = remaining, 0
        for i in range(count):
            search = searches[i]
            lookup = search.lookup
            order = compare(&text, search.position, lookup)
            # Sums of flags instead of branches, which could not be predicted.
            first = max(lookup.first, (search.probe + 1) * (order < 0))
            last = lookup.last + (search.probe - lookup.last) * (order > 0)
            search.last_floor = max(search.last_floor, (search.probe + 1) * (order <= 0))
            limit = min(search.first_limit, search.probe + (<int64_t>(order < 0) << 60))
            search.first_limit = limit
            lookup.first, lookup.last = first, max(first, last)
            # Most keys occur once, so after a match its neighbours are the best guesses.
            lower = (first + limit) >> 1
            lower += (limit - 1 - lower) * (search.last_floor == limit + 1)
            upper = (search.last_floor + last) >> 1
            upper += (search.last_floor - upper) * (search.last_floor == first + 1)
            search.probe = upper + (lower - upper) * (first < limit)
            going = (first < limit) | (search.last_floor < last)
            search.position += (position_at(trie, search.probe * going) - search.position) * going
            prefetch(byte_at(&text.bases, search.position >> 2))
            searches[remaining] = search
            remaining += going


cdef void find_ranges(Trie* trie, Lookup* lookups, int count) noexcept nogil:
    """For up to GROUP keys of 1 to 32 bases, the ranks of the suffixes that begin with them."""
    if has_avx2:
        look_up_modern(trie, lookups, count)
    else:
        look_up(trie, lookups, count)


cdef void look_up_modern "find_ranges_modern"(void* trie, void* lookups, int count) noexcept nogil:
    look_up(<Trie*>trie, <Lookup*>lookups, count)


cdef inline void look_up(Trie* trie, Lookup* lookups, int count) noexcept nogil:
    cdef Cursor[GROUP] cursors
    cdef Outcome[GROUP] outcomes
    cdef Search[GROUP] searches
    cdef uint64_t[GROUP] rows
    cdef int[GROUP] bits
    cdef Lookup* lookup
    cdef int lane, searching = 0
    cdef int64_t guess
    for lane in range(count):
        lookups[lane].first = lookups[lane].last = 0
        bits[lane] = 2 * lookups[lane].length
    if not trie.suffixes:
        return
    walk_group(trie, lookups, bits, count, cursors, outcomes)
    for lane in range(count):
        if outcomes[lane] == AT_LEAF:
            rows[lane] = terminal_bit(trie, &cursors[lane])
            prefetch(byte_at(&trie.terminals, rows[lane] >> 3))
    for lane in range(count):
        lookup = &lookups[lane]
        if outcomes[lane] == AT_LEAF:
            read_terminal(trie, &cursors[lane], rows[lane], &lookup.first, &lookup.last)
            # The key's next bits say how far into the bucket it should lie.
            guess = ((lookup.key << cursors[lane].depth) >> 56) * (lookup.last - lookup.first) >> 8
            searches[searching] = Search(lookup, lookup.last, lookup.first, lookup.first + guess, 0)
        elif outcomes[lane] == AT_END:
            subtree_range(trie, &cursors[lane], &lookup.first, &lookup.last)
            if (lookup.key >> (64 - bits[lane])) & 3:
                continue
            # The key ends in A, so the range may begin with suffixes that are only padded to it.
            searches[searching] = Search(lookup, lookup.last, lookup.last, lookup.first, 0)
        if lookup.first < lookup.last:
            prefetch(position_address(trie, searches[searching].probe))
            searching += 1
    search_buckets(trie, searches, searching)


cdef class TrieView:
    """What kernels see of a trie. It keeps the memory behind the pointers alive."""

    def __init__(self, shape, TextView view, Table pages, Table page_info, Table directory,
                 Table terminals, Table positions):
        if not (len(shape.layers) < MOST_LAYERS and 1 <= shape.geometry.height <= 8
                and 0 <= shape.complete_layers < max(1, len(shape.layers))
                and 1 <= shape.position_bits <= 57 and shape.sample >= 1):
            raise ValueError("the trie's shape is impossible")
        self.view = view
        self._tables = (pages, page_info, directory, terminals, positions)
        self.trie.text = &view.text
        self.trie.pages, self.trie.page_info = pages.parts, page_info.parts
        self.trie.directory, self.trie.terminals = directory.parts, terminals.parts
        self.trie.positions = positions.parts
        for number, layer in enumerate(shape.layers):
            self.trie.layers[number] = Layer(layer.first_row, layer.pages, layer.terminal_offset,
                                             layer.directory_offset, layer.directory_shift)
        self.trie.layer_count = len(shape.layers)
        self.trie.complete_layers = shape.complete_layers
        self.trie.height = shape.geometry.height
        self.trie.position_bits = shape.position_bits
        self.trie.sample, self.trie.suffixes = shape.sample, shape.suffixes

    @property
    def damaged(self):
        """Whether a walk has met a number that cannot be right."""
        return self.trie.damaged

    def walk(self, uint64_t string, int bits):
        """The layer, page, node and range of ranks that a bit string leads to, or None."""
        cdef Cursor cursor
        cdef Outcome outcome
        cdef Lookup lookup = Lookup(string, 0, 0, 0)
        walk_group(&self.trie, &lookup, &bits, 1, &cursor, &outcome)
        if outcome == ABSENT:
            return None
        subtree_range(&self.trie, &cursor, &lookup.first, &lookup.last)
        cdef uint64_t row = self.trie.layers[cursor.layer].first_row, page = 0
        while byte_at(&self.trie.page_info, 32 * (row + page)) != <const uint8_t*>cursor.info:
            page += 1
        return cursor.layer, page, cursor.node, lookup.first, lookup.last

    def position(self, int64_t rank):
        return position_at(&self.trie, rank)
