"""The array types that pass between Python and the kernels."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

Bytes: TypeAlias = "np.ndarray[Any, np.dtype[np.uint8]]"
Ints: TypeAlias = "np.ndarray[Any, np.dtype[np.int64]]"
Words: TypeAlias = "np.ndarray[Any, np.dtype[np.uint64]]"
Floats: TypeAlias = "np.ndarray[Any, np.dtype[np.float64]]"
Flags: TypeAlias = "np.ndarray[Any, np.dtype[np.bool_]]"
Array: TypeAlias = "np.ndarray[Any, np.dtype[Any]]"


def bytes_of(buffer: Any) -> Bytes:
    return np.frombuffer(buffer, np.uint8)


def ints_of(buffer: Any) -> Ints:
    return np.frombuffer(buffer, np.int64)


def offsets_of(sizes: Array) -> Ints:
    """Where each item starts when they are laid end to end, then where the last one ends."""
    offsets = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=offsets[1:])
    return offsets


def steps(start: int, end: int, size: int) -> Iterator[tuple[int, int]]:
    """Cut a range at the multiples of `size`."""
    if start < end:
        yield from pairwise([start, *range(start - start % size + size, end, size), end])


def groups(weights: Array, limit: float) -> Iterator[tuple[int, int]]:
    """Cut items into runs that weigh at most `limit`. A heavier item stands alone."""
    totals = np.cumsum(weights, dtype=np.float64)
    first = 0
    while first < len(weights):
        before = totals[first - 1] if first else 0
        last = max(first + 1, int(totals.searchsorted(before + limit, "right")))
        yield first, last
        first = last


def run_starts(values: Array) -> Flags:
    """Which values differ from the one before."""
    starts = np.ones(len(values), np.bool_)
    np.not_equal(values[1:], values[:-1], out=starts[1:])
    return starts
