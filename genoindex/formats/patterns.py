"""The one reader of pattern files: FASTA, FASTQ, plain lines, or a spreadsheet's table."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from genoindex import limits
from genoindex.arrays import Bytes
from genoindex.errors import InputError
from genoindex.formats.records import read_records
from genoindex.formats.source import decode, origin_of, text_blocks, whole_lines
from genoindex.sequence.alphabet import PATTERN_CODES
from genoindex.sequence.patterns import PatternBatch, check_lengths, tidy, too_long
from genoindex.sequence.strings import Strings
from genoindex.sequence.text import Chunk, place

_HEAD_BYTES = 1 << 16
_LINE_BYTES = 2 * limits.PATTERN_LENGTH


def read_patterns(path: str) -> Iterator[PatternBatch]:
    origin = origin_of(path)
    blocks = text_blocks(path)
    head = b""
    while len(head) < _HEAD_BYTES and (block := next(blocks, None)) is not None:
        head += block
    blocks = chain([head], blocks)
    first = re.search(rb"^[ \t]*([^\s;#].*)", head, re.MULTILINE)
    if first and first[1].startswith(b">"):
        yield from _whole_records(read_records(_tidied(blocks), origin, PATTERN_CODES))
    elif first and first[1].startswith(b"@") and (b"\n+" in head or len(head) >= _HEAD_BYTES):
        yield from _whole_records(read_records(blocks, origin, PATTERN_CODES))
    else:
        from genoindex.formats.spreadsheet import read_table

        empty = True
        for batch in read_table(whole_lines(blocks, origin, _LINE_BYTES), origin):
            empty = False
            yield batch
        if empty:
            raise InputError(f"{origin}: the file is empty, or holds no pattern")


def _tidied(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """Drop 5' and 3' marks from FASTA sequence lines."""
    partial = b""
    for block in blocks:
        block = partial + block
        # A short line at the block's end waits for its rest, so that its marks are seen.
        end = block.rfind(b"\n") + 1
        end = end if len(block) - end <= limits.HEADER_BYTES else len(block)
        block, partial = block[:end], block[end:]
        if b"'" in block or not block.isascii():
            block = re.sub(
                rb"(?m)^[ \t]*[0-9A-Za-z].*", lambda line: tidy(decode(line[0])).encode(), block
            )
        yield block


def _whole_records(chunks: Iterable[Chunk]) -> Iterator[PatternBatch]:
    """A chunk's last record may go on in the next, so it waits."""
    waiting: Chunk | None = None
    parts: list[Bytes] = []
    for chunk in chunks:
        count = len(chunk.starts)
        if not count:
            parts.append(chunk.codes)
            if waiting and sum(map(len, parts)) > limits.PATTERN_LENGTH:
                raise too_long(place(chunk.origin, int(waiting.lines[0])))
            continue
        held = sum(map(len, parts))
        done = chunk._replace(
            codes=np.concatenate([*parts, chunk.codes[: chunk.starts[-1]]]),
            starts=chunk.starts[:-1] + held,
            names=chunk.names.slice(0, count - 1),
            lines=chunk.lines[:-1],
        )
        if waiting:
            done = done._replace(
                starts=np.append(0, done.starts),
                names=Strings.concatenate([waiting.names, done.names]),
                lines=np.append(waiting.lines, done.lines),
            )
        if len(done.starts):
            yield _batch(done)
        waiting = chunk._replace(names=chunk.names.slice(count - 1, count), lines=chunk.lines[-1:])
        parts = [chunk.codes[chunk.starts[-1] :]]
    if waiting:
        yield _batch(waiting._replace(codes=np.concatenate(parts), starts=np.zeros(1, np.int64)))


def _batch(records: Chunk) -> PatternBatch:
    codes = Strings(records.codes, np.append(records.starts, len(records.codes)))
    batch = PatternBatch(codes, records.names)
    if not records.names.lengths.all():
        pairs = zip(records.names.raw_list(), batch.letters.raw_list(), strict=True)
        batch.names = Strings.of(name or letters for name, letters in pairs)
    return check_lengths(batch, lambda number: place(records.origin, int(records.lines[number])))
