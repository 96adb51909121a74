"""A pattern packed once for each place in a byte at which it may start.

copy 0   ACGT ACGT A---       Text and pattern are then compared byte by byte,
copy 1   -ACG TACG TA--       with a mask for the first and the last.
copy 2   --AC GTAC GTA-
copy 3   ---A CGTA CGTA
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from genoindex.arrays import Bytes, Ints


class ShiftedCopies(NamedTuple):
    values: Bytes  # a row for each copy
    masks: Bytes
    sizes: Ints  # bytes that each copy touches

    @classmethod
    def of(cls, symbols: Bytes, width: int, little_endian: bool = False) -> ShiftedCopies:
        """`symbols` are `width` bits each: 2 for DNA, 1 for bit strings."""
        bits = np.unpackbits(symbols[:, None], axis=1)[:, 8 - width :].ravel()
        shifts = range(0, 8, width)
        sizes = [(shift + len(bits) + 7) // 8 for shift in shifts]
        spread = np.zeros((2, len(shifts), 8 * sizes[-1]), np.uint8)
        for copy, shift in enumerate(shifts):
            spread[0, copy, shift : shift + len(bits)] = bits
            spread[1, copy, shift : shift + len(bits)] = 1
        values, masks = np.packbits(spread, axis=2, bitorder="little" if little_endian else "big")
        return cls(values, masks, np.array(sizes))

    def whole_bytes(self) -> list[Bytes]:
        """The bytes of each copy that need no mask."""
        return [row[masks == 255] for row, masks in zip(self.values, self.masks, strict=True)]
