"""Print regions as FASTA, as `samtools faidx` does."""

from argparse import ArgumentParser, Namespace

from genoindex.arrays import steps
from genoindex.cli import shared
from genoindex.formats.rows import FASTA_LINE, fasta_lines

EXAMPLE = """genoindex fetch genome.gix chr1:1,001-2,000
genoindex fetch genome.gix --bed sites.bed --reverse-complement"""

_BLOCK_BASES = FASTA_LINE << 14


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("index", metavar="INDEX")
    shared.add_regions(parser)
    parser.add_argument("--reverse-complement", action="store_true", help="print the other strand")
    shared.add_output(parser)


def run(arguments: Namespace) -> None:
    genome, reverse = shared.open_genome(arguments.index), arguments.reverse_complement
    with shared.output_of(arguments, arguments.index, arguments.bed) as stream:
        for label, region in shared.regions_of(arguments, genome):
            shared.print_lines([f">{label}{'/rc' if reverse else ''}"], stream)
            for low, high in steps(0, region.end - region.start, _BLOCK_BASES):
                start = region.end - high if reverse else region.start + low
                block = region._replace(start=start, end=start + high - low)
                stream.write(fasta_lines(genome.codes(block, reverse, case=True)))
