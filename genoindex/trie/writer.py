"""Writes a trie's tables from sorted suffixes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import IO

import numpy as np

from genoindex.arrays import Bytes, Words, bytes_of, ints_of, steps
from genoindex.trie._pages import PageWriter
from genoindex.trie.geometry import PAGE_INFO_BYTES, Geometry, Layer

EDGE_MASK = (1 << 40) - 1
_BLOCK = 1 << 20


class TrieWriter:
    """Layers grow side by side but are stored one after another, so each waits in a spool."""

    def __init__(self, geometry: Geometry, new_spool: Callable[[], IO[bytes]]) -> None:
        self._geometry = geometry
        self._writer = PageWriter(geometry.height, geometry.capacity)
        self._buffers = {
            "pages": self._writer.pages,
            "page-info": self._writer.page_info,
            "terminals": self._writer.terminals,
        }
        self._spools: dict[str, list[IO[bytes]]] = {name: [] for name in self._buffers}
        self._new_spool = new_spool
        self._waiting: Words = np.empty(0, np.uint64)

    def add_strings(self, strings: Words, lengths: Bytes) -> None:
        """Sorted bit strings, to be stored whole as in the paper."""
        self._writer.add_strings(strings, lengths)

    def add_keys(self, keys: Words) -> None:
        """The next sorted keys, to be pruned."""
        bucket = self._geometry.bucket
        for start, end in steps(0, len(keys), _BLOCK):
            # Only the few keys at the seam are copied.
            head = keys[start : min(end, start + 2 * bucket)]
            seam = np.concatenate([self._waiting, head])
            self._waiting = seam[self._writer.add_keys(seam, bucket, False) :]
            if start + len(head) < end:
                rest = keys[start + len(head) - len(self._waiting) : end]
                self._waiting = rest[self._writer.add_keys(rest, bucket, False) :].copy()
            self._drain()

    def finish(self, write: Callable[[str, Bytes], None]) -> tuple[list[Layer], int]:
        """Write the tables. Returns the layers, and how many at the top are complete."""
        self._writer.add_keys(self._waiting, self._geometry.bucket, True)
        totals = self._writer.finish()
        self._drain()
        layers: list[Layer] = []
        row = terminal_offset = directory_offset = complete = 0
        for number, (edges_in, edges_out) in enumerate(totals):
            pages = self._spools["page-info"][number].tell() // PAGE_INFO_BYTES - 1
            shift = max(0, (edges_in // pages).bit_length() - 2)  # a few entries for each page
            layers.append(Layer(row, pages, terminal_offset, directory_offset, shift))
            row += pages + 1
            terminal_offset += self._spools["terminals"][number].tell()
            directory_offset -= -edges_in >> shift
            complete += edges_out == 1 << self._geometry.height * (number + 1)
        for name, spools in self._spools.items():
            for spool in spools:
                for block in _blocks(spool):
                    write(name, bytes_of(block))
        for layer, spool in zip(layers, self._spools["page-info"], strict=True):
            for entries in _directory(spool, layer.directory_shift):
                write("page-directory", entries)
        return layers, complete

    def _drain(self) -> None:
        for layer, rows in enumerate(self._writer.page_info):
            if rows.size:
                for name, spools in self._spools.items():
                    spools.extend(self._new_spool() for _ in range(len(spools), layer + 1))
                    spools[layer].write(self._buffers[name][layer].drain())


def _blocks(spool: IO[bytes]) -> Iterator[bytes]:
    spool.seek(0)
    return iter(lambda: spool.read(_BLOCK), b"")


def _directory(page_info: IO[bytes], shift: int) -> Iterator[Bytes]:
    """The page that every 2**shift-th edge into the layer enters."""
    done = 0
    for block in _blocks(page_info):
        words = ints_of(block)[:: PAGE_INFO_BYTES // 8]
        before, roots = words & EDGE_MASK, words >> 52
        entries = (-before >> shift) - (-(before + roots) >> shift)
        yield np.arange(done, done + len(words), dtype=np.uint32).repeat(entries).view(np.uint8)
        done += len(words)
