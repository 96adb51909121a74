"""Builds one segment from a stream of sequences."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable, Iterable
from contextlib import ExitStack, closing
from typing import IO, NamedTuple

import numpy as np

from genoindex import limits
from genoindex.arrays import bytes_of, steps
from genoindex.errors import os_errors, whole_number
from genoindex.parallel import Workers, thread_count
from genoindex.progress import progress_bar
from genoindex.sequence.packer import Places, TextPacker
from genoindex.sequence.text import SIDE_TABLES, Chunk, PackedText
from genoindex.storage import budget
from genoindex.storage.container import PART_SHIFT, ContainerWriter
from genoindex.storage.manifest import SegmentEntry
from genoindex.storage.segment import TRIE_TABLES
from genoindex.trie.geometry import Geometry, position_bits
from genoindex.trie.sort import SuffixSort, suffix_count
from genoindex.trie.writer import TrieWriter

_DISK_CHECK_BASES = 1 << 25
_BYTES_A_SPAN = 48  # the cuts of the text, and what is derived from them


class Settings(NamedTuple):
    sample: int = 1
    memory: int = budget.parse_size(budget.DEFAULT_MEMORY)
    threads: int | None = None
    progress: bool = False
    geometry: Geometry = Geometry()
    part_shift: int = PART_SHIFT
    sort_capacity: int | None = None  # overrides what `memory` allows

    @classmethod
    def checked(cls, sample: int, memory: str | int, threads: int | None, bar: bool) -> Settings:
        thread_count(threads)
        sample = whole_number("sample", sample, 1, limits.SAMPLE)
        return cls(sample, budget.parse_size(memory), threads, bar)


def build_segment(
    folder: str,
    chunks: Iterable[Chunk],
    settings: Settings,
    accept: Callable[[PackedText, Places], bool] = lambda text, _: True,
) -> SegmentEntry | None:
    """`accept` sees the text before the long work starts, and may decline or refuse it."""
    with os_errors(f"write in {folder}"), tempfile.TemporaryFile(dir=folder) as spool:
        packer, checked = TextPacker(spool), 0
        with progress_bar(settings.progress, "reading") as advance:
            for chunk in chunks:
                packer.add(chunk)
                advance(len(chunk.codes))
                if packer.length > checked + _DISK_CHECK_BASES:
                    checked = packer.length
                    suffixes = (checked - packer.ambiguous_bases()) // settings.sample
                    budget.check_disk(folder, checked, suffixes, settings.sample, read_all=False)
        text = packer.finish()
        return write_segment(folder, text, settings) if accept(text, packer.places) else None


def write_segment(folder: str, text: PackedText, settings: Settings) -> SegmentEntry:
    sample = settings.sample
    suffixes = suffix_count(text, sample)
    budget.check_disk(folder, text.length, suffixes, sample)
    path = os.path.join(folder, f"segment-{os.urandom(8).hex()}.mdb")
    with ExitStack() as stack:

        def new_spool() -> IO[bytes]:
            return stack.enter_context(tempfile.TemporaryFile(dir=folder))

        container = stack.enter_context(closing(ContainerWriter(path, settings.part_shift)))
        for name in SIDE_TABLES:
            container.write_whole(name, text.load(name))
        for start, end in steps(0, text.bases.size, min(text.bases.part_size, 1 << 22)):
            container.append("text", bytes_of(text.bases.window(start, end)))
        trie = TrieWriter(settings.geometry, new_spool)
        if suffixes:
            _sort_into(container, trie, text, suffixes, settings)
        layers, complete_layers = trie.finish(container.append)
        facts = {
            "sequences": text.count,
            "bases": text.length,
            "sample": sample,
            "suffixes": suffixes,
            "position_bits": position_bits(text.length, sample),
            "geometry": settings.geometry._asdict(),
            "complete_layers": complete_layers,
            "layers": [layer._asdict() for layer in layers],
        }
        return container.finish(facts, ("text", *TRIE_TABLES))


def _sort_into(
    container: ContainerWriter,
    trie: TrieWriter,
    text: PackedText,
    suffixes: int,
    settings: Settings,
) -> None:
    held = sum(len(text.load(name)) for name in SIDE_TABLES) + _BYTES_A_SPAN * len(text.spans[0])
    capacity = settings.sort_capacity or budget.sort_capacity(settings.memory, held, suffixes)
    shared_byte = np.zeros(1, np.uint8)
    with (
        Workers(settings.threads) as workers,
        progress_bar(settings.progress, "indexing", suffixes * settings.sample) as advance,
    ):
        for keys, positions in SuffixSort(text, settings.sample, capacity, workers).runs():
            positions[:1] |= shared_byte
            shared_byte = positions[-1:].copy()
            container.append("positions", positions[:-1])
            trie.add_keys(keys)
            advance(len(keys) * settings.sample)
    container.append("positions", shared_byte)
