"""The trie's tables as Python sees them: for page dumps, statistics and `verify`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from bitarray import bitarray
from bitarray.util import ba2int

from genoindex._native import Table
from genoindex.arrays import Ints, Words, steps
from genoindex.trie.geometry import PAGE_BYTES, PAGE_INFO_BYTES, Layer, Shape
from genoindex.trie.writer import EDGE_MASK

_BLOCK_ROWS = 1 << 14


class Rows(NamedTuple):
    """Consecutive pages of a layer, with the columns of their page-info."""

    first_page: int
    pages: Words
    edges_in: Ints
    edges_out: Ints
    nodes: Ints
    roots: Ints
    first_bits: Ints
    count_bits: Ints
    terminal_offset: Ints
    base: Ints

    def leaves(self) -> Ints:
        inner = np.bitwise_count((self.pages | self.pages >> 1) & 0x5555555555555555)
        leaves: Ints = self.nodes - inner.sum(axis=1, dtype=np.int64)
        return leaves


class Page(NamedTuple):
    edges_in: int  # the paper's T
    edges_out: int  # B
    address: int
    nodes: list[str]
    terminals: list[tuple[int, int, int]]  # node, first rank, count


def _read(table: Table, start: int, end: int) -> bytes:
    return b"".join(table.window(*part) for part in steps(start, end, table.part_size))


class TrieTables:
    def __init__(self, shape: Shape, pages: Table, page_info: Table, terminals: Table) -> None:
        self._shape = shape
        self._pages, self._page_info, self._terminals = pages, page_info, terminals

    def _rows(self, layer: Layer, first: int, last: int) -> Rows:
        start, end = layer.first_row + first, layer.first_row + last
        pages = _read(self._pages, start * PAGE_BYTES, end * PAGE_BYTES)
        info = _read(self._page_info, start * PAGE_INFO_BYTES, end * PAGE_INFO_BYTES)
        one, two, terminal_offset, base = np.frombuffer(info, np.int64).reshape(-1, 4).T
        return Rows(
            first, np.frombuffer(pages, np.uint64).reshape(-1, 8),
            one & EDGE_MASK, two & EDGE_MASK, one >> 40 & 4095, one >> 52 & 4095,
            two >> 40 & 63, two >> 52 & 63, terminal_offset, base,
        )  # fmt: skip

    def blocks(self, layer: Layer) -> Iterator[Rows]:
        """All rows of a layer, the closing one too."""
        return (self._rows(layer, *block) for block in steps(0, layer.pages + 1, _BLOCK_ROWS))

    def page(self, layer_number: int, number: int) -> Page:
        layer = self._shape.layers[layer_number]
        row = self._rows(layer, number, number + 1)
        bits = bitarray(endian="little")
        bits.frombytes(row.pages.tobytes())
        nodes = [bits[at : at + 2].to01() for at in range(0, 2 * min(row.nodes[0], 256), 2)]
        leaves = [node for node, pair in enumerate(nodes) if pair == "00"]
        first_bits, width = int(row.first_bits[0]), int(row.first_bits[0] + row.count_bits[0])
        start = min(layer.terminal_offset + max(0, int(row.terminal_offset[0])), 1 << 62)
        fields = bitarray(endian="little")
        fields.frombytes(_read(self._terminals, start, start + len(leaves) * width // 8 + 1))

        def field(first: int, last: int) -> int:
            return ba2int(fields[first:last]) if fields[first:last] else 0

        terminals = [
            (
                node,
                int(row.base[0]) + field(leaf * width, leaf * width + first_bits),
                1 + field(leaf * width + first_bits, (leaf + 1) * width),
            )
            for leaf, node in enumerate(leaves)
        ]
        address = (layer.first_row + number) * PAGE_BYTES
        return Page(int(row.edges_in[0]), int(row.edges_out[0]), address, nodes, terminals)

    def bucket_sizes(self, layer: Layer, rows: Rows) -> Ints:
        """How many suffixes each leaf of these pages holds."""
        leaves = np.clip(rows.leaves(), 0, 256)
        page = np.repeat(np.arange(len(leaves)), leaves)
        leaf = np.arange(len(page)) - (np.cumsum(leaves) - leaves)[page]
        offsets = np.clip(rows.terminal_offset, 0, self._terminals.size)
        start = layer.terminal_offset + int(offsets[0])
        size = min(int(offsets[-1] - offsets[0]), len(leaves) * 4096) + 4096
        data = _read(self._terminals, start, start + size) + bytes(8)
        bit = 8 * (offsets - offsets[0])[page] + rows.first_bits[page]
        bit += leaf * (rows.first_bits + rows.count_bits)[page]
        words: Ints = np.ndarray(len(data) - 7, np.int64, data, strides=(1,))
        fields = words[np.clip(bit >> 3, 0, len(words) - 1)] >> (bit & 7)
        sizes: Ints = 1 + (fields & ((1 << rows.count_bits[page]) - 1))
        return sizes

    def first_wrong_row(self) -> tuple[int, int] | None:
        """The layer and page of the first page-info row that disagrees with the pages."""
        expected_in = 1
        for number, layer in enumerate(self._shape.layers):
            totals = np.zeros((3, 1), np.int64)
            for rows in self.blocks(layer):
                children = np.bitwise_count(rows.pages).sum(axis=1, dtype=np.int64)
                terminal_bytes = (rows.leaves() * (rows.first_bits + rows.count_bits) + 7) // 8
                added = np.array([rows.roots, children - rows.nodes + rows.roots, terminal_bytes])
                after = totals + added.cumsum(axis=1)
                stated = np.array([rows.edges_in, rows.edges_out, rows.terminal_offset])
                wrong = (stated != after - added).any(axis=0) | (added < 0).any(axis=0)
                wrong |= rows.nodes > self._shape.geometry.capacity
                if wrong.any():
                    return number, rows.first_page + int(wrong.argmax())
                totals = after[:, -1:]
            expected_out = totals[1, 0] if number + 1 < len(self._shape.layers) else 0
            if (totals[0, 0], totals[1, 0]) != (expected_in, expected_out):
                return number, layer.pages
            expected_in = int(totals[1, 0])
        return None
