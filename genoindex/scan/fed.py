"""FED (Kim, Kim, Ahn and Park): Sunday's shift over the middle bytes of all four copies."""

import numpy as np

from genoindex.scan._kernels import Scan
from genoindex.scan.copies import ShiftedCopies


class FED:
    @staticmethod
    def can_search(copies: ShiftedCopies) -> bool:
        """Below nine bases some copy has no middle."""
        return bool(copies.sizes[0] > 2)

    def __init__(self, copies: ShiftedCopies) -> None:
        self.copies = copies
        middles = [row[1 : size - 1] for row, size in zip(copies.values, copies.sizes, strict=True)]
        self._shifts = np.full(256, min(map(len, middles)) + 1, np.int64)
        self._ending_copies = np.zeros(256, np.uint8)
        for copy, middle in enumerate(middles):
            np.minimum.at(self._shifts, middle, np.arange(len(middle), 0, -1))
            self._ending_copies[middle[-1]] |= 1 << copy

    def run(self, scan: Scan) -> None:
        scan.fed(self._shifts, self._ending_copies)
