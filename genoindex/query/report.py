"""Prints a search's results as BED, TSV or JSON lines."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from genoindex.arrays import steps
from genoindex.formats.rows import STRANDS, Column, json_rows, tab_rows
from genoindex.parallel import Workers
from genoindex.query.hits import flanks_of, letters_at
from genoindex.query.plan import Found
from genoindex.query.search import counts_by_batch
from genoindex.storage.snapshot import Genome

FORMATS = ("bed", "tsv", "jsonl")
_TSV_HEADER = "seqID patternName pattern strand start end matched distance"
_BLOCK_BYTES = 1 << 22


def hit_blocks(
    genome: Genome, results: Iterable[Found], form: str, flank: int | None, workers: Workers
) -> Iterator[bytes | memoryview]:
    def blocks() -> Iterator[Found]:
        for found in results:
            own = found.batch.slice(found.first, found.first + len(found.counts))
            widths = 64 + 2 * (flank or 0) + own.names.lengths
            widths += 2 * own.codes.lengths if form == "tsv" else 0
            width = int(widths[found.counts > 0].max(initial=1))
            for start, end in steps(0, len(found.rows), max(1, _BLOCK_BYTES // width)):
                yield found._replace(rows=found.rows[start:end])

    texts = workers.map(lambda found: _format(genome, found, form, flank), blocks())
    # The header waits for the first result, so that a bad pattern prints nothing.
    first = next(texts, b"")
    if form == "tsv":
        header = _TSV_HEADER + ("" if flank is None else " left_flank right_flank")
        yield header.replace(" ", "\t").encode() + b"\n"
    yield first
    yield from texts


def _format(genome: Genome, found: Found, form: str, flank: int | None) -> memoryview:
    rows = found.rows
    columns = {
        "sequence": Column(rows["sequence"], genome.names),
        "start": Column(rows["start"]),
        "end": Column(rows["end"]),
        "pattern": Column(rows["pattern"], found.batch.names),
        "distance": Column(rows["distance"]),
        "strand": Column(rows["strand"], STRANDS),
    }
    flanks = [] if flank is None else [Column.of(side) for side in flanks_of(genome, rows, flank)]
    if form == "jsonl":
        return json_rows(columns | dict(zip(("left_flank", "right_flank"), flanks, strict=False)))
    if form == "bed":
        return tab_rows(*columns.values(), *flanks)
    return tab_rows(
        columns["sequence"],
        columns["pattern"],
        Column(rows["pattern"], found.batch.letters),
        columns["strand"],
        Column(rows["start"] + 1),
        columns["end"],
        Column.of(letters_at(genome, rows, rows["start"], rows["end"])),
        columns["distance"],
        *flanks,
    )


def count_blocks(results: Iterable[Found], form: str) -> Iterator[memoryview]:
    for batch, counts in counts_by_batch(results):
        columns = {"pattern": Column.of(batch.names), "count": Column(counts)}
        yield json_rows(columns) if form == "jsonl" else tab_rows(*columns.values())
