"""Reads regions from BED."""

import re
from collections.abc import Iterator, Mapping

from genoindex import limits
from genoindex.errors import InputError, quote
from genoindex.formats.source import cells_of, lines_of, origin_of, text_blocks, whole_lines
from genoindex.sequence.regions import Region, checked_region

_NUMBER = r"[0-9]{1,18}|[0-9]{1,3}(?:,[0-9]{3}){1,5}"


def read_bed(path: str, lengths: Mapping[str, int]) -> Iterator[Region]:
    origin = origin_of(path)
    first = True
    for number, line in lines_of(whole_lines(text_blocks(path), origin, limits.TABLE_LINE_BYTES)):
        cells = cells_of(line.strip(" "))
        if not any(cells):
            continue
        numeric = len(cells) > 2 and all(re.fullmatch(_NUMBER, cell) for cell in cells[1:3])
        if not (numeric and cells[0] in lengths):
            header = first and len(cells) > 2 and re.search("(?i)start|begin|from", cells[1])
            if header or re.match(r'\s*"?(#|(track|browser)\b)', line):
                continue
        first = False
        if not numeric:
            raise InputError(
                f"{origin}, line {number}: expected BED (sequence, start, end), not {quote(line)}"
            )
        start, end = (int(cell.replace(",", "")) for cell in cells[1:3])
        try:
            region = checked_region(cells[0], start, end, lengths)
        except InputError as error:
            raise InputError(f"{origin}, line {number}: {error}") from None
        yield region
