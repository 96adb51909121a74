"""Find tandem repeats. A match scores 2, and a mismatch or a gap -7.

Prints BED: sequence, start, end, unit, score, +, period, copies, distance.
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable

from genoindex.analysis.repeats import Repeat, find_repeats
from genoindex.analysis.tandem import Criteria
from genoindex.backends import repeat_mapper_for
from genoindex.cli import shared
from genoindex.sequence.regions import Region
from genoindex.storage.snapshot import Genome

EXAMPLE = """genoindex repeats genome.gix -o repeats.bed
genoindex repeats genome.fa.gz chr1:1-5,000,000 --max-period 10000 --plot repeats.png"""


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("index", metavar="INDEX|FASTA")
    shared.add_regions(parser)
    parser.add_argument("--max-period", type=int, default=500, metavar="N", help="default: 500")
    parser.add_argument("--min-score", type=int, default=50, metavar="N", help="default: 50")
    shared.add_plot(parser)
    shared.add_output(parser)
    shared.add_threads(parser)
    shared.add_scheduler(parser)


def run(arguments: Namespace) -> None:
    criteria = Criteria.checked(arguments.max_period, arguments.min_score)
    if arguments.plot:
        from genoindex.analysis import plots

        plots.check_plot(arguments.plot)
    genome, regions = shared.open_genome(arguments.index), None
    if arguments.regions or arguments.bed:
        regions = [region for _, region in shared.regions_of(arguments, genome)]
    with (
        shared.cluster_client(arguments) as client,
        shared.output_of(arguments, arguments.index, arguments.bed) as stream,
    ):
        mapper = repeat_mapper_for(client)
        found: Iterable[Repeat] = find_repeats(
            genome, regions, criteria, arguments.threads, True, mapper
        )
        if arguments.plot:
            found = kept = list(found)
        shared.print_lines(map(_row, found), stream)
    if arguments.plot:
        plots.plot_repeats(arguments.plot, kept, _searched(genome, regions, kept))


def _row(repeat: Repeat) -> str:
    sequence, start, end, unit, score, period, copies, distance = repeat
    return f"{sequence}\t{start}\t{end}\t{unit}\t{score}\t+\t{period}\t{copies:.1f}\t{distance}"


def _searched(
    genome: Genome, regions: list[Region] | None, repeats: list[Repeat]
) -> dict[str, tuple[int, int]]:
    if regions is None:
        names = dict.fromkeys(repeat.sequence for repeat in repeats) or list(genome)[:1]
        return {name: (0, genome[name]) for name in names}
    spans: dict[str, tuple[int, int]] = {}
    for name, start, end in regions:
        low, high = spans.get(name, (start, end))
        spans[name] = min(low, start), max(high, end)
    return spans
