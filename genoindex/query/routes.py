"""What can be known of a batch's ways through the index before the trie is touched."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from genoindex.arrays import Bytes, Flags, Floats, Ints, groups
from genoindex.query import planner
from genoindex.query.options import Query
from genoindex.sequence.alphabet import ANY, BASE_COUNT, COMPLEMENT, accepts, upper
from genoindex.sequence.patterns import PatternBatch
from genoindex.storage.segment import StoredSegment
from genoindex.storage.snapshot import Genome, Span


class Pieces(NamedTuple):
    """How the patterns of a batch are split for one segment."""

    table: Ints  # rows of start, length and errors
    bounds: Ints  # each pattern's rows
    fringe_places: Ints  # candidates beside ambiguous runs, which the trie does not give


class Routes(NamedTuple):
    """Each array has an entry for each pattern."""

    batch: PatternBatch
    offset: int
    spans: list[Span]
    lengths: Ints
    exact: Flags  # plain letters and no differences
    paths: Floats  # expected in the tries; infinite where they cannot answer
    walked: Flags
    scan_cost: Floats
    scan_cost_a_base: Floats
    pieces: dict[int, Pieces]

    def fringed(self, segment: int) -> Bytes:
        if segment not in self.pieces:
            return np.zeros(len(self.batch), np.uint8)
        return (self.pieces[segment].fringe_places > 0).view(np.uint8)

    def cut(self, limit: float) -> Iterator[Routes]:
        """Into parts whose walks cost at most `limit`."""
        for first, last in groups(np.where(self.walked, self.paths * planner.PATH, 0), limit):
            part = slice(first, last)
            yield Routes(
                self.batch.slice(first, last), self.offset + first, self.spans,
                self.lengths[part], self.exact[part], self.paths[part], self.walked[part],
                self.scan_cost[part], self.scan_cost_a_base[part],
                {
                    place: Pieces(pieces.table, pieces.bounds[part], pieces.fringe_places[part])
                    for place, pieces in self.pieces.items()
                },
            )  # fmt: skip


def survey(genome: Genome, query: Query, batch: PatternBatch, offset: int) -> Routes:
    query.check(batch)
    spans, lengths = query.spans(genome), batch.codes.lengths
    exact = batch.plain & (query.differences == 0)
    bases = sum(span.end - span.start for span in spans)
    scan_cost = planner.scan_cost(query, lengths, exact, bases, len(spans))
    paths = np.zeros(len(batch)) if spans else np.full(len(batch), np.inf)
    pieces = {}
    for span in spans:
        segment = genome.segments[span.segment]
        if not isinstance(segment, StoredSegment) or query.method not in ("auto", "trie"):
            paths[:] = np.inf
            break
        sample = segment.shape.sample
        paths += np.where(lengths < sample, np.inf, exact * sample * query.strands.bit_count())
        if not exact.all():
            pieces[span.segment] = _split_patterns(segment, query, batch, ~exact, scan_cost, paths)
    walked = planner.worth_walking(query, paths, scan_cost)
    a_base = planner.scan_cost_a_base(query, lengths, exact)
    return Routes(batch, offset, spans, lengths, exact, paths, walked, scan_cost, a_base, pieces)


def _alike(batch: PatternBatch, chosen: Flags) -> Iterator[tuple[Ints, Bytes | None]]:
    """Plain patterns by length, and each degenerate one alone with its codes."""
    plain = np.flatnonzero(chosen & batch.plain)
    plain = plain[batch.codes.lengths[plain].argsort(kind="stable")]
    if len(plain):
        for group in np.split(plain, np.flatnonzero(np.diff(batch.codes.lengths[plain])) + 1):
            yield group, None
    for number in np.flatnonzero(chosen & ~batch.plain).tolist():
        yield np.array([number]), upper(batch.codes.array(number))


def _split_patterns(
    segment: StoredSegment,
    query: Query,
    batch: PatternBatch,
    chosen: Flags,
    scan_cost: Floats,
    paths: Floats,
) -> Pieces:
    """Adds what each split costs to `paths`."""
    from genoindex.query.pieces import Piece, Reference, splits

    trie = Reference(segment.shape.suffixes, segment.shape.sample)
    lengths, strands, text = batch.codes.lengths, query.strands.bit_count(), segment.text
    each = planner.candidate_cost(query, lengths, ~chosen)
    letters = np.concatenate([text.ambiguous_letters, COMPLEMENT[text.ambiguous_letters]])
    rejects = 1 - accepts(query.literal)[:, letters]
    table: list[Piece] = []
    bounds, fringes = np.zeros((len(batch), 2), np.int64), np.zeros(len(batch), np.int64)
    for group, codes in _alike(batch, chosen):
        if not planner.worth_splitting(query, scan_cost[group].sum()):
            paths[group] = np.inf
            continue
        length = int(lengths[group[0]])
        shape: bytes | int = length
        fringe = min(text.length, 2 * length * len(text.runs))
        if codes is not None:
            shape = length if query.literal else BASE_COUNT[codes].tobytes()
            rejected = np.bincount(codes, minlength=ANY + 1) @ rejects
            if rejected.min(initial=length) <= query.differences:
                paths[group] = np.inf  # it may lie wholly in a run, where the trie has nothing
                continue
            if not query.differences and (rejected == length).all():
                fringe = 0
        choices = []
        for split in splits(shape, query.differences, query.edits, trie):
            # A plain piece with no errors cannot touch an ambiguous letter.
            places = fringe if codes is not None or split.pieces[0].errors else 0
            checks = (split.candidates + places / (length if query.edits else 2)) * each[group[0]]
            choices.append((split.paths * planner.PATH + checks, places, split))
        if not choices:
            paths[group] = np.inf
            continue
        _, places, split = min(choices)
        bounds[group] = len(table), len(table) + len(split.pieces)
        fringes[group] = places * strands
        paths[group] += split.paths * strands
        table += split.pieces
    return Pieces(np.array(table, np.int64).reshape(-1, 3), bounds, fringes)
