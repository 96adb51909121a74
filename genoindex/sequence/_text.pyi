from genoindex._native import Buffer, Table
from genoindex.arrays import Bytes, Ints

DIRECTORY_STEP: int

class TextView:
    def __init__(
        self,
        bases: Table,
        starts: Ints,
        runs: Ints,
        cuts: Ints,
        letters: Bytes,
        sequences: Ints,
        directory: Ints,
    ) -> None: ...
    def codes(self, starts: Ints, ends: Ints, reverse: Bytes, lower_case: Ints) -> Buffer: ...

def pack(
    codes: Bytes, position: int, packed: Bytes, ambiguous: Buffer, lower_case: Buffer
) -> None: ...
