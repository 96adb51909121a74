"""Remove sequences from an index at once. `compact` frees their space."""

from argparse import ArgumentParser, Namespace

from genoindex.index import Index

EXAMPLE = "genoindex remove genome.gix chrM"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("index", metavar="INDEX")
    parser.add_argument("names", nargs="+", metavar="NAME")


def run(arguments: Namespace) -> None:
    Index(arguments.index).remove(arguments.names)
