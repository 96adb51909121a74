"""Check every checksum of an index, and the structure of its tries."""

from argparse import ArgumentParser, Namespace

from genoindex.cli import shared
from genoindex.formats.output import open_output
from genoindex.index import Index

EXAMPLE = "genoindex verify genome.gix --against genome.fa.gz"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("index", metavar="INDEX")
    parser.add_argument(
        "--against", action="extend", nargs="+", metavar="FASTA", help="also compare the text"
    )
    parser.add_argument("--prefix-names", action="store_true", help="as when it was built")
    shared.add_threads(parser)


def run(arguments: Namespace) -> None:
    Index(arguments.index).verify(
        against=arguments.against,
        prefix_names=arguments.prefix_names,
        threads=arguments.threads,
        progress=True,
    )
    with open_output(None) as stream:
        shared.print_lines([f"{arguments.index}: ok"], stream)
