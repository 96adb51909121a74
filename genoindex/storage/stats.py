"""Figures about an index."""

from __future__ import annotations

import os
from collections import Counter
from contextlib import suppress
from typing import Any

import numpy as np

from genoindex.arrays import steps
from genoindex.sequence.alphabet import ANY, LETTERS
from genoindex.sequence.text import PackedText
from genoindex.storage.manifest import FORMAT_VERSION, MANIFEST, leftovers, read_manifest
from genoindex.storage.segment import StoredSegment
from genoindex.storage.snapshot import Snapshot

_STEP = 1 << 22


def _strong_bases(text: PackedText, start: int, end: int) -> int:
    """How many of the packed bases are C or G: those whose two bits differ."""
    head, tail = min(end, -(-start // 32) * 32), end // 32 * 32
    edges = np.concatenate([text.codes(start, head), text.codes(max(head, tail), end)])
    total = int(np.isin(edges & -edges, (2, 4)).sum())
    for low, high in steps(head // 4, tail // 4, min(_STEP, text.bases.part_size)):
        words = np.frombuffer(text.bases.window(low, high), np.uint64)
        total += int(np.bitwise_count((words ^ words >> 1) & 0x5555555555555555).sum())
    return total


def _composition(text: PackedText, start: int, end: int) -> Counter[str]:
    runs = text.runs[text.runs[:, 1].searchsorted(start) : text.runs[:, 0].searchsorted(end)]
    lengths = np.clip(runs[:, 1], start, end) - np.clip(runs[:, 0], start, end)
    letters = np.bincount(runs[:, 2], lengths, ANY + 1).astype(np.int64)
    stored_as_strong = sum(int(letters[LETTERS.index(letter)]) for letter in "SYKB")
    return Counter(
        bases=end - start,
        n=int(letters[ANY]),
        ambiguous=int(letters.sum()),
        gc=_strong_bases(text, start, end) - stored_as_strong,
    )


def _segment_stats(segment: StoredSegment, buckets: Counter[int]) -> dict[str, Any]:
    layers = []
    for layer in segment.shape.layers:
        nodes = 0
        for rows in segment.trie_tables.blocks(layer):
            nodes += int(rows.nodes.sum())
            sizes = segment.trie_tables.bucket_sizes(layer, rows)
            values, counts = np.unique(sizes, return_counts=True)
            buckets.update(dict(zip(values.tolist(), counts.tolist(), strict=True)))
        layers.append({"pages": layer.pages, "nodes": nodes})
    return {
        "file": segment.entry.file,
        "bytes": segment.entry.bytes,
        "sequences": segment.text.count - len(segment.removed),
        "removed_sequences": len(segment.removed),
        "bases": int(np.diff(segment.text.starts)[segment.live].sum()),
        "layers": layers,
    }


def _loose_bytes(path: str) -> tuple[int, int]:
    """The sizes of the manifest and of leftovers; a writer may be deleting these."""
    manifest = waste = 0
    with suppress(OSError):
        manifest = os.path.getsize(os.path.join(path, MANIFEST))
        waste = sum(map(os.path.getsize, leftovers(path, read_manifest(path))))
    return manifest, waste


def collect_stats(snapshot: Snapshot) -> dict[str, Any]:
    letters: Counter[str] = Counter()
    tables: Counter[str] = Counter()
    buckets: Counter[int] = Counter()
    manifest_bytes, waste = _loose_bytes(snapshot.path)
    size, room, details = manifest_bytes + waste, 0, []
    for segment in snapshot.segments:
        segment.read_ahead()
        text = segment.text
        letters.update(_composition(text, 0, text.length))
        for number in segment.removed:
            letters.subtract(_composition(text, *text.starts[number : number + 2].tolist()))
        details.append(detail := _segment_stats(segment, buckets))
        tables.update({name: t["size"] for name, t in segment.container.catalog["tables"].items()})
        size += detail["bytes"]
        live_share = (detail["bases"] + detail["sequences"]) / (text.length + text.count)
        waste += round(detail["bytes"] * (1 - live_share))
        room += segment.shape.geometry.capacity * sum(layer["pages"] for layer in detail["layers"])
    layers = [layer for detail in details for layer in detail["layers"]]
    bases, nodes = letters["bases"], sum(layer["nodes"] for layer in layers)
    return {
        "format_version": FORMAT_VERSION,
        "sequences": len(snapshot),
        "removed_sequences": sum(detail["removed_sequences"] for detail in details),
        "bases": bases,
        "n_share": _ratio(letters["n"], bases),
        "gc_share": _ratio(letters["gc"], bases - letters["ambiguous"]),
        "sample": snapshot.manifest.sample,
        "segments": len(details),
        "bytes": size,
        "bytes_per_base": _ratio(size, bases),
        "reclaimable_bytes": waste,
        "tables": {
            name: {"bytes": count, "bytes_per_base": _ratio(count, bases)}
            for name, count in tables.most_common()
        },
        "nodes": nodes,
        "pages": sum(layer["pages"] for layer in layers),
        "layers": max((len(detail["layers"]) for detail in details), default=0),
        "page_fill": _ratio(nodes, room),
        "buckets": {
            "count": buckets.total(),
            "mean": _ratio(sum(size * count for size, count in buckets.items()), buckets.total()),
            "largest": max(buckets, default=0),
        },
        "segment_details": details,
    }


def _ratio(part: int, whole: int) -> float:
    return part / whole if whole else 0.0
