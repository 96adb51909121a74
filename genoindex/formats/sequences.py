"""The one reader of sequences: files, a `pyfaidx.Fasta`, or a mapping of names to letters."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from genoindex.arrays import offsets_of, steps
from genoindex.errors import GenoindexError, InputError, UsageError, os_errors, path_text, quote
from genoindex.formats.records import check_names, read_records, split_header
from genoindex.formats.source import compression_of, origin_of, text_blocks
from genoindex.sequence.alphabet import TEXT_CODES
from genoindex.sequence.patterns import encode_text
from genoindex.sequence.regions import unknown_sequence
from genoindex.sequence.strings import Strings
from genoindex.sequence.text import CHUNK_BASES, Chunk, place

if TYPE_CHECKING:
    from pyfaidx import Fasta

Path: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = "Path | Mapping[str, str | bytes] | Fasta"
Sources: TypeAlias = "Source | Iterable[Source]"

_NAMES_KEPT_FOR_HINTS = 20_000


def _is_fasta_object(source: object) -> bool:
    return "pyfaidx" in sys.modules and isinstance(source, sys.modules["pyfaidx"].Fasta)


def source_list(sources: Sources) -> list[Any]:
    """Each a path as `str`, a mapping or a `Fasta`."""
    single = isinstance(sources, str | bytes | Mapping) or _is_fasta_object(sources)
    listed = list(sources) if isinstance(sources, Iterable) and not single else [sources]
    if not listed:
        raise UsageError("no input was given")
    return [
        source if isinstance(source, Mapping) or _is_fasta_object(source) else path_text(source)
        for source in listed
    ]


def path_of(source: Any) -> str | None:
    if isinstance(source, Mapping):
        return None
    return source if isinstance(source, str) else str(source.filename)


def file_stem(path: str) -> str:
    """`genomes/a.1.fa.gz` gives `a.1`."""
    name = "stdin" if path == "-" else os.path.basename(path.rstrip("/"))
    name = re.sub(r"\.(gz|bgz|bz2|xz|zst)$", "", name, flags=re.IGNORECASE)
    return re.sub(r"\s", "_", os.fsencode(os.path.splitext(name)[0]).decode(errors="replace"))


def estimated_bases(sources: list[Any]) -> int:
    """From the sizes of files, before reading them; 0 for what has no size."""
    total = 0
    for path in map(path_of, sources):
        if path and os.path.isfile(path):
            with os_errors(f"read {path}", InputError), open(path, "rb") as file:
                total += os.path.getsize(path) * (4 if compression_of(file.read(8)) else 1)
    return total


class Selection:
    """The names asked for with `only`, and which of them have been met."""

    def __init__(self, names: Iterable[str] | str) -> None:
        self.names = dict.fromkeys([names] if isinstance(names, str) else map(str, names))
        self.met: set[str] = set()
        self.others: list[str] = []
        if not self.names:
            raise UsageError("only= names no sequence")

    def wants(self, name: str, prefix: str) -> bool:
        forms = self.names.keys() & {name, prefix + name}
        self.met |= forms
        if not forms and len(self.others) < _NAMES_KEPT_FOR_HINTS:
            self.others.append(name)
        return bool(forms)

    def check_all_met(self) -> None:
        for name in self.names:
            if name not in self.met:
                raise unknown_sequence(name, [*self.others, *self.met])


def read_sequences(
    sources: list[Any], selection: Selection | None = None, prefix_names: bool = False
) -> Iterator[Chunk]:
    for source in sources:
        path = path_of(source)
        if prefix_names and path is None:
            raise UsageError("prefix_names needs files, since it uses their names")
        prefix = f"{file_stem(path)}#" if path and prefix_names else ""

        def wanted(name: str, prefix: str = prefix) -> bool:
            return selection is None or selection.wants(name, prefix)

        if isinstance(source, Mapping):
            chunks = _read_mapping(source, wanted)
        elif not isinstance(source, str):
            chunks = _read_fasta_object(source, list(filter(wanted, source.keys())))
        elif selection is None:
            chunks = read_records(text_blocks(source), origin_of(source), TEXT_CODES)
        else:
            chunks = _read_chosen(source, wanted)
        for chunk in chunks:
            lengths = chunk.names.lengths
            if not lengths.all():
                where = place(chunk.origin, int(chunk.lines[lengths.argmin()]))
                raise InputError(f"{where}: a sequence has no name; give it one")
            if prefix:
                names = Strings.of(prefix + name for name in chunk.names.to_list())
                chunk = chunk._replace(names=names)
            yield chunk


def _read_mapping(source: Mapping[Any, Any], wanted: Callable[[str], bool]) -> Iterator[Chunk]:
    if not source:
        raise InputError("the mapping holds no sequence")
    items = iter(source.items())
    while batch := list(islice(items, 1 << 12)):
        headers, parts, size = [], [], 0
        for number, (header, letters) in enumerate(batch, 1):
            name, description = split_header(str(header).encode(errors="replace").decode())
            if wanted(name):
                headers.append((name, description))
                parts.append(encode_text(letters, TEXT_CODES, f"sequence {quote(name)}"))
                size += len(parts[-1])
            if parts and (size >= CHUNK_BASES or number == len(batch)):
                starts = offsets_of(np.array([len(part) for part in parts]))[:-1]
                names, descriptions = map(Strings.of, zip(*headers, strict=True))
                codes, lines = np.concatenate(parts), np.zeros_like(starts)
                yield check_names(Chunk(codes, starts, names, descriptions, "the mapping", lines))
                headers, parts, size = [], [], 0


def _read_fasta_object(fasta: Fasta, names: list[str]) -> Iterator[Chunk]:
    origin = str(fasta.filename)
    try:
        for key in names:
            record = fasta[key]
            # pyfaidx cannot find a header again in a compressed file.
            header = key if origin.endswith(("gz", ".bgz")) else record.long_name
            name, description = split_header(str(key))[0], split_header(header)[1]
            yield check_names(Chunk.of(np.empty(0, np.uint8), origin, name, description))
            for start, end in steps(0, len(record), CHUNK_BASES):
                what = f"{origin}, sequence {quote(name)}"
                codes = encode_text(str(record[start:end]), TEXT_CODES, what, start)
                if len(codes) != end - start:
                    raise InputError(f"{what} does not match its .fai; delete that file")
                yield Chunk.of(codes, origin)
    except (GenoindexError, MemoryError):
        raise
    except Exception as error:  # pyfaidx has no common base for its errors
        raise InputError(f"{origin}: pyfaidx cannot read it ({error})") from error


def _read_chosen(path: str, wanted: Callable[[str], bool]) -> Iterator[Chunk]:
    from genoindex.formats.faidx import open_indexed

    if (fasta := open_indexed(path)) is not None:
        with fasta:
            yield from _read_fasta_object(fasta, list(filter(wanted, fasta.keys())))
        return
    chunks = read_records(text_blocks(path), origin_of(path), TEXT_CODES)
    yield from keep_records(chunks, lambda chunk: map(wanted, chunk.names.to_list()))


def keep_records(
    chunks: Iterable[Chunk], choose: Callable[[Chunk], Iterable[bool]]
) -> Iterator[Chunk]:
    """`choose` says, for each record that starts in a chunk, whether to keep it."""
    keeping = False
    for chunk in chunks:
        keep = np.array([keeping, *choose(chunk)])
        keeping = keep[-1]
        edges = np.concatenate([[0], chunk.starts, [len(chunk.codes)]])
        kept = Strings.cut_from(chunk.codes, edges[:-1][keep], edges[1:][keep])
        chosen = np.flatnonzero(keep[1:])
        yield chunk._replace(
            codes=kept.content,
            starts=kept.offsets[int(keep[0]) : -1],
            names=chunk.names.take(chosen),
            descriptions=chunk.descriptions.take(chosen),
            lines=chunk.lines[chosen],
        )
