from genoindex._native import Table
from genoindex.sequence._text import TextView
from genoindex.trie.geometry import Shape

class TrieView:
    view: TextView
    damaged: bool
    def __init__(
        self,
        shape: Shape,
        view: TextView,
        pages: Table,
        page_info: Table,
        directory: Table,
        terminals: Table,
        positions: Table,
    ) -> None: ...
    def walk(self, string: int, bits: int) -> tuple[int, int, int, int, int] | None: ...
    def position(self, rank: int) -> int: ...
