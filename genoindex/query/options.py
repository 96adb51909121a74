"""What a search asks for, checked once."""

from __future__ import annotations

from typing import NamedTuple

from genoindex import limits
from genoindex.errors import InputError, UsageError, one_of, quote, whole_number
from genoindex.sequence.patterns import PatternBatch
from genoindex.sequence.regions import parse_region
from genoindex.storage.snapshot import Genome, Span

METHODS = ("auto", "trie", "scan", "fed", "bfl", "simd")
STRAND_BITS = {"both": 3, "+": 1, "-": 2}


class Query(NamedTuple):
    strands: int = 3  # bit 0 forward, bit 1 reverse
    differences: int = 0
    edits: bool = False
    literal: bool = False
    method: str = "auto"
    region: Span | None = None
    max_hits: int | None = None
    flank: int | None = None
    explain: bool = False
    threads: int | None = None

    def spans(self, genome: Genome) -> list[Span]:
        if self.region:
            return [self.region]
        return [Span(place, 0, part.text.length) for place, part in enumerate(genome.segments)]

    def check(self, batch: PatternBatch) -> None:
        lengths = batch.codes.lengths
        if lengths.min() <= self.differences:
            number = int(lengths.argmin())
            raise InputError(
                f"the pattern {quote(batch.names[number])} has {lengths[number]} letters, so with "
                f"{self.differences} {'edits' if self.edits else 'mismatches'} it would match "
                "everywhere; allow fewer"
            )
        if self.edits and lengths.max() > limits.EDIT_PATTERN_LENGTH:
            raise InputError(
                f"the pattern {quote(batch.names[int(lengths.argmax())])} is longer than the "
                f"limit of {limits.EDIT_PATTERN_LENGTH:,} letters for edits; use mismatches"
            )


def make_query(
    genome: Genome,
    *,
    strand: str = "both",
    mismatches: int | None = 0,
    edits: int | None = 0,
    literal: bool = False,
    region: str | None = None,
    max_hits: int | None = None,
    flank: int | None = None,
    method: str = "auto",
    explain: bool = False,
    threads: int | None = None,
) -> Query:
    mismatches = whole_number("mismatches", mismatches or 0, 0, limits.PATTERN_LENGTH)
    edits = whole_number("edits", edits or 0, 0, limits.PATTERN_LENGTH)
    if mismatches and edits:
        raise UsageError("give mismatches or edits, not both")
    return Query(
        STRAND_BITS[one_of("strand", strand, tuple(STRAND_BITS))],
        mismatches or edits,
        edits > 0,
        bool(literal),
        one_of("method", method, METHODS),
        None if region is None else genome.span(parse_region(region, genome)),
        None if max_hits is None else min(whole_number("max_hits", max_hits, 0), 1 << 62),
        None if flank is None else whole_number("flank", flank, 0, limits.FLANK),
        bool(explain),
        threads,
    )
