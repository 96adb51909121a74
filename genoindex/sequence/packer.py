"""Turns a stream of sequences into a PackedText."""

from __future__ import annotations

import io
import mmap
from bisect import bisect_right
from typing import IO

import numpy as np

from genoindex import limits
from genoindex._native import OVERLAP, Buffer, Table
from genoindex.arrays import Array, Bytes, Ints, bytes_of, ints_of, run_starts
from genoindex.errors import InputError, quote
from genoindex.sequence import _text
from genoindex.sequence.strings import Strings
from genoindex.sequence.text import Chunk, PackedText, place


def duplicate_name(name: str, first_place: str, second_place: str) -> InputError:
    return InputError(
        f"{second_place}: the sequence name {quote(name)} is a duplicate of {first_place}; "
        "rename one, or use --prefix-names to tell files apart"
    )


class Places:
    """Where each sequence came from."""

    def __init__(self) -> None:
        self._firsts = [0]
        self._chunks: list[tuple[str, Ints]] = []

    def add(self, origin: str, lines: Ints) -> None:
        self._chunks.append((origin, lines))
        self._firsts.append(self._firsts[-1] + len(lines))

    def __getitem__(self, sequence: int) -> str:
        chunk = bisect_right(self._firsts, sequence) - 1
        origin, lines = self._chunks[chunk]
        return place(origin, int(lines[sequence - self._firsts[chunk]]))


class TextPacker:
    """The bases go to `spool`, a file, so that a large text takes no private memory."""

    def __init__(self, spool: IO[bytes] | None = None) -> None:
        self.length = 0
        self.count = 0
        self.places = Places()
        self._spool = spool or io.BytesIO()
        self._partial_byte = 0
        self._ambiguous, self._lower_case = Buffer(), Buffer()
        self._starts: list[Ints] = []
        self._names: list[Strings] = []
        self._descriptions: list[Strings] = []

    def add(self, chunk: Chunk) -> None:
        if len(chunk.starts):
            self._starts.append(chunk.starts + self.length)
            self._names.append(chunk.names)
            self._descriptions.append(chunk.descriptions)
            self.places.add(chunk.origin, chunk.lines)
            self.count += len(chunk.starts)
        if self.length + len(chunk.codes) > limits.SEGMENT_BASES:
            raise InputError(
                f"{chunk.origin}: more than {limits.SEGMENT_BASES:,} bases in one segment; "
                "build with part of the input and add the rest"
            )
        packed = np.zeros((self.length % 4 + len(chunk.codes)) // 4 + 1, np.uint8)
        packed[0] = self._partial_byte
        _text.pack(chunk.codes, self.length, packed, self._ambiguous, self._lower_case)
        self._spool.write(packed[:-1].data)
        self._partial_byte = int(packed[-1])
        self.length += len(chunk.codes)

    def ambiguous_bases(self) -> int:
        runs = ints_of(self._ambiguous)
        return int(runs[1::3].sum() - runs[::3].sum())

    def finish(self, unique_names: bool = True) -> PackedText:
        names, descriptions = map(Strings.concatenate, (self._names, self._descriptions))
        tables: dict[str, Array] = {
            "sequence-starts": np.concatenate([*self._starts, [self.length]]),
            "names": names.content,
            "name-offsets": names.offsets,
            "descriptions": descriptions.content,
            "description-offsets": descriptions.offsets,
            "ambiguous-runs": bytes_of(self._ambiguous),
            "lower-case-runs": bytes_of(self._lower_case),
        }
        self._starts, self._names, self._descriptions = [], [], []
        if unique_names:
            tables["name-order"] = self._name_order(names)
        bases = Table(self._packed_bytes(), np.zeros(1, np.int64), 62, -(-self.length // 4))
        return PackedText(bases, self.length, self.count, lambda name: tables[name].view(np.uint8))

    def _packed_bytes(self) -> Bytes:
        self._spool.write(bytes([self._partial_byte]) + bytes(OVERLAP))
        if isinstance(self._spool, io.BytesIO):
            return bytes_of(self._spool.getvalue())
        self._spool.flush()
        return bytes_of(mmap.mmap(self._spool.fileno(), 0, access=mmap.ACCESS_READ))

    def _name_order(self, names: Strings) -> Ints:
        raw = np.array(names.raw_list(), object)
        order = np.argsort(raw, kind="stable")
        repeats = np.flatnonzero(~run_starts(raw[order]))
        if len(repeats):
            rank = repeats[order[repeats].argmin()]
            first, second = int(order[rank - 1]), int(order[rank])
            raise duplicate_name(names[first], self.places[first], self.places[second])
        return order
