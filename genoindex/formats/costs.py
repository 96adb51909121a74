"""Reads a cost matrix: a header row of letters, then a row for each letter, with - for the gap."""

from genoindex import limits
from genoindex.errors import InputError, quote
from genoindex.formats.source import cells_of, lines_of, origin_of, text_blocks, whole_lines

SYMBOLS = "ACGT-"
_ALIASES = {"U": "T", "GAP": "-", "\u2013": "-", "\u2212": "-", "_": "-", "*": "-"}
_MOST_LINES = 10_000


def symbol_of(label: object) -> str | None:
    text = str(label).strip().strip("'").upper()
    text = _ALIASES.get(text, text)
    return text if len(text) == 1 and text in SYMBOLS else None


def read_costs(path: str) -> dict[tuple[str, str], float]:
    origin = origin_of(path)
    columns: list[str] = []
    costs: dict[tuple[str, str], float] = {}
    for number, line in lines_of(whole_lines(text_blocks(path), origin, limits.TABLE_LINE_BYTES)):
        where = f"{origin}, line {number}"
        if number > _MOST_LINES:
            raise InputError(f"{where}: too many lines for a cost matrix")
        spaced = line.split()
        aligned = len(spaced) > 2 and ";" not in line and not spaced[0].endswith(",")
        cells = spaced if aligned and "\t" not in line and "," not in spaced[0] else cells_of(line)
        while cells and not cells[0]:
            del cells[0]
        if not cells or cells[0].startswith(("#", "track", "sep=")):
            continue
        if not columns:
            columns = _header(cells, where)
            continue
        row = symbol_of(cells[0])
        if row is None or len(cells) <= len(columns):
            raise InputError(
                f"{where}: expected one of {' '.join(SYMBOLS)} and {len(columns)} costs, "
                f"not {quote(line)}"
            )
        if (row, columns[0]) in costs:
            raise InputError(f"{where}: a second row for {row}")
        for column, cell in zip(columns, cells[1:], strict=False):
            costs[row, column] = _cost(cell, row == column, where)
        if any(cell[:1].isdigit() for cell in cells[len(columns) + 1 : len(columns) + 2]):
            raise InputError(f"{where}: more costs than the header has letters")
    if not costs:
        raise InputError(f"{origin}: no cost matrix found; start with the row `A C G T -`")
    return costs


def _header(cells: list[str], where: str) -> list[str]:
    """Empty for a title."""
    symbols = [symbol_of(cell) for cell in cells]
    if symbols[0] and any(cell[:1].isdigit() for cell in cells[1:]):
        raise InputError(f"{where}: the matrix needs a header row, such as `A C G T -`")
    if not symbols[0] or symbols[0] in symbols[1:]:
        del symbols[0]  # a label in the corner
    columns = [symbol for symbol in symbols[: [*symbols, None].index(None)] if symbol]
    if len(set(columns)) < len(columns):
        raise InputError(f"{where}: a letter stands twice in the header")
    return columns if len(columns) > 1 else []


def _cost(cell: str, diagonal: bool, where: str) -> float:
    if diagonal and cell in ("", "-"):
        return 0.0
    try:
        cost = float(cell.replace(",", "."))
    except ValueError:
        cost = -1
    if not 0 <= cost < float("inf") or (diagonal and cost):
        wanted = "0, for a letter against itself" if diagonal else "a cost of 0 or more"
        raise InputError(f"{where}: expected {wanted}, not {quote(cell)}")
    return cost
