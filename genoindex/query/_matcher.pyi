from genoindex._native import Buffer
from genoindex.arrays import Bytes
from genoindex.query._seeds import Seeds
from genoindex.query.options import Query
from genoindex.sequence._text import TextView
from genoindex.sequence.patterns import PatternBatch

class Matcher:
    rows: Buffer
    counts: Buffer
    def __init__(
        self,
        view: TextView,
        batch: PatternBatch,
        query: Query,
        removed: Bytes,
        first_sequence: int,
        first: int,
        last: int,
        limit: int,
        counting: bool,
    ) -> None: ...
    def match_seeds(self, seeds: Seeds, first: int, last: int, fringed: Bytes) -> None: ...
    def match_scan(self, pattern: int, forward: Buffer, reverse: Buffer, proven: bool) -> None: ...
    def match_everywhere(self, pattern: int) -> None: ...
