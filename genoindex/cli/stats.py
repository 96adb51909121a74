"""Describe an index, or print one page of its trie."""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from typing import Any

from genoindex.cli import shared
from genoindex.errors import InputError, UsageError
from genoindex.storage.snapshot import Snapshot, open_snapshot
from genoindex.storage.stats import collect_stats

EXAMPLE = "genoindex stats genome.gix --json\ngenoindex stats genome.gix --page 1:0"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("index", metavar="INDEX")
    what = parser.add_mutually_exclusive_group()
    what.add_argument("--json", action="store_true", help="print the figures as JSON")
    what.add_argument("--page", metavar="[SEGMENT:]LAYER:PAGE", help="print this page; all from 0")
    shared.add_output(parser)


def run(arguments: Namespace) -> None:
    snapshot = open_snapshot(arguments.index)
    if arguments.page is not None:
        lines = list(_page(snapshot, arguments.page))
    else:
        stats = collect_stats(snapshot)
        lines = [json.dumps(stats, indent=2)] if arguments.json else list(_summary(stats))
    with shared.output_of(arguments, arguments.index) as stream:
        shared.print_lines(lines, stream)


def _summary(stats: dict[str, Any]) -> Iterator[str]:
    buckets = stats["buckets"]
    facts = {
        "format": stats["format_version"],
        "sequences": f"{stats['sequences']:,} ({stats['removed_sequences']:,} removed)",
        "bases": f"{stats['bases']:,} ({stats['n_share']:.1%} N, {stats['gc_share']:.1%} GC)",
        "sample": stats["sample"],
        "segments": stats["segments"],
        "bytes": f"{stats['bytes']:,} ({stats['bytes_per_base']:.2f} a base)",
        "reclaimable": f"{stats['reclaimable_bytes']:,} bytes",
        "nodes": f"{stats['nodes']:,} in {stats['layers']} layers",
        "pages": f"{stats['pages']:,} ({stats['page_fill']:.0%} full)",
        "buckets": f"{buckets['count']:,} (mean {buckets['mean']:.1f} suffixes, "
        f"largest {buckets['largest']:,})",
    }
    yield from (f"{name:13}{value}" for name, value in facts.items())
    yield f"\n{'table':28}{'bytes':>16}{'a base':>12}"
    for name, table in stats["tables"].items():
        yield f"{name:28}{table['bytes']:16,}{table['bytes_per_base']:12.3f}"
    yield f"\n{'segment':28}{'bytes':>16}{'sequences':>12}{'bases':>16}"
    for part in stats["segment_details"]:
        yield f"{part['file']:28}{part['bytes']:16,}{part['sequences']:12,}{part['bases']:16,}"


def _chosen(what: str, number: int, count: int) -> int:
    if number >= count:
        raise InputError(f"there is no {what} {number}; there are {count:,}, counted from 0")
    return number


def _page(snapshot: Snapshot, address: str) -> Iterator[str]:
    parts = address.replace(",", ":").split(":")
    if len(parts) not in (2, 3) or not all(part.isdecimal() and len(part) < 19 for part in parts):
        raise UsageError("--page takes LAYER:PAGE or SEGMENT:LAYER:PAGE, such as 1:0")
    place, layer, number = [0, *map(int, parts)][-3:]
    segment = snapshot.segments[_chosen("segment", place, len(snapshot.segments))]
    pages = segment.shape.layers[_chosen("layer", layer, len(segment.shape.layers))].pages
    page = segment.trie_tables.page(layer, _chosen("page", number, pages))
    yield f"segment {place}, layer {layer}, page {number}"
    yield (
        f"page-info  T={page.edges_in}  B={page.edges_out}  N={len(page.nodes)}  "
        f"address={page.address}"
    )
    yield "nodes"
    for first in range(0, len(page.nodes), 16):
        yield f"{first:7}  {' '.join(page.nodes[first : first + 16])}"
    yield f"terminals\n{'node':>7}{'rank':>14}{'suffixes':>10}  first suffix"
    text = segment.text
    for node, rank, count in page.terminals:
        position = min(segment.trie.position(rank % (1 << 40)), text.length - 1)
        sequence = int(text.starts.searchsorted(position, "right")) - 1
        where = f"{text.names[sequence]}+{position - text.starts[sequence]}"
        yield f"{node:7}{rank:14}{count:10}  {where}"
