"""Arguments and steps that several commands have in common."""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import IO, TYPE_CHECKING, Any

from genoindex.errors import UsageError
from genoindex.formats.output import open_output

if TYPE_CHECKING:
    from distributed import Client

    from genoindex.sequence.regions import Region
    from genoindex.storage.snapshot import Genome


def add_threads(parser: ArgumentParser) -> None:
    parser.add_argument("--threads", type=int, metavar="N", help="default: all available cores")


def add_memory(parser: ArgumentParser) -> None:
    parser.add_argument("--memory", default="2G", metavar="SIZE", help="budget (default: 2G)")


def add_output(parser: ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="FILE", help="compressed by its ending")


def add_scheduler(parser: ArgumentParser) -> None:
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def add_plot(parser: ArgumentParser) -> None:
    parser.add_argument("--plot", metavar="FILE", help="also draw the result, as PNG, SVG or PDF")


def add_regions(parser: ArgumentParser) -> None:
    parser.add_argument("regions", nargs="*", metavar="REGION", help="NAME or NAME:101-200")
    parser.add_argument("--bed", metavar="FILE", help="regions in BED; - is standard input")


def add_indexing(parser: ArgumentParser) -> None:
    parser.add_argument("inputs", nargs="+", metavar="FASTA", help="or FASTQ; - is standard input")
    parser.add_argument("--only", action="append", metavar="NAME", help="take only this sequence")
    parser.add_argument("--prefix-names", action="store_true", help="name sequences FILESTEM#NAME")
    add_memory(parser)
    add_threads(parser)
    add_scheduler(parser)


@contextmanager
def cluster_client(arguments: Namespace) -> Iterator[Client | None]:
    if arguments.scheduler is None:
        yield None
        return
    from genoindex.cluster.session import connect

    with connect(arguments.scheduler) as client:
        yield client


def indexing_options(arguments: Namespace) -> dict[str, Any]:
    names = ("only", "prefix_names", "memory", "threads")
    return {name: getattr(arguments, name) for name in names} | {"progress": True}


def open_genome(path: str) -> Genome:
    """An index, or a sequence file read into memory."""
    if os.path.isdir(path):
        from genoindex.storage.snapshot import open_snapshot

        return open_snapshot(os.path.abspath(path))
    from genoindex.query.unindexed import read_genome

    return read_genome(path)


def regions_of(arguments: Namespace, genome: Genome) -> Iterator[tuple[str, Region]]:
    """Each region, with its label as typed."""
    from genoindex.formats.bed import read_bed
    from genoindex.sequence.regions import parse_region

    if not arguments.regions and arguments.bed is None:
        raise UsageError("give a region, or --bed FILE")
    yield from [(text, parse_region(text, genome)) for text in arguments.regions]
    if arguments.bed is not None:
        yield from ((str(region), region) for region in read_bed(arguments.bed, genome))


@contextmanager
def output_of(arguments: Namespace, *inputs: str | None) -> Iterator[IO[bytes]]:
    """The output stream, unless writing it would replace one of the inputs."""
    path = arguments.output
    if path and os.path.isfile(path):
        places = (path, os.path.dirname(os.path.abspath(path)))
        for given in filter(os.path.exists, filter(None, inputs)):
            if any(os.path.samefile(given, place) for place in places):
                raise UsageError(
                    f"-o {path} would overwrite the input {given}; choose another name"
                )
    with open_output(path) as stream:
        yield stream


def print_lines(lines: Iterable[str], stream: IO[bytes]) -> None:
    stream.writelines(f"{line}\n".encode(errors="surrogateescape") for line in lines)
