from collections.abc import Sequence

from genoindex._native import Buffer
from genoindex.analysis._follow import Follower
from genoindex.arrays import Bytes, Ints

class TandemFinder(Follower):
    arrays: Buffer
    units: Buffer
    def __init__(
        self,
        text: Bytes,
        max_period: int,
        min_score: int,
        min_copies: float,
        tiers: Sequence[tuple[int, int, int, int, int]],
    ) -> None: ...
    def scan(self, bounds: Ints) -> None: ...
    def regrow(self, unit: Bytes, start: int) -> None: ...
