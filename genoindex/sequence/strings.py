"""Many strings in two arrays, so that a million names are not a million objects."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from genoindex.arrays import Array, Bytes, Ints, bytes_of, ints_of, offsets_of
from genoindex.sequence import _strings


class Strings:
    """String i is `content[offsets[i] : offsets[i + 1]]`."""

    def __init__(self, content: Bytes, offsets: Ints) -> None:
        self.content = content
        self.offsets = offsets

    @classmethod
    def of(cls, texts: Iterable[str | bytes]) -> Strings:
        content, offsets = _strings.join(texts if type(texts) is list else list(texts))
        return cls(bytes_of(content), ints_of(offsets))

    @classmethod
    def cut_from(cls, content: Bytes, starts: Ints, ends: Ints) -> Strings:
        return cls(bytes_of(_strings.gather(content, starts, ends)), offsets_of(ends - starts))

    @classmethod
    def concatenate(cls, parts: Sequence[Strings]) -> Strings:
        if len(parts) < 2:
            return parts[0] if parts else cls.of([])
        content = np.concatenate([part.used for part in parts])
        return cls(content, offsets_of(np.concatenate([part.lengths for part in parts])))

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, number: int) -> str:
        return self.raw(number).decode(errors="replace")

    @property
    def lengths(self) -> Ints:
        return self.offsets[1:] - self.offsets[:-1]

    @property
    def used(self) -> Bytes:
        return self.content[self.offsets[0] : self.offsets[-1]]

    def array(self, number: int) -> Bytes:
        return self.content[self.offsets[number] : self.offsets[number + 1]]

    def raw(self, number: int) -> bytes:
        return self.array(number).tobytes()

    def raw_list(self) -> list[bytes]:
        content = self.used.tobytes()
        return [content[a:b] for a, b in pairwise((self.offsets - self.offsets[0]).tolist())]

    def to_list(self) -> list[str]:
        return [raw.decode(errors="replace") for raw in self.raw_list()]

    def slice(self, first: int, last: int) -> Strings:
        offsets = self.offsets[first : last + 1]
        return Strings(self.content[offsets[0] : offsets[-1]], offsets - offsets[0])

    def take(self, numbers: Array) -> Strings:
        return Strings.cut_from(self.content, self.offsets[numbers], self.offsets[numbers + 1])

    def column(self, numbers: Array) -> Array:
        """The chosen strings as an array, with one object for each distinct number."""
        distinct, places = np.unique(numbers, return_inverse=True)
        return np.array(self.take(distinct).to_list(), object)[places]
