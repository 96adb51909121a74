"""Index one or more genomes. The files may be compressed."""

from argparse import ArgumentParser, Namespace

from genoindex.cli import shared
from genoindex.index import build

EXAMPLE = """genoindex build genome.fa.gz -o genome.gix
genoindex build strains/*.fa -o strains.gix --prefix-names --sample 4"""


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("-o", "--output", required=True, metavar="INDEX", help="the new folder")
    parser.add_argument(
        "--sample", type=int, default=1, metavar="N", help="index every Nth suffix: smaller, slower"
    )
    parser.add_argument("--force", action="store_true", help="replace an existing index")
    shared.add_indexing(parser)


def run(arguments: Namespace) -> None:
    options = shared.indexing_options(arguments)
    with shared.cluster_client(arguments) as client:
        build(
            arguments.inputs,
            arguments.output,
            sample=arguments.sample,
            force=arguments.force,
            client=client,
            **options,
        )
