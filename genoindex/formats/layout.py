"""Works out how a table of patterns is laid out, from its first lines.

A header must not become a pattern, and a mistyped pattern must not be dropped as a header.
So a leading row is skipped only on positive evidence, and whatever remains in doubt is refused.
"""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from genoindex import limits
from genoindex.errors import InputError, quote, warn
from genoindex.sequence.patterns import tidy

Row = tuple[int, list[str]]  # the number of its first line, and its cells

_SEQUENCE_WORDS = (
    r"s[eé][qkc]\w*|(?:pattern|motif|oligo|base|spacer|k?mer)\w*|(?:[cgm]|sg|cr)?[dr]na"
)
_OTHER_WORDS = (
    r"(?:primer|probe|guide|barcode|site|target|adapt[eo]r|quer[yi]|forward|reverse|protospacer"
    r"|name|nom|label|title|enzyme|sample|gene|list|table|sheet|recognition|amorce)\w*"
    r"|id|fwd|rev|sep|index|strand|data|tags"
)
_NAME_WORDS = r"name|nom(?:bre|e)?|id|label"
_HEADER_DEPTH = 10


class Layout(NamedTuple):
    separator: str | None  # None: a pattern a line
    pattern_column: int
    name_column: int | None
    first_line: int  # of the data


def _has_word(cell: str, words: str) -> bool:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", cell[:200])
    return any(re.fullmatch(words, word.lower()) for word in re.findall(r"[^\W\d_]+", spaced))


def _share(cell: str, letters: str) -> float:
    text = tidy(cell)[:1000].upper()
    return sum(letter in letters for letter in text) / max(1, len(text))


def _is_valid(cell: str) -> bool:
    return _share(cell, "ACGTUMRWSYKVHDBN") == 1


def _is_heading(cell: str) -> bool:
    return _has_word(cell, f"{_SEQUENCE_WORDS}|{_OTHER_WORDS}") and not (
        len(tidy(cell)) > 8 and _share(cell, "ACGTU") >= 0.75
    )


def _looks_like_dna(cell: str) -> bool:
    """Also when it is mistyped."""
    if _is_heading(cell):
        return False
    shouted = cell.isupper() and " " not in cell and _share(cell, "ACGTUMRWSYKVHDBNXI") >= 0.7
    return _is_valid(cell) or (len(cell) > 2 and (_share(cell, "ACGTUN") >= 0.6 or shouted))


def _is_comment(line: str, separator: str | None) -> bool:
    """`#1` is a name."""
    return bool(re.match(r"\s*#(?!\d)", line)) or (line.startswith(";") and separator != ";")


def split_rows(
    lines: Iterable[tuple[int, str]], separator: str | None, origin: str
) -> Iterator[Row]:
    """Rows that are not blank or comments."""
    if separator in (None, " "):
        for number, line in lines:
            cells = line.split(None, 1) if separator else [line.strip().strip('"').strip()]
            if any(cells) and not _is_comment(line, separator):
                yield number, cells
        return
    csv.field_size_limit(max(csv.field_size_limit(), 2 * limits.PATTERN_LENGTH))
    numbers: list[int] = []

    def texts() -> Iterator[str]:
        for number, line in lines:
            if numbers or not _is_comment(line, separator):
                numbers.append(number)
                yield line + "\n"

    try:
        for cells in csv.reader(texts(), delimiter=str(separator), skipinitialspace=True):
            # A quote that never closes would swallow the rows after it.
            if len(numbers) > 1 and _holds_rows(cells, str(separator)):
                raise csv.Error("a quote is not closed")
            cells = [cell.strip() for cell in cells]
            if any(cells):
                yield numbers[0], cells
            numbers.clear()
    except csv.Error as error:
        raise InputError(f"{origin}, line {numbers[0]}: {error}; mend the row") from None


def _holds_rows(cells: list[str], separator: str) -> bool:
    return any(
        len(part) > 3 and _is_valid(part) and _share(part, "ACGTUN") >= 0.6
        for cell in cells
        for line in cell.split("\n")[1:]
        if separator in line
        for part in line.split(separator)
    )


def _choose_separator(lines: list[tuple[int, str]]) -> str | None:
    def rows_with_dna(separator: str) -> int:
        rows = (line.split(separator) for _, line in lines if not _is_comment(line, separator))
        cells = ([cell.strip('" ') for cell in row] for row in rows if len(row) > 1)
        return sum(any(_looks_like_dna(c) and not c.istitle() for c in row) for row in cells)

    best = max("\t;,", key=rows_with_dna)
    if rows_with_dna(best):
        return best
    rows = [cells for _, cells in split_rows(lines, " ", "")]
    named = sum(len(row) == 2 and _is_name(row[0]) and _is_valid(row[1]) for row in rows)
    return " " if 2 * named > len(rows) - sum(map(_is_header_row, rows)) else None


def _is_name(word: str) -> bool:
    """Whether the first word of a line names the pattern, and is not its beginning."""
    return bool(tidy(word)) and (not _looks_like_dna(word) or (word.istitle() and len(word) > 2))


def _choose_columns(rows: list[Row], header: list[str], origin: str) -> tuple[int, int | None]:
    weights: Counter[int] = Counter()
    for _, cells in rows:
        for column, cell in enumerate(cells):
            if _looks_like_dna(cell) and (len(cells) > 1 or len(rows) == 1):
                weights[column] += min(len(cell), 4)
    top = max(weights.values(), default=0)
    likely = sorted(column for column, weight in weights.items() if 2 * weight > top)
    headed = [
        column
        for column, cell in enumerate(header)
        if _has_word(cell, _SEQUENCE_WORDS) and not _has_word(cell, _NAME_WORDS)
    ]
    # The second column is the pattern unless another clearly is.
    choices = [c for c in headed if c in likely] or [c for c in likely if c] or likely or [0]
    column = choices[0]
    if others := [c + 1 for c in likely if c > column and weights[c] >= 4 * len(rows)]:
        warn(f"{origin}: column {column + 1} is searched; column {others[0]} also holds sequences")
    named = [c for c, cell in enumerate(header) if c != column and _has_word(cell, _NAME_WORDS)]
    named.sort(key=lambda c: not _has_word(header[c], "name"))
    filled = (
        c
        for c in range(column or (0 if header else 2))
        if c != column and any(c < len(cells) and cells[c] for _, cells in rows)
    )
    return column, named[0] if named else next(filled, None)


def _is_header_row(cells: list[str]) -> bool:
    headings = sum(map(_is_heading, cells))
    data = [cell for cell in cells if _looks_like_dna(cell)]
    # "tag" is a column's name beside "name", but a pattern anywhere else.
    if [cell.lower() for cell in data] == ["tag"] and data != ["TAG"]:
        return any(re.fullmatch(_NAME_WORDS, cell.lower()) for cell in cells)
    filled = [cell for cell in cells if cell]
    if len(filled) == 1 and len(cells) > 1 and re.fullmatch(r"\S*\d", filled[0]):
        return False  # a name such as primer1, whose pattern is missing
    if len(filled) > 1 and headings == 1 and re.search(r"\d$", filled[0]):
        return False  # the same, with something else in the pattern's place
    return headings > 0 and all(len(cell) < 3 or cell.istitle() for cell in data)


def _is_title(cells: list[str]) -> bool:
    words = " ".join(cells).split()
    spelled = [cell for cell in cells if _looks_like_dna(cell)]
    return len(words) > 1 and sum(map(bool, cells)) == 1 and not spelled


def detect_layout(lines: list[tuple[int, str]], origin: str) -> Layout:
    separator = _choose_separator(lines)
    rows = list(split_rows(lines, separator, origin))
    header: list[str] = []
    skipped = 0
    for count, (_, cells) in enumerate(rows[:_HEADER_DEPTH], 1):
        if _is_header_row(cells):
            header, skipped = cells, count
        elif _is_title(cells):
            skipped = count if skipped == count - 1 else skipped
        elif any(_looks_like_dna(cell) and not cell.istitle() for cell in cells):
            break
    for number, cells in rows[:skipped]:
        if cells is not header:
            warn(f"{origin}, line {number}: {quote(' '.join(cells).strip())} is taken as a title")
    rows = rows[skipped:]
    if not rows:
        return Layout(separator, 0, None, lines[-1][0] + 1 if lines else 1)
    column, name_column = _choose_columns(rows, header, origin)
    number, cells = rows[0]
    first = cells[min(column, len(cells) - 1)]
    wordlike = len(first) > 2 and first.istitle() and _share(first, "ACGT") < 1
    if not header and wordlike and _is_valid(first):
        raise InputError(
            f"{origin}, line {number}: {quote(first)} may be a heading or a pattern; "
            "write it in capitals, or put # before it"
        )
    return Layout(separator, column, name_column, number)
