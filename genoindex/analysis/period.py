"""How periodic a text is: its distance from a repeated unit, and the blocks that show it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, overload

import numpy as np

from genoindex import limits
from genoindex.analysis import partition
from genoindex.analysis.costs import Costs, CostTable
from genoindex.analysis.inference import explains, infer_unit
from genoindex.analysis.partition import Partition
from genoindex.arrays import Bytes
from genoindex.errors import InputError, UsageError, one_of, whole_number
from genoindex.sequence.alphabet import PATTERN_CODES, TEXT_CODES, reverse_complement, spell, upper
from genoindex.sequence.patterns import encode_text
from genoindex.sequence.regions import Region
from genoindex.storage.snapshot import Genome

METRICS = ("edit", "hamming", "weighted")
RULES = ("sum", "max")


def _number(distance: float) -> float:
    distance = round(float(distance), 6)
    return int(distance) if distance.is_integer() else distance


class Block(NamedTuple):
    """One copy of the unit, in the coordinates of its sequence."""

    start: int
    end: int
    distance: float
    letters: str


class Blocks(Sequence[Block]):
    """Made on demand, since a long array has millions."""

    def __init__(self, text: Bytes, origin: int, found: Partition) -> None:
        self.text, self.origin, self.found = text, origin, found

    def __len__(self) -> int:
        return len(self.found.distances)

    @overload
    def __getitem__(self, which: int) -> Block: ...
    @overload
    def __getitem__(self, which: slice) -> list[Block]: ...
    def __getitem__(self, which: int | slice) -> Block | list[Block]:
        if isinstance(which, slice):
            return [self[number] for number in range(len(self))[which]]
        number = range(len(self))[which]
        start, end = self.found.edges[number : number + 2].tolist()
        distance = _number(self.found.distances[number])
        return Block(self.origin + start, self.origin + end, distance, spell(self.text[start:end]))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __repr__(self) -> str:
        return repr(list(self)) if len(self) <= 20 else f"<{len(self):,} blocks>"


@dataclass(frozen=True, kw_only=True)
class Period:
    """Where no unit was given and none explains the text, `unit` and `distance` are None."""

    unit: str | None
    distance: float | None
    copies: float
    blocks: Sequence[Block] = field(repr=False)
    metric: str
    rule: str
    strand: str  # "-" if `rotate` chose the reverse complement of the unit given
    sequence: str | None
    start: int
    end: int

    @property
    def period(self) -> int | None:
        return None if self.unit is None else len(self.unit)


class Measure(NamedTuple):
    unit: Bytes | None
    metric: str
    table: CostTable
    rule: str
    rotate: bool

    @classmethod
    def checked(
        cls, unit: str | None, metric: str | None, costs: Costs | None, rule: str, rotate: bool
    ) -> Measure:
        metric = one_of("metric", metric or ("edit" if costs is None else "weighted"), METRICS)
        if (metric == "weighted") != (costs is not None):
            raise UsageError("costs go with the metric weighted, which needs them")
        codes = None if unit is None else upper(encode_text(unit, PATTERN_CODES, "the unit"))
        if codes is not None and not 0 < len(codes) <= limits.UNIT_LENGTH:
            raise InputError(
                f"the unit has {len(codes):,} letters; give from 1 to {limits.UNIT_LENGTH:,}"
            )
        table = CostTable.uniform() if costs is None else CostTable.weighted(costs)
        return cls(codes, metric, table, one_of("rule", rule, RULES), bool(rotate))

    @property
    def gaps(self) -> bool:
        return self.metric != "hamming"

    def cut(self, text: Bytes, unit: Bytes) -> Partition:
        if not self.gaps:
            return partition.hamming(text, unit)
        self.table.check_covers(unit, text)
        least = partition.least_sum if self.rule == "sum" else partition.least_maximum
        return least(text, unit, self.table)

    def best_turn(self, text: Bytes, unit: Bytes) -> tuple[Bytes, str]:
        """The rotation and strand of the unit with the least sum."""
        turns = []
        for strand, oriented in (("+", unit), ("-", reverse_complement(unit))):
            self.table.check_covers(oriented, text)
            distance, phase = partition.best_phase(
                text, oriented, self.table if self.gaps else None
            )
            turns.append((distance, strand, np.roll(oriented, -phase)))
        _, strand, turned = min(turns, key=lambda turn: turn[:2])
        return turned, strand


def _check_length(length: int) -> None:
    if not 0 < length <= limits.PERIOD_REGION:
        raise InputError(
            f"the text has {length:,} letters; a period needs from 1 to {limits.PERIOD_REGION:,}"
        )


def period_of_text(letters: str | bytes, measure: Measure) -> Period:
    text = upper(encode_text(letters, TEXT_CODES, "the sequence"))
    _check_length(len(text))
    return _period(text, None, 0, measure)


def period_of_region(genome: Genome, region: Region, flank: int, measure: Measure) -> Period:
    flank = whole_number("flank", flank, 0, limits.FLANK)
    start, end = max(0, region.start - flank), min(genome[region.sequence], region.end + flank)
    _check_length(end - start)
    return _period(
        genome.codes(Region(region.sequence, start, end)), region.sequence, start, measure
    )


def _period(text: Bytes, sequence: str | None, start: int, measure: Measure) -> Period:
    unit, strand, found = measure.unit, "+", None
    if unit is not None:
        if measure.rotate:
            unit, strand = measure.best_turn(text, unit)
        found = measure.cut(text, unit)
    elif (unit := infer_unit(text, measure.gaps)) is not None:
        plain = measure._replace(table=CostTable.uniform(), rule="sum")
        found = plain.cut(text, unit)
        if not explains(len(text), len(unit), found.distances.sum()):
            found = None
        elif (measure.metric, measure.rule) not in (("edit", "sum"), ("hamming", "sum")):
            found = measure.cut(text, unit)
    total = np.sum if measure.rule == "sum" else np.max
    return Period(
        unit=spell(unit) if found and unit is not None else None,
        distance=_number(total(found.distances)) if found else None,
        copies=found.copies(len(unit)) if found and unit is not None else 0.0,
        blocks=Blocks(text, start, found) if found else (),
        metric=measure.metric,
        rule=measure.rule,
        strand=strand,
        sequence=sequence,
        start=start,
        end=start + len(text),
    )
