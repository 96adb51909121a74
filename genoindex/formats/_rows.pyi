from genoindex._native import Buffer
from genoindex.arrays import Ints
from genoindex.sequence.strings import Strings

def format_rows(
    columns: list[tuple[bytes, Ints, Strings | None]], ending: bytes, rows: int, json: bool
) -> Buffer: ...
