from genoindex.arrays import Bytes, Ints, Words
from genoindex.sequence._text import TextView

class Sorter:
    def __init__(self, view: TextView, sample: int, position_bits: int) -> None: ...
    def deal(
        self,
        start: int,
        end: int,
        first_key: int,
        last_key: int,
        shift: int,
        short: bool,
        full: bool,
        cursors: Ints,
        words: Words | None,
    ) -> None: ...
    def finish(
        self,
        words: Words,
        bounds: Ints,
        first_key: int,
        shift: int,
        positions: Bytes,
        first_bit: int,
    ) -> None: ...
