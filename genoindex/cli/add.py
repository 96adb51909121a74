"""Add sequences to an index, as a new segment. What is there already is not touched."""

from argparse import ArgumentParser, Namespace

from genoindex.cli import shared
from genoindex.index import Index

EXAMPLE = "genoindex add genome.gix plasmid.fa"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("index", metavar="INDEX")
    shared.add_indexing(parser)


def run(arguments: Namespace) -> None:
    with Index(arguments.index) as index, shared.cluster_client(arguments) as client:
        index.add(arguments.inputs, client=client, **shared.indexing_options(arguments))
