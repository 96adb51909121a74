"""Build, add, remove and compact. Each ends in one replacement of the manifest."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from genoindex.errors import InputError, quote
from genoindex.formats.sequences import Selection, estimated_bases, read_sequences
from genoindex.sequence.packer import Places
from genoindex.sequence.text import PackedText
from genoindex.storage import budget
from genoindex.storage.builder import Settings, build_segment
from genoindex.storage.manifest import Manifest, SegmentEntry
from genoindex.storage.snapshot import Genome, open_snapshot
from genoindex.storage.transaction import changing, creating, publish


class Inputs(NamedTuple):
    sources: list[Any]
    selection: Selection | None = None
    prefix_names: bool = False


# Writes the inputs as segments in a folder, refusing names that the genome already has.
SegmentMaker = Callable[[str, Inputs, Settings, Genome], list[SegmentEntry]]


def refuse_known_names(text: PackedText, places: Places, genome: Genome) -> None:
    if not genome:
        return
    names = text.names.to_list()
    # Looking a name up costs about as much as listing a hundred.
    known = genome if 100 * len(names) * len(genome.segments) < len(genome) else set(genome)
    for number, name in enumerate(names):
        if name in known:
            raise InputError(
                f"{places[number]}: the sequence name {quote(name)} is a duplicate of one already "
                "in the index; remove that first, or use --prefix-names"
            )


def make_one_segment(
    folder: str, inputs: Inputs, settings: Settings, genome: Genome
) -> list[SegmentEntry]:
    bases = 0 if inputs.selection else estimated_bases(inputs.sources)
    budget.check_memory(settings.memory, bases // settings.sample)

    def accept(text: PackedText, places: Places) -> bool:
        if inputs.selection:
            inputs.selection.check_all_met()
        refuse_known_names(text, places, genome)
        return True

    entry = build_segment(folder, read_sequences(*inputs), settings, accept)
    return [entry] if entry else []


def build(
    path: str,
    inputs: Inputs,
    settings: Settings,
    force: bool,
    make: SegmentMaker = make_one_segment,
) -> None:
    with creating(path, force) as folder:
        segments = make(folder, inputs, settings, Genome([]))
        publish(folder, Manifest(settings.sample, tuple(segments)))


def add(
    path: str, inputs: Inputs, settings: Settings, make: SegmentMaker = make_one_segment
) -> None:
    with changing(path):
        snapshot = open_snapshot(path)
        sample, segments = snapshot.manifest
        added = make(path, inputs, settings._replace(sample=sample), snapshot)
        publish(path, Manifest(sample, (*segments, *added)))


def remove(path: str, names: Iterable[str]) -> None:
    with changing(path):
        snapshot = open_snapshot(path)
        marked = defaultdict(set)
        for place, number in map(snapshot.locate, names):
            marked[place].add(number)
        segments = (
            entry._replace(removed=tuple(sorted(marked[place].union(entry.removed))))
            for place, entry in enumerate(snapshot.manifest.segments)
        )
        publish(path, snapshot.manifest._replace(segments=tuple(segments)))


def compact(path: str, settings: Settings, keep_sample: bool) -> int:
    """Returns the bytes reclaimed, which denser sampling can make negative."""
    with changing(path) as swept:
        snapshot = open_snapshot(path)
        sample, old = snapshot.manifest
        if keep_sample:
            settings = settings._replace(sample=sample)
        if settings.sample == sample and len(old) < 2 and not any(e.removed for e in old):
            return swept
        bases = sum(segment.text.length for segment in snapshot.segments)
        budget.check_memory(settings.memory, bases // settings.sample)
        chunks = snapshot.checked_chunks()
        entry = build_segment(path, chunks, settings, lambda text, _: text.count > 0)
        publish(path, Manifest(settings.sample, (entry,) if entry else ()))
        return swept + sum(e.bytes for e in old) - (entry.bytes if entry else 0)
