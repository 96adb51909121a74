"""Merge an index's segments, drop removed sequences, and delete what crashed writers left."""

from argparse import ArgumentParser, Namespace

from genoindex.cli import shared
from genoindex.formats.output import open_output
from genoindex.index import Index

EXAMPLE = "genoindex compact genome.gix\ngenoindex compact genome.gix --sample 4"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("index", metavar="INDEX")
    parser.add_argument("--sample", type=int, metavar="N", help="change the sampling")
    shared.add_memory(parser)
    shared.add_threads(parser)


def run(arguments: Namespace) -> None:
    reclaimed = Index(arguments.index).compact(
        sample=arguments.sample, memory=arguments.memory, threads=arguments.threads, progress=True
    )
    growth = f"; the index grew by {-reclaimed:,}" if reclaimed < 0 else ""
    with open_output(None) as stream:
        shared.print_lines([f"reclaimed {max(0, reclaimed):,} bytes{growth}"], stream)
