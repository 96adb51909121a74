"""Opens whatever a user brings, and gives its text with LF line ends. Every reader starts here."""

from __future__ import annotations

import codecs
import io
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from itertools import chain
from typing import IO, Any, Literal

from genoindex.errors import InputError, os_errors, warn

BLOCK_BYTES = 1 << 21
_HEAD_BYTES = 1024
_COMPRESSIONS: dict[bytes, Literal["gz", "bz2", "xz", "zst"]] = {
    b"\x1f\x8b": "gz",
    b"\xfd7zXZ\0": "xz",
    b"\x28\xb5\x2f\xfd": "zst",
    b"\x50\x2a\x4d\x18": "zst",
    **{b"BZh%d" % level: "bz2" for level in range(1, 10)},
}
_BGZF_END = bytes.fromhex("1f8b08040000000000ff0600424302001b0003000000000000000000")
_STRAY_BYTES = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}
_BINARY_FORMATS = {
    b"BAM\1": "a BAM file; convert it with `samtools fasta`",
    b"CRAM\2": "a CRAM file; convert it with `samtools fasta`",
    b"CRAM\3": "a CRAM file; convert it with `samtools fasta`",
    b"\x43\x27\x41\x1a": "a 2bit file; convert it with `twoBitToFa`",
    b"\x1a\x41\x27\x43": "a 2bit file; convert it with `twoBitToFa`",
    b"PK\3\4": "a zip archive or an Excel workbook; unpack it, or save it as text",
    b"\xd0\xcf\x11\xe0": "an Excel or Word file; save it as text",
    b"%PDF": "a PDF file",
}
_TEXT_FORMATS = {
    (b"LOCUS  ",): "a GenBank file; export it as FASTA",
    (b"ID   ",): "an EMBL file; export it as FASTA",
    (b"@HD\t", b"@SQ\t"): "a SAM file; convert it with `samtools fasta`",
    (b"##FILEFORMAT=VCF",): "a VCF file",
    (b"##GFF",): "a GFF file",
    (b"{\\RTF",): "an RTF document; save it as plain text",
    (b"<!", b"<HTML", b"<HEAD", b"<BODY", b"<?XML"): "HTML or XML, perhaps from a failed download",
}


def origin_of(path: str) -> str:
    return "standard input" if path == "-" else path


def compression_of(head: bytes) -> Literal["gz", "bz2", "xz", "zst"] | None:
    return next((name for magic, name in _COMPRESSIONS.items() if head.startswith(magic)), None)


class _Replayed(io.RawIOBase):
    """A stream with the bytes that were read to recognise it put back in front."""

    def __init__(self, head: bytes, rest: IO[bytes]) -> None:
        self._head, self._rest = head, rest
        self.tail = b""

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._head[: len(buffer)] or self._rest.read(len(buffer))
        self._head = self._head[len(data) :]
        self.tail = (self.tail + data[-len(_BGZF_END) :])[-len(_BGZF_END) :]
        buffer[: len(data)] = data
        return len(data)


def _decompressed(stream: IO[bytes], origin: str, depth: int = 0) -> Iterator[bytes]:
    head = stream.read(_HEAD_BYTES)
    compression = compression_of(head)
    if not compression or depth == 2:  # a browser sometimes compresses a download once more
        yield head
        yield from iter(lambda: stream.read(BLOCK_BYTES), b"")
        return
    from xopen import xopen

    replayed = _Replayed(head, stream)
    damaged = f"{origin}: the {compression} data is truncated or damaged"
    try:
        with xopen(io.BufferedReader(replayed), "rb", threads=0, format=compression) as inner:
            yield from _decompressed(inner, origin, depth + 1)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # each codec has its own exceptions
        raise InputError(f"{damaged} ({error}); get the file again") from error
    if head[:4] == _BGZF_END[:4] and head[12:14] == b"BC" and replayed.tail != _BGZF_END:
        raise InputError(f"{damaged} (bgzip's end marker is missing); get the file again")


def _wide_encoding(head: bytes) -> str | None:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    for encoding, zeros, letters in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if len(head) > 1 and not any(head[zeros:8:2]) and all(head[letters:8:2]):
            return encoding
    return None


def _as_utf8(blocks: Iterator[bytes], origin: str) -> Iterator[bytes]:
    head = next(blocks)
    for magic, what in _BINARY_FORMATS.items():
        if head.startswith(magic):
            raise InputError(f"{origin}: this is {what}")
    if head[257:262] == b"ustar" and b"\0" in head:
        raise InputError(f"{origin}: this is a tar archive; unpack it")
    if encoding := _wide_encoding(head):
        blocks = (text.encode() for text in codecs.iterdecode(chain([head], blocks), encoding))
    else:
        blocks = chain([head], blocks)
    try:
        head = next(blocks, b"").removeprefix(codecs.BOM_UTF8)
        for beginnings, what in _TEXT_FORMATS.items():
            if head.lstrip().upper().startswith(beginnings):
                raise InputError(f"{origin}: this is {what}")
        if b"\0" in head:
            raise InputError(f"{origin}: this is a binary file, not text")
        yield head
        yield from blocks
    except UnicodeError as error:
        raise InputError(f"{origin}: the {encoding} text is truncated or damaged") from error


def text_blocks(path: str) -> Iterator[bytes]:
    """The text in blocks, which may end anywhere in a line. The last ends with a line feed."""
    origin = origin_of(path)
    with os_errors(f"read {origin}", InputError), ExitStack() as stack:
        if path == "-" and not sys.stdin:
            raise InputError("standard input is closed")
        stream = sys.stdin.buffer if path == "-" else stack.enter_context(open(path, "rb"))
        after_return, line_ended = False, True
        for block in _as_utf8(_decompressed(stream, origin), origin):
            if after_return:
                block = block.removeprefix(b"\n")
            after_return = block.endswith(b"\r")
            if b"\r" in block:
                block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            if block:
                line_ended = block.endswith(b"\n")
                yield block
        if not line_ended:
            yield b"\n"


def whole_lines(blocks: Iterable[bytes], origin: str, limit: int) -> Iterator[tuple[int, bytes]]:
    """Blocks cut at line ends, each with the number of its first line."""
    partial: list[bytes] = []
    number = 1
    for block in blocks:
        end = block.rfind(b"\n") + 1
        if sum(map(len, partial)) + (block.find(b"\n") if end else len(block)) > limit:
            raise InputError(
                f"{origin}, line {number}: the line is longer than the limit of {limit:,} bytes"
            )
        if end:
            yield number, b"".join([*partial, block[:end]])
            number += block.count(b"\n")
            partial = []
        partial.append(block[end:])


def decode(raw: bytes) -> str:
    """UTF-8, with any byte that is not read as Latin-1 (as Windows extends it)."""
    try:
        return raw.decode()
    except UnicodeDecodeError:
        text = raw.decode(errors="surrogateescape")
    if re.search("[\udc80-\udcff]{3}", text):
        warn("some text is neither UTF-8 nor Latin-1, so names may be garbled; save it as UTF-8")
    return text.translate(_STRAY_BYTES)


def lines_of(blocks: Iterable[tuple[int, bytes]]) -> Iterator[tuple[int, str]]:
    for first, block in blocks:
        for number, raw in enumerate(block.split(b"\n")[:-1], first):
            yield number, decode(raw).strip("\ufeff\x1a")


def cells_of(line: str) -> list[str]:
    """A row of a small table: separated by tabs, else semicolons, commas or spaces."""
    import csv

    separator = next((mark for mark in "\t;," if mark in line), None)
    if separator is None or (separator != "\t" and re.match(r"\S+ +\d+ +\d+", line)):
        return line.split()
    if separator == "\t":  # a quote is part of a name here, unless it wraps the cell
        return [re.sub(r'^"(.*)"$', r"\1", cell.strip()) for cell in line.split("\t")]
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator))]
    except csv.Error:
        return [line]
