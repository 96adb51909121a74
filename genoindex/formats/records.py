"""Reads FASTA and FASTQ as a stream of chunks."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from genoindex import limits
from genoindex.arrays import Bytes, bytes_of, ints_of
from genoindex.errors import InputError
from genoindex.formats._records import Fault, RecordParser
from genoindex.formats.source import decode
from genoindex.sequence.alphabet import why_not_a_base
from genoindex.sequence.strings import Strings
from genoindex.sequence.text import Chunk, place


def read_records(blocks: Iterable[bytes], origin: str, table: Bytes) -> Iterator[Chunk]:
    parser = RecordParser(table, limits.HEADER_BYTES)
    for block in blocks:
        if fault := parser.feed(block):
            raise InputError(f"{place(origin, parser.line)}: {_cause(fault, block, parser)}")
        names, descriptions = _headers(parser)
        codes, starts, lines = bytes_of(parser.codes), ints_of(parser.starts), ints_of(parser.lines)
        yield check_names(Chunk(codes, starts, names, descriptions, origin, lines))
    if parser.inside_fastq_record:
        raise InputError(
            f"{place(origin, parser.line - 1)}: the last FASTQ record is truncated; "
            "get the file again"
        )
    if not parser.records:
        raise InputError(f"{origin}: the file is empty, or holds no sequence")


def check_names(chunk: Chunk) -> Chunk:
    lengths = chunk.names.lengths
    if len(lengths) and lengths.max() > limits.NAME_BYTES:
        raise InputError(
            f"{place(chunk.origin, int(chunk.lines[lengths.argmax()]))}: the name is longer than "
            f"the limit of {limits.NAME_BYTES:,} bytes; is the sequence on the header's line?"
        )
    return chunk


def split_header(header: str) -> tuple[str, str]:
    name, description = [*header.strip().split(None, 1), "", ""][:2]
    return name, description


def _headers(parser: RecordParser) -> tuple[Strings, Strings]:
    names = Strings(bytes_of(parser.names), ints_of(parser.name_offsets))
    descriptions = Strings(bytes_of(parser.descriptions), ints_of(parser.description_offsets))
    if max(names.content.max(initial=0), descriptions.content.max(initial=0)) < 128:
        return names, descriptions
    # The kernel knows only ASCII spaces, and a no-break space ends a name too.
    pairs = zip(names.raw_list(), descriptions.raw_list(), strict=True)
    split = [split_header(decode(b" ".join(pair))) for pair in pairs]
    return Strings.of(name for name, _ in split), Strings.of(rest for _, rest in split)


def _cause(fault: Fault, block: bytes, parser: RecordParser) -> str:
    if fault == Fault.NO_HEADER:
        if parser.records:
            return "a FASTQ record must start with '@'; is the quality line above too long?"
        return "expected a FASTA header ('>name') or a FASTQ header ('@name')"
    if fault == Fault.LONG_LINE:
        return f"the header or comment is longer than the limit of {limits.HEADER_BYTES:,} bytes"
    if fault == Fault.QUALITY_LENGTH:
        return "a FASTQ record needs a '+' line and as many qualities as letters"
    letter = decode(block[parser.fault_at : parser.fault_at + 80].partition(b"\n")[0])[0]
    if letter in ">\ufeff":
        return "a header is glued onto a sequence line; put a line break before the '>'"
    return why_not_a_base(letter)
