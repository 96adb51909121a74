from genoindex.arrays import Bytes, Ints
from genoindex.trie._walk import TrieView

class Seeds:
    def __init__(self, view: TrieView, bounds: Ints, candidates: Ints) -> None: ...
    def add_exact(self, codes: Bytes, offsets: Ints, patterns: Ints, strands: int) -> None: ...
    def add_pieces(
        self,
        codes: Bytes,
        offsets: Ints,
        patterns: Ints,
        strands: int,
        piece_bounds: Ints,
        pieces: Ints,
        edits: bool,
        literal: bool,
    ) -> None: ...
