"""Reads patterns that stand one to a line, alone or in a table."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain, dropwhile, islice

import numpy as np

from genoindex import limits
from genoindex.arrays import bytes_of
from genoindex.errors import InputError
from genoindex.formats.layout import Layout, Row, detect_layout, split_rows
from genoindex.formats.source import BLOCK_BYTES, lines_of
from genoindex.sequence.alphabet import PATTERN_CODES
from genoindex.sequence.patterns import BATCH_PATTERNS, PatternBatch, batch_of
from genoindex.sequence.strings import Strings
from genoindex.sequence.text import place

_SAMPLE_LINES = 200
_BARE = bytes(np.flatnonzero(PATTERN_CODES).tolist()) + b"\n"


def read_table(blocks: Iterator[tuple[int, bytes]], origin: str) -> Iterator[PatternBatch]:
    head: list[tuple[int, bytes]] = []
    sample: list[tuple[int, str]] = []
    while len(sample) < _SAMPLE_LINES and len(head) < 4 and (block := next(blocks, None)):
        head.append(block)
        filled = (line for line in lines_of([block]) if line[1].strip())
        sample += islice(filled, _SAMPLE_LINES)
    layout = detect_layout(sample, origin)

    def batches(part: Iterable[tuple[int, bytes]]) -> Iterator[PatternBatch]:
        lines = dropwhile(lambda line: line[0] < layout.first_line, lines_of(part))
        return _batches(split_rows(lines, layout.separator, origin), layout, origin)

    if layout.separator:
        yield from batches(chain(head, blocks))
        return
    for first, text in chain(head, blocks):
        if first < layout.first_line or text.translate(None, _BARE):
            yield from batches([(first, text)])
        elif text.strip():
            yield _bare_lines(first, text, origin)


def _bare_lines(first: int, text: bytes, origin: str) -> PatternBatch:
    """Lines of nothing but letters, read with no Python object for each."""
    content = bytes_of(text)
    ends = np.flatnonzero(content == 10)
    starts = np.append(0, ends[:-1] + 1)
    filled = np.flatnonzero(ends > starts)
    typed = Strings.cut_from(content, starts[filled], ends[filled])
    return batch_of(typed, typed, lambda number: place(origin, first + int(filled[number])))


def _batches(rows: Iterator[Row], layout: Layout, origin: str) -> Iterator[PatternBatch]:
    while True:
        lines, names, patterns, size = [], [], [], 0
        for line, cells in rows:
            # A row of one cell is a pattern without a name.
            column = layout.pattern_column if len(cells) > 1 else 0
            pattern = cells[column] if column < len(cells) else ""
            named = layout.name_column is not None and len(cells) > max(1, layout.name_column)
            name = cells[layout.name_column or 0] if named else ""
            if len(name) > limits.NAME_BYTES:
                raise InputError(
                    f"{place(origin, line)}: the name is longer than the limit of "
                    f"{limits.NAME_BYTES:,} bytes"
                )
            lines.append(line)
            patterns.append(pattern)
            names.append(name or pattern)
            size += len(pattern)
            if size >= BLOCK_BYTES or len(lines) == BATCH_PATTERNS:
                break
        if not lines:
            return

        def where(number: int, lines: list[int] = lines) -> str:
            return place(origin, lines[number])

        yield batch_of(Strings.of(patterns), Strings.of(names), where)
