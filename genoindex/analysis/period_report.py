"""A period as text, with its blocks aligned one under another; or as TSV or JSON."""

from __future__ import annotations

import json
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from genoindex.analysis._wraparound import Wraparound
from genoindex.analysis.period import Block, Blocks, Measure, Period
from genoindex.arrays import run_starts
from genoindex.sequence.alphabet import PATTERN_CODES
from genoindex.sequence.patterns import encode_text
from genoindex.sequence.regions import Region

FORMATS = ("text", "tsv", "jsonl")
TSV_HEADER = "sequence\tstart\tend\tunit\tperiod\tcopies\tdistance\tblocks"
_LONG_RUN = 40  # more perfect copies than this in a row are shown as their first and last
_WIDEST_SPELLED = 40
_MOST_ALIGNED_CELLS = 1 << 28


class Line(NamedTuple):
    """A block against the unit. In `marks`: . same, - missing, a capital changed, else inserted."""

    block: Block
    marks: str
    skipped: int  # perfect copies left out after this one


def title(period: Period) -> str:
    region = Region(period.sequence or "text", period.start, period.end)
    if period.unit is None:
        return f"{region}  not periodic"
    unit = period.unit if len(period.unit) <= _WIDEST_SPELLED else f"{period.unit[:20]}..."
    return (
        f"{region}  unit {unit}{' (reverse strand)' if period.strand == '-' else ''}  "
        f"period {period.period}  copies {period.copies:.1f}  "
        f"distance {period.distance} ({period.metric}, {period.rule})"
    )


def aligned_lines(period: Period, measure: Measure) -> Iterator[Line]:
    blocks = period.blocks
    if period.unit is None or not isinstance(blocks, Blocks):
        return
    unit, kernel = (
        encode_text(period.unit, PATTERN_CODES, "the unit"),
        Wraparound(measure.table.costs),
    )
    perfect = blocks.found.distances == 0

    def line(number: int, skipped: int = 0) -> Line:
        block = blocks[number]
        text = blocks.text[block.start - blocks.origin : block.end - blocks.origin]
        own = unit[: blocks.found.last_prefix] if number == len(blocks) - 1 else unit
        moves = ("M" * min(len(own), len(text))).ljust(len(text), "I").ljust(len(own), "D")
        if measure.gaps and not perfect[number] and len(own) * len(text) <= _MOST_ALIGNED_CELLS:
            moves = kernel.align(own, text)
        marks, in_text, in_unit = [], 0, 0
        for move in moves:
            if move == "M":
                marks.append(block.letters[in_text] if text[in_text] & ~own[in_unit] else ".")
            else:
                marks.append("-" if move == "D" else block.letters[in_text].lower())
            in_text, in_unit = in_text + (move != "D"), in_unit + (move != "I")
        return Line(block, "".join(marks), skipped)

    for first, last in pairwise([*np.flatnonzero(run_starts(perfect)).tolist(), len(perfect)]):
        if perfect[first] and last - first > _LONG_RUN:
            yield from (line(first, last - first - 2), line(last - 1))
        else:
            yield from map(line, range(first, last))


def text_lines(period: Period, measure: Measure) -> Iterator[str]:
    yield title(period)
    if period.unit is None:
        return
    digits = max(5, len(str(period.end)))
    spelled = len(period.unit) + 4 if len(period.unit) <= _WIDEST_SPELLED else 0

    def row(start: object, end: object, distance: object, letters: str, marks: str) -> str:
        letters = f"{letters:{max(spelled, 7) - 2}}  " if spelled else ""
        return f"{start:>{digits}}  {end:>{digits}}  {distance:>8}  {letters}{marks}"

    yield row("start", "end", "distance", "block", period.unit)
    for block, marks, skipped in aligned_lines(period, measure):
        yield row(block.start + 1, block.end, block.distance, block.letters, marks)
        if skipped:
            yield f"{'':{2 * digits + 14}}({skipped:,} more perfect copies)"


def tsv_line(period: Period) -> str:
    blocks = ",".join(f"{start}-{end}:{distance}" for start, end, distance, _ in period.blocks)
    cells = (
        *(period.sequence, period.start, period.end, period.unit, period.period),
        *(f"{period.copies:.2f}", period.distance, blocks or None),
    )
    return "\t".join("." if cell is None else str(cell) for cell in cells)


def json_line(period: Period) -> str:
    names = ("sequence", "start", "end", "unit", "period", "copies", "distance", "metric", "rule")
    fields = {name: getattr(period, name) for name in (*names, "strand")}
    blocks = [block._asdict() for block in period.blocks]
    return json.dumps({**fields, "blocks": blocks}, ensure_ascii=False)
