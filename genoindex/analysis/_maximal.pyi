from genoindex._native import Buffer
from genoindex.arrays import Bytes, Ints
from genoindex.sequence._text import TextView

class Lengthener:
    found: Buffer
    def __init__(
        self,
        view: TextView,
        positions: Ints,
        members: Ints,
        before: Bytes,
        quorum: int,
        stamps: Ints,
    ) -> None: ...
    def lengthen(self, bounds: Ints, k: int) -> None: ...
