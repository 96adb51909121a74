"""Opens a FASTA file through its `.fai`, but only if that still describes the file."""

from __future__ import annotations

import os
from typing import IO, TYPE_CHECKING

from genoindex import limits

if TYPE_CHECKING:
    from pyfaidx import Fasta


def open_indexed(path: str) -> Fasta | None:
    """None where the file must be streamed instead. Nothing is written beside it."""
    if not indexed_lengths(path):
        return None
    from pyfaidx import Fasta

    return Fasta(path, as_raw=True, rebuild=False, build_index=False)


def indexed_lengths(path: str) -> dict[str, int]:
    """The lengths in a sound `.fai`; empty if there is none."""
    if not os.path.isfile(path) or path.lower().endswith(("gz", ".bz2", ".zip", ".z")):
        return {}
    try:
        if os.path.getmtime(f"{path}.fai") < os.path.getmtime(path):
            return {}
        with open(f"{path}.fai", "rb") as index, open(path, "rb") as fasta:
            return _follow(index, fasta)
    except (OSError, ValueError, ZeroDivisionError):
        return {}


def _follow(index: IO[bytes], fasta: IO[bytes]) -> dict[str, int]:
    """Each header must stand exactly where the record before it is said to end."""
    lengths: dict[str, int] = {}
    for row in index:
        name, *numbers = row.split(b"\t")
        length, offset, line_bases, line_bytes = map(int, numbers)
        header = fasta.readline(limits.HEADER_BYTES)
        if header.split()[:1] != [b">" + name] or fasta.tell() != offset or not header.isascii():
            return {}
        if name.decode() in lengths or len(fasta.readline(line_bytes).strip()) != line_bases:
            return {}
        lines, rest = divmod(length - 1, line_bases)
        fasta.seek(offset + lines * line_bytes + rest)
        if len(fasta.readline(4).strip()) != 1:
            return {}
        lengths[name.decode()] = length
    return {} if fasta.read(1) else lengths
