from genoindex._native import Buffer
from genoindex.arrays import Bytes, Ints, Words
from genoindex.scan.copies import ShiftedCopies

class Scan:
    def __init__(
        self,
        copies: ShiftedCopies,
        text: memoryview,
        origin: int,
        first: int,
        last: int,
        found: Buffer,
    ) -> None: ...
    def fed(self, shifts: Ints, ending_copies: Bytes) -> None: ...
    def bfl(self, window: int, states: Words, long_shifts: Ints, ending_copies: Bytes) -> None: ...
    def simd(self, probes: int, offsets: Ints, nibbles: Bytes, tables: Bytes) -> None: ...
