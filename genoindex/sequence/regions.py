"""Region strings as samtools reads them: `chr1`, `chr1:101-200`, `chr1:1,001-`."""

import re
from collections.abc import Iterable, Mapping
from itertools import islice
from typing import NamedTuple

from genoindex.errors import InputError, quote, warn, whole_number

_NUMBER = r"([0-9][0-9,]{0,30})"
_NAMES_COMPARED = 20_000


class Region(NamedTuple):
    """0-based and half-open."""

    sequence: str
    start: int
    end: int

    def __str__(self) -> str:
        return f"{self.sequence}:{self.start + 1}-{self.end}"


def unknown_sequence(name: str, names: Iterable[str]) -> InputError:
    from difflib import get_close_matches

    def stem(text: str) -> str:
        bare = text.rpartition("#")[2].lower().removeprefix("chr")
        return "m" if bare == "mt" else bare

    known = list(islice(names, _NAMES_COMPARED))
    wanted = stem(name)
    nearest = (
        [other for other in known if stem(other) == wanted]
        or [other for other in known if wanted in stem(other).split("|")]
        or [other for other in known if wanted in re.split(r"\||\.\d+\b", stem(other))]
        or get_close_matches(name[:200], [other for other in known if len(other) <= 200], 1)
    )
    if nearest:
        hint = f"did you mean {quote(nearest[0])}?"
    else:
        hint = f"the first is {quote(known[0])}" if known else "there are none"
    return InputError(f"no sequence is named {quote(name)}; {hint}")


def checked_region(
    name: str, start: int | None, end: int | None, lengths: Mapping[str, int]
) -> Region:
    """Refuse a region that starts past the end; clip one that only ends there."""
    if name not in lengths:
        raise unknown_sequence(str(name), lengths)
    length = lengths[name]
    first = 0 if start is None else whole_number("start", start, 0)
    region = Region(name, first, length if end is None else whole_number("end", end, 0))
    if first > length or (first == length and first != 0 and end != first):
        raise InputError(
            f"the region starts at base {first + 1:,}, past the end of {quote(name)} "
            f"({length:,} bases)"
        )
    if region.end < first:
        raise InputError(f"the region {quote(str(region))} ends before it starts")
    if region.end > length:
        warn(f"{region} ends past the end of {name} ({length:,} bases) and was clipped")
        return Region(name, first, length)
    return region


def parse_region(text: str, lengths: Mapping[str, int]) -> Region:
    if not isinstance(text, str):
        raise InputError(f"a region must be a string, not {type(text).__name__}")
    if text in lengths:
        return checked_region(text, None, None, lengths)
    if braced := re.fullmatch(r"\{(.*)\}(?::(.*))?", text):
        name, span = braced[1], braced[2] or ""
    else:
        name, colon, span = text.rpartition(":")
        name = name if colon else text
    bounds = re.fullmatch(f"{_NUMBER}?(?:-{_NUMBER}?)?", span)
    if name not in lengths:
        raise unknown_sequence(name if bounds else text, lengths)
    if not bounds:
        raise InputError(f"cannot read the region {quote(text)}; write it as NAME:101-200")
    first, last = (int(bound.replace(",", "")) if bound else None for bound in bounds.groups())
    if first == 0:
        raise InputError(f"the region {quote(text)} starts at 0, but regions count from 1")
    if last is not None and last < (first or 1):
        raise InputError(f"the region {quote(text)} ends before it starts")
    return checked_region(name, first and first - 1, last, lengths)
