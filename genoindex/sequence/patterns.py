"""Patterns, checked and encoded, in batches."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from genoindex import limits
from genoindex.arrays import Bytes, Flags, bytes_of
from genoindex.errors import InputError, quote
from genoindex.sequence import _strings
from genoindex.sequence.alphabet import CODE_LETTERS, PATTERN_CODES, upper, why_not_a_base
from genoindex.sequence.strings import Strings

Pattern = str | bytes
Patterns = Iterable[Pattern] | Mapping[str, Pattern]

BATCH_PATTERNS = 1 << 14
_PRIME = "['`\u2019\u2032\u00b4]"
_DASH = "[-\u2010-\u2015\u2212]?"
_END_MARKS = f"^5{_PRIME}{_DASH}|{_DASH}3{_PRIME}$"


class PatternBatch:
    def __init__(self, codes: Strings, names: Strings) -> None:
        self.codes = codes
        self.names = names

    def __len__(self) -> int:
        return len(self.codes)

    def slice(self, first: int, last: int) -> PatternBatch:
        if (first, last) == (0, len(self)):
            return self
        return PatternBatch(self.codes.slice(first, last), self.names.slice(first, last))

    @cached_property
    def plain(self) -> Flags:
        """Which patterns hold only A, C, G and T."""
        plain = np.empty(len(self), np.uint8)
        _strings.mark_plain(self.codes.content, self.codes.offsets, plain)
        return plain.view(np.bool_)

    @cached_property
    def letters(self) -> Strings:
        return Strings(CODE_LETTERS[upper(self.codes.content)], self.codes.offsets)


def tidy(typed: str) -> str:
    """A primer as people type it, `5'-GTG YCA-3'`, without the spaces and end marks."""
    return re.sub(_END_MARKS, "", "".join(typed.split()))


def encode(letters: Bytes, table: Bytes) -> tuple[Bytes, int]:
    """The codes, and the place of the first letter that has none, or -1."""
    codes = np.empty(len(letters), np.uint8)
    return codes, _strings.encode(letters, table, codes)


def letter_at(letters: Bytes, at: int) -> str:
    return letters[at : at + 4].tobytes().decode(errors="replace")[0]


def encode_text(text: Any, table: Bytes, what: str, offset: int = 0) -> Bytes:
    """The codes of a sequence that was given in Python. White space is dropped."""
    if not isinstance(text, str | bytes | bytearray):
        raise InputError(f"{what} must be str or bytes, not {type(text).__name__}")
    raw = text.encode(errors="replace") if isinstance(text, str) else text
    letters = bytes_of(raw.translate(None, b" \t\r\n"))
    codes, bad = encode(letters, table)
    if bad >= 0:
        cause = why_not_a_base(letter_at(letters, bad))
        raise InputError(f"{what}, letter {offset + bad + 1:,}: {cause}")
    return codes


def check_lengths(batch: PatternBatch, where: Callable[[int], str]) -> PatternBatch:
    lengths = batch.codes.lengths
    if len(lengths) and lengths.min() == 0:
        raise InputError(f"{where(int(lengths.argmin()))}: the pattern is empty")
    if len(lengths) and lengths.max() > limits.PATTERN_LENGTH:
        raise too_long(where(int(lengths.argmax())))
    return batch


def too_long(where: str) -> InputError:
    return InputError(
        f"{where}: the pattern is longer than the limit of {limits.PATTERN_LENGTH:,} letters"
    )


def batch_of(typed: Strings, names: Strings, where: Callable[[int], str]) -> PatternBatch:
    """`where(i)` tells the user which pattern is the i-th."""
    letters = typed
    codes, bad = encode(letters.content, PATTERN_CODES)
    if bad >= 0:
        letters = Strings.of(map(tidy, typed.to_list()))
        codes, bad = encode(letters.content, PATTERN_CODES)
    if bad >= 0:
        number = int(letters.offsets.searchsorted(bad, "right")) - 1
        at, cause = bad - letters.offsets[number], why_not_a_base(letter_at(letters.content, bad))
        raise InputError(f"{where(number)}: in {quote(typed[number])}, letter {at + 1}: {cause}")
    return check_lengths(PatternBatch(Strings(codes, letters.offsets), names), where)


def _strings_of(texts: list[Any]) -> Strings:
    try:
        return Strings.of(texts)
    except (TypeError, UnicodeError) as error:
        raise InputError(f"a pattern is not text: {error}") from None


def batches_of(patterns: Patterns | Pattern) -> Iterator[PatternBatch]:
    """Patterns given in Python: one, an iterable of them, or a mapping of names to them."""
    names: Iterator[str] | None = None
    if isinstance(patterns, str | bytes):
        patterns = [patterns]
    elif isinstance(patterns, Mapping):
        names, patterns = map(str, patterns), patterns.values()
    elif not isinstance(patterns, Iterable):
        raise InputError(f"patterns must be a list or a mapping, not {type(patterns).__name__}")
    remaining, done = iter(patterns), 0
    while texts := list(islice(remaining, BATCH_PATTERNS)):
        typed = _strings_of(texts)
        labels = _strings_of(list(islice(names, len(texts)))) if names else typed

        def where(number: int, before: int = done) -> str:
            return f"pattern {before + number + 1}"

        yield batch_of(typed, labels, where)
        done += len(texts)
