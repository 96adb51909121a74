"""One segment, ready for queries: packed text, a trie, and the sequences removed from it."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from genoindex.arrays import Bytes, Flags, bytes_of
from genoindex.sequence.text import Chunk, PackedText
from genoindex.storage.container import Container
from genoindex.storage.manifest import SegmentEntry, damaged
from genoindex.trie._walk import TrieView
from genoindex.trie.geometry import Geometry, Layer, Shape

if TYPE_CHECKING:
    from genoindex.trie.tables import TrieTables

TRIE_TABLES = ("pages", "page-info", "page-directory", "terminals", "positions")


class Segment:
    """Text alone, as for a FASTA file that is searched with no index."""

    def __init__(self, text: PackedText, removed: tuple[int, ...] = ()) -> None:
        self.text = text
        self.removed = removed

    @cached_property
    def removed_bits(self) -> Bytes:
        """A bit for each sequence, lowest first; empty if none is removed."""
        if not self.removed:
            return np.empty(0, np.uint8)
        from bitarray import bitarray

        bits = bitarray(self.text.count, endian="little")
        bits[list(self.removed)] = 1
        return bytes_of(bits.tobytes())

    @cached_property
    def live(self) -> Flags:
        live = np.ones(self.text.count, np.bool_)
        live[list(self.removed)] = False
        return live

    def live_chunks(self, origin: str) -> Iterator[Chunk]:
        self.read_ahead()
        first = 0
        for last in (*sorted(self.removed), self.text.count):
            if first < last:
                yield from self.text.chunks(first, last, origin)
            first = last + 1

    def read_ahead(self) -> None:
        """Announce bulk reading."""


class StoredSegment(Segment):
    def __init__(self, folder: str, entry: SegmentEntry) -> None:
        self.entry = entry
        self.container = container = Container(folder, entry)
        facts = container.catalog

        def load(name: str) -> Bytes:
            # Kernels and NumPy trust these tables, so they are checked when first used. Case is
            # large in a soft-masked genome, and its reader is safe with any content.
            if name != "lower-case-runs":
                container.check_table(name)
            return container.array(name)

        text = PackedText(container.table("text"), facts["bases"], facts["sequences"], load)
        if max(entry.removed, default=-1) >= text.count:
            raise damaged(folder, f"its manifest removes a sequence that {entry.file} lacks")
        super().__init__(text, entry.removed)
        self.shape = Shape(
            Geometry(**facts["geometry"]), facts["sample"], facts["suffixes"],
            facts["position_bits"], facts["complete_layers"],
            [Layer(**layer) for layer in facts["layers"]],
        )  # fmt: skip

    @cached_property
    def trie(self) -> TrieView:
        return TrieView(self.shape, self.text.view, *map(self.container.table, TRIE_TABLES))

    @cached_property
    def trie_tables(self) -> TrieTables:
        from genoindex.trie.tables import TrieTables

        tables = map(self.container.table, ("pages", "page-info", "terminals"))
        return TrieTables(self.shape, *tables)

    def read_ahead(self) -> None:
        self.container.read_ahead()

    def check_walks(self) -> None:
        if self.trie.damaged:
            raise damaged(self.container.path, "its trie leads nowhere (`verify` says more)")
