"""The members of a family, packed end to end in one text on disk."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from tempfile import TemporaryFile
from typing import Any, NamedTuple

import numpy as np

from genoindex.arrays import Ints, steps
from genoindex.errors import os_errors
from genoindex.formats.sequences import file_stem, path_of, read_sequences
from genoindex.progress import Advance
from genoindex.sequence.alphabet import upper
from genoindex.sequence.packer import TextPacker, duplicate_name
from genoindex.sequence.strings import Strings
from genoindex.sequence.text import CHUNK_BASES, Chunk, PackedText
from genoindex.storage.snapshot import Snapshot, open_snapshot


class Family(NamedTuple):
    text: PackedText
    bounds: Ints  # of the members in the text
    names: Strings

    def member_at(self, positions: Ints) -> Ints:
        return self.bounds.searchsorted(positions, "right") - 1

    def with_reverse(self) -> Family:
        """Each member followed by its reverse complement, so one strand's search covers both."""
        with os_errors("write a temporary file"), TemporaryFile() as spool:
            packer = TextPacker(spool)
            for start, end in pairwise(self.bounds.tolist()):
                parts = list(steps(start, end, CHUNK_BASES))
                for reverse in (False, True):
                    for low, high in parts[::-1] if reverse else parts:
                        packer.add(self._chunk(low, high, reverse))
            return Family(packer.finish(unique_names=False), 2 * self.bounds, self.names)

    def _chunk(self, low: int, high: int, reverse: bool) -> Chunk:
        edges = self.text.starts
        first, last = edges.searchsorted([low, high], "right" if reverse else "left")
        starts = high - edges[first:last][::-1] if reverse else edges[first:last] - low
        unnamed = Strings(np.empty(0, np.uint8), np.zeros(len(starts) + 1, np.int64))
        codes = self.text.codes(low, high, reverse=reverse)
        return Chunk(codes, starts, unnamed, unnamed, "", np.zeros_like(starts))


def _chunks(source: Any) -> Iterator[Chunk]:
    if isinstance(source, str) and os.path.isdir(source):
        source = open_snapshot(source)
    return source.checked_chunks() if isinstance(source, Snapshot) else read_sequences([source])


def _member_names(sources: list[Any]) -> list[str]:
    """File stems; whole paths where those would be the same."""
    paths = [source.path if isinstance(source, Snapshot) else path_of(source) for source in sources]
    stems = [file_stem(path) if path else f"member{n}" for n, path in enumerate(paths, 1)]
    uses = Counter(stems)
    return [
        os.fsencode(path).decode(errors="replace") if path and uses[stem] > 1 else stem
        for path, stem in zip(paths, stems, strict=True)
    ]


def read_family(sources: list[Any], advance: Advance) -> Family:
    with os_errors("write a temporary file"), TemporaryFile() as spool:
        packer, bounds = TextPacker(spool), [0]
        for source in sources:
            numbers: dict[bytes, int] = {}
            for chunk in _chunks(source):
                first = packer.count
                packer.add(chunk._replace(codes=upper(chunk.codes)))  # case would only take memory
                advance(len(chunk.codes))
                for number, name in enumerate(chunk.names.raw_list(), first):
                    if (known := numbers.setdefault(name, number)) != number:
                        places = packer.places[known], packer.places[number]
                        raise duplicate_name(name.decode(), *places)
            bounds.append(packer.length)
        text = packer.finish(unique_names=False)
    if len(sources) == 1:
        return Family(text, text.starts, text.names)
    return Family(text, np.array(bounds), Strings.of(_member_names(sources)))
