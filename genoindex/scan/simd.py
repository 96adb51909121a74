"""Tests two or three bytes of all copies at 32 places at once, and checks what passes."""

import numpy as np

from genoindex.scan._kernels import Scan
from genoindex.scan.copies import ShiftedCopies

_PROBE_REACH = 16  # probes stay close together, so that they read the same cache lines


class SIMD:
    def __init__(self, copies: ShiftedCopies) -> None:
        self.copies = copies
        values, masks = copies.values[:, :_PROBE_REACH], copies.masks[:, :_PROBE_REACH]
        known_bits = np.bitwise_count(masks).sum(axis=0, dtype=np.int64)
        # Bytes such as AAAA and CACA are common in genomes, and make poor probes.
        repetitive = (values >> 4 == values & 15).sum(axis=0)
        best = np.argsort(repetitive - 8 * known_bits, kind="stable")
        self._offsets = np.resize(best, 3)
        self._probes = 2 if known_bits[self._offsets[:2]].sum() == 16 * len(values) else 3
        values, masks = values[:, self._offsets, None], masks[:, self._offsets, None]
        nibbles = np.arange(16, dtype=np.uint8)
        low, high = nibbles & masks == values & 15, nibbles & masks >> 4 == values >> 4
        allowed = np.packbits(np.concatenate([low, high], axis=2), axis=0, bitorder="little")[0]
        self._nibbles = np.ascontiguousarray(allowed)
        self._tables = (self._nibbles[:, 16:, None] & self._nibbles[:, None, :16]).reshape(3, 256)

    def run(self, scan: Scan) -> None:
        scan.simd(self._probes, self._offsets, self._nibbles, self._tables)
