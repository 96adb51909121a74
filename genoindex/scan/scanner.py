"""Runs a scan over a table of packed text, or over a bit string."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from genoindex._native import Buffer, Table
from genoindex.arrays import Bytes, Ints, bytes_of, ints_of, steps
from genoindex.errors import InputError
from genoindex.parallel import Workers
from genoindex.scan._kernels import Scan
from genoindex.scan.bfl import BFL
from genoindex.scan.copies import ShiftedCopies
from genoindex.scan.fed import FED
from genoindex.scan.simd import SIMD

if TYPE_CHECKING:
    from bitarray import bitarray

# Only this much of a pattern is scanned for. It bounds the worst case, and fits a table's overlap.
LONGEST = 2048
_BIT_STEP = 1 << 25

Scanner = FED | BFL | SIMD


def scanner_for(method: str, copies: ShiftedCopies) -> Scanner:
    """SIMD stands in where the pattern is too short for FED or BFL."""
    if method == "fed" and FED.can_search(copies):
        return FED(copies)
    if method == "bfl" and BFL.can_search(copies):
        return BFL(copies)
    return SIMD(copies)


def dna_scanner(method: str, codes: Bytes) -> Scanner:
    """`codes` may hold only A, C, G and T."""
    codes = codes[:LONGEST]
    return scanner_for(method, ShiftedCopies.of((codes >> 1 & 7) - (codes >> 3 & 1), 2))


def scan_bases(scanner: Scanner, bases: Table, start: int, end: int, found: Buffer) -> None:
    """Add to `found` the places from `start` to `end` where the packed bits match."""
    reach = int(scanner.copies.sizes[-1])
    for first, last in steps(start, end, 4 * bases.part_size):
        text = bases.window(first // 4, (last - 1) // 4 + reach)
        scanner.run(Scan(scanner.copies, text, first - first % 4, first, last, found))


def find_bits(text: bitarray, pattern: bitarray, *, threads: int | None = None) -> Ints:
    """The offset of every occurrence of one bit string in another, overlapping ones too."""
    from bitarray import bitarray

    if not (isinstance(text, bitarray) and isinstance(pattern, bitarray)):
        raise InputError("find_bits takes two bitarrays")
    if not pattern:
        raise InputError("the pattern is empty")
    copies = ShiftedCopies.of(bytes_of(pattern.unpack()), 1, text.endian == "little")
    scanner, packed = scanner_for("bfl", copies), memoryview(text)

    def scan(span: tuple[int, int]) -> Ints:
        (first, last), found = span, Buffer()
        window = packed[first // 8 : (last + len(pattern)) // 8 + 1]
        scanner.run(Scan(copies, window, first, first, last, found))
        return ints_of(found)

    with Workers(threads) as workers:
        parts = workers.map(scan, steps(0, len(text) - len(pattern) + 1, _BIT_STEP))
        return np.concatenate([np.empty(0, np.int64), *parts])
