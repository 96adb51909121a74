"""BFL (Faro and Lecroq): one backward automaton over the whole bytes of all copies."""

import numpy as np

from genoindex.scan._kernels import Scan
from genoindex.scan.copies import ShiftedCopies

_WORD_BITS = 64


class BFL:
    @staticmethod
    def can_search(copies: ShiftedCopies) -> bool:
        """The fast loop needs two whole bytes in every copy: 11 bases, or 23 bits."""
        return min(map(len, copies.whole_bytes())) >= 2

    def __init__(self, copies: ShiftedCopies) -> None:
        self.copies = copies
        whole = copies.whole_bytes()
        self._window = window = min(_WORD_BITS, *map(len, whole))
        from_end = np.arange(window - 1, -1, -1)
        self._states = np.zeros(256, np.uint64)
        self._ending_copies = np.zeros(256, np.uint8)
        shifts = np.full(256, window, np.int64)
        for copy, values in enumerate(whole):
            np.bitwise_or.at(self._states, values[:window], 1 << from_end.astype(np.uint64))
            np.minimum.at(shifts, values[:window], from_end)
            self._ending_copies[values[window - 1]] |= 1 << copy
        self._long_shifts = shifts + window - 1

    def run(self, scan: Scan) -> None:
        scan.bfl(self._window, self._states, self._long_shifts, self._ending_copies)
