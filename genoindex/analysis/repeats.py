"""Tandem repeats of a genome: windows for threads or workers, and arrays joined across them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import groupby, tee
from typing import NamedTuple

import numpy as np

from genoindex.analysis.tandem import Criteria, TandemArray, choose, find_arrays, regrow
from genoindex.arrays import Ints, bytes_of, groups, offsets_of
from genoindex.parallel import Workers
from genoindex.progress import progress_bar
from genoindex.sequence.alphabet import spell
from genoindex.sequence.regions import Region
from genoindex.sequence.text import PackedText
from genoindex.storage.snapshot import Genome

WINDOW_BASES = 1 << 19
_EDGE = 100  # an array that ends this near a window's edge may go on beyond it


class Repeat(NamedTuple):
    """A tandem array. `unit` starts where the array does; `distance` is the edit distance."""

    sequence: str
    start: int
    end: int
    unit: str
    score: int
    period: int
    copies: float
    distance: int


class Windows(NamedTuple):
    """One task. Each row is a region's number, its start and end, and a window's start and end."""

    segment: int
    rows: Ints


class Candidate(NamedTuple):
    region: tuple[int, int, int, int]  # segment, number, start and end
    array: TandemArray
    cut_off: bool


# Runs `scan_windows` for each task, in order, somewhere else than on this process's threads.
Mapper = Callable[[Genome, Criteria, Iterable[Windows]], Iterator[list[Candidate]]]


def _margin(criteria: Criteria) -> int:
    return 3 * criteria.max_period + 10 * _EDGE + criteria.min_score % WINDOW_BASES


def scan_windows(text: PackedText, criteria: Criteria, windows: Windows) -> list[Candidate]:
    _, floors, ceilings, starts, ends = windows.rows.T
    margin = _margin(criteria)
    lows, highs = np.maximum(floors, starts - margin), np.minimum(ceilings, ends + margin)
    codes = text.pieces(lows, highs, np.zeros(len(lows)), case=False)
    arrays = sorted(find_arrays(codes.content, codes.offsets, criteria))
    owners = codes.offsets.searchsorted([array.start for array in arrays], "right") - 1
    facts = np.column_stack([windows.rows, lows, highs, lows - codes.offsets[:-1]])[owners]
    candidates = []
    for found, row in zip(arrays, facts.tolist(), strict=True):
        number, floor, ceiling, start, end, low, high, offset = row
        array = found.moved(offset)
        if array.end > start and array.start < end:
            region = (windows.segment, number, floor, ceiling)
            candidates.append(Candidate(region, array, _is_cut_off(array, low, high, region)))
    return candidates


def _is_cut_off(array: TandemArray, low: int, high: int, region: tuple[int, ...]) -> bool:
    floor, ceiling = region[2:]
    return (low > floor and array.start < low + _EDGE) or (
        high < ceiling and array.end > high - _EDGE
    )


def _spans(genome: Genome, regions: list[Region] | None) -> Iterator[tuple[int, Ints]]:
    """Runs of regions in one segment, as rows of start and end."""
    if regions is None:
        for place, segment in enumerate(genome.segments):
            starts = segment.text.starts
            yield place, np.column_stack([starts[:-1], starts[1:]])[segment.live]
    else:
        for place, spans in groupby(map(genome.span, regions), lambda span: span.segment):
            yield place, np.array([span[1:] for span in spans])


def _tasks(spans: list[tuple[int, Ints]], size: int) -> Iterator[Windows]:
    done = 0
    for place, bounds in spans:
        counts = -((bounds[:, 0] - bounds[:, 1]) // size)
        owners = np.repeat(np.arange(len(bounds)), counts)
        starts = bounds[owners, 0] + size * (np.arange(len(owners)) - offsets_of(counts)[owners])
        ends = np.minimum(starts + size, bounds[owners, 1])
        rows = np.column_stack([done + owners, bounds[owners], starts, ends])
        yield from (Windows(place, rows[a:b]) for a, b in groups(ends - starts, size))
        done += len(bounds)


def _joined(
    text: PackedText, candidates: Iterable[Candidate], criteria: Criteria
) -> list[TandemArray]:
    """Follow each array that a window cut off to its real ends, but only once."""
    arrays: list[TandemArray] = []
    grown: list[TandemArray] = []
    for region, array, cut_off in candidates:
        if cut_off:
            grown = [other for other in grown if other.end > array.start]
            if any(_repeats(other, array) for other in grown):
                continue
            reach = WINDOW_BASES
            while cut_off:
                low, high = max(region[2], array.start - reach), min(region[3], array.end + reach)
                array = regrow(text.codes(low, high), array.moved(-low), criteria).moved(low)
                cut_off, reach = _is_cut_off(array, low, high, region), 8 * reach
            grown.append(array)
        arrays.append(array)
    return arrays


def _repeats(whole: TandemArray, part: TandemArray) -> bool:
    """Whether following `part` further could only find `whole` again, or worse."""
    within = whole.start - _EDGE <= part.start and part.end <= whole.end + _EDGE
    better = part.score * (whole.end - whole.start) > 1.2 * whole.score * (part.end - part.start)
    return within and not better and 10 * len(part.unit) >= 9 * len(whole.unit)


def find_repeats(
    genome: Genome,
    regions: list[Region] | None,
    criteria: Criteria,
    threads: int | None,
    progress: bool,
    mapper: Mapper | None = None,
) -> Iterator[Repeat]:
    spans = list(_spans(genome, regions))
    total = sum(int(np.diff(bounds).sum()) for _, bounds in spans)
    tasks, counted = tee(_tasks(spans, max(WINDOW_BASES, 8 * _margin(criteria))))

    def scan(windows: Windows) -> list[Candidate]:
        genome.segments[windows.segment].read_ahead()
        return scan_windows(genome.segments[windows.segment].text, criteria, windows)

    with Workers(threads) as workers, progress_bar(progress, "repeats", total) as advance:

        def candidates() -> Iterator[Candidate]:
            run = partial(mapper, genome, criteria) if mapper else partial(workers.map, scan)
            for found, windows in zip(run(tasks), counted, strict=True):
                advance(int(np.diff(windows.rows[:, 3:]).sum()))
                yield from found

        for region, own in groupby(candidates(), lambda candidate: candidate.region):
            text = genome.segments[region[0]].text
            number = int(text.starts.searchsorted(region[2], "right")) - 1
            name, origin = text.names[number], int(text.starts[number])
            for start, end, score, distance, covered, unit in choose(_joined(text, own, criteria)):
                yield Repeat(
                    name, start - origin, end - origin, spell(bytes_of(unit)), score, len(unit),
                    covered / len(unit), distance,
                )  # fmt: skip
