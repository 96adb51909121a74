"""Find every occurrence of some patterns, on both strands, exactly or within K differences.

Patterns may hold IUPAC letters. Prints BED: sequence, start, end, pattern, distance, strand.
"""

import os
from argparse import ArgumentParser, Namespace
from itertools import chain

from genoindex.backends import searcher_for
from genoindex.cli import shared
from genoindex.errors import UsageError
from genoindex.parallel import Workers
from genoindex.query.options import METHODS, STRAND_BITS, make_query
from genoindex.query.report import FORMATS, count_blocks, hit_blocks
from genoindex.sequence.patterns import batches_of
from genoindex.storage.snapshot import Snapshot

EXAMPLE = """genoindex find genome.gix GAATTC
genoindex find genome.gix -f primers.csv --mismatches 2 -o hits.bed
genoindex find genome.fa.gz GCCNNNNNGGC --count"""

_OPTIONS = "strand mismatches edits literal region max_hits flank method explain threads"


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("index", metavar="INDEX|FASTA", help="an index, or a sequence file with none")
    add("patterns", nargs="*", metavar="PATTERN")
    add(
        "-f", "--file", action="append", default=[], help="patterns: FASTA, FASTQ, lines or a table"
    )
    add("--strand", choices=STRAND_BITS, default="both")
    differences = parser.add_mutually_exclusive_group()
    differences.add_argument("--mismatches", type=int, metavar="K", help="allow K substitutions")
    differences.add_argument("--edits", type=int, metavar="K", help="allow gaps among the K too")
    add("--literal", action="store_true", help="every letter matches only itself")
    add("--region", help="only hits that lie wholly in NAME or NAME:101-200")
    add("--count", action="store_true", help="print a count for each pattern")
    add("--max-hits", type=int, metavar="N", help="keep the first N hits of each pattern")
    add("--format", choices=FORMATS, default="bed")
    add("--flank", type=int, metavar="N", help="add the N bases before and after each hit")
    add("--method", choices=METHODS, default="auto", help="force a way; the hits are the same")
    add("--explain", action="store_true", help="say which way was taken, and why")
    shared.add_output(parser)
    shared.add_threads(parser)
    shared.add_scheduler(parser)


def run(arguments: Namespace) -> None:
    if not arguments.patterns and not arguments.file:
        raise UsageError("give a pattern, or -f FILE")
    if [arguments.index, *arguments.file].count("-") > 1:
        raise UsageError("only one input can be standard input")
    for pattern in arguments.patterns:
        if not pattern.isalpha() and os.path.isfile(pattern):
            raise UsageError(f"{pattern} is a file, not a pattern; put -f before it")
    batches = iter(list(batches_of(arguments.patterns)))
    if arguments.file:
        from genoindex.formats.patterns import read_patterns

        batches = chain(batches, *map(read_patterns, arguments.file))
    with (
        Workers(arguments.threads) as workers,
        shared.cluster_client(arguments) as client,
        shared.output_of(arguments, arguments.index, *arguments.file) as stream,
    ):
        genome = shared.open_genome(arguments.index)
        query = make_query(genome, **{name: getattr(arguments, name) for name in _OPTIONS.split()})
        if not isinstance(genome, Snapshot) and client is None:
            from genoindex.query.unindexed import indexed_if_worthwhile

            genome, batches = indexed_if_worthwhile(genome, query, batches)
        results = searcher_for(client)(genome, query, batches, workers, arguments.count)
        if arguments.count:
            stream.writelines(count_blocks(results, arguments.format))
        else:
            stream.writelines(hit_blocks(genome, results, arguments.format, query.flank, workers))
