"""Columns to tab-separated text or JSON lines, and sequences to FASTA."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from genoindex.arrays import Array, Bytes
from genoindex.formats._rows import format_rows
from genoindex.sequence.alphabet import CODE_LETTERS
from genoindex.sequence.strings import Strings

STRANDS = Strings.of("+-")
FASTA_LINE = 60


class Column(NamedTuple):
    """Whole numbers; or, with `strings`, the strings that have those numbers."""

    values: Array
    strings: Strings | None = None

    @classmethod
    def of(cls, strings: Strings) -> Column:
        return cls(np.arange(len(strings)), strings)


def _format(
    columns: Iterable[Column], befores: list[str], ending: str, json: bool = False
) -> memoryview:
    fields = [
        (before.encode(), np.ascontiguousarray(column.values, np.int64), column.strings)
        for before, column in zip(befores, columns, strict=True)
    ]
    return memoryview(format_rows(fields, ending.encode(), len(fields[0][1]), json))


def tab_rows(*columns: Column) -> memoryview:
    return _format(columns, ["", *"\t" * (len(columns) - 1)], "\n")


def json_rows(columns: Mapping[str, Column]) -> memoryview:
    befores, closing = [], "{"
    for key, column in columns.items():
        mark = "" if column.strings is None else '"'
        befores.append(f'{closing}"{key}": {mark}')
        closing = f"{mark}, "
    return _format(columns.values(), befores, closing.removesuffix(", ") + "}\n", json=True)


def fasta_lines(codes: Bytes) -> bytes:
    letters = CODE_LETTERS[codes]
    whole = len(letters) - len(letters) % FASTA_LINE
    lines = np.full((whole // FASTA_LINE, FASTA_LINE + 1), 10, np.uint8)
    lines[:, :-1] = letters[:whole].reshape(-1, FASTA_LINE)
    rest = letters[whole:].tobytes()
    return lines.tobytes() + (rest + b"\n" if rest else b"")
