"""Say how periodic regions are, and show their blocks with the differences marked.

With no --unit, the shortest unit that explains each region is inferred.
"""

from argparse import ArgumentParser, Namespace

from genoindex.analysis import period_report as report
from genoindex.analysis.period import METRICS, RULES, Measure, Period, period_of_region
from genoindex.cli import shared
from genoindex.errors import InputError, UsageError
from genoindex.parallel import Workers
from genoindex.sequence.regions import Region

EXAMPLE = """genoindex period genome.gix chr4:3,074,877-3,074,940 --unit CAG
genoindex find genome.gix CAGCAGCAGCAG | genoindex period genome.gix --bed - --flank 10"""


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("index", metavar="INDEX")
    shared.add_regions(parser)
    add("--flank", type=int, default=0, metavar="N", help="widen each region by N on each side")
    add("--unit", help="the repeated unit")
    add("--rotate", action="store_true", help="also try the unit's rotations, on both strands")
    add("--metric", choices=METRICS, help="default: edit, or weighted if there are --costs")
    add("--costs", metavar="FILE", help="a matrix for A, C, G, T and the gap")
    add("--rule", choices=RULES, default="sum", help="minimise the blocks' sum, or the worst")
    add("--format", choices=report.FORMATS, default="text")
    shared.add_plot(parser)
    shared.add_output(parser)
    shared.add_threads(parser)


def run(arguments: Namespace) -> None:
    measure = Measure.checked(
        arguments.unit, arguments.metric, arguments.costs, arguments.rule, arguments.rotate
    )
    if arguments.plot:
        from genoindex.analysis import plots

        plots.check_plot(arguments.plot)
    genome, drawn = shared.open_genome(arguments.index), list[Period]()

    def analyse(labelled: tuple[str, Region]) -> Period:
        try:
            return period_of_region(genome, labelled[1], arguments.flank, measure)
        except UsageError:
            raise
        except InputError as error:
            raise InputError(f"{labelled[0]}: {error}") from None

    with (
        Workers(arguments.threads) as workers,
        shared.output_of(arguments, arguments.index, arguments.bed, arguments.costs) as stream,
    ):
        periods = workers.map(analyse, shared.regions_of(arguments, genome))
        if arguments.format == "tsv":
            shared.print_lines([report.TSV_HEADER], stream)
        for number, period in enumerate(periods):
            if arguments.format == "text":
                shared.print_lines([""] if number else [], stream)
                shared.print_lines(report.text_lines(period, measure), stream)
            else:
                line = report.tsv_line if arguments.format == "tsv" else report.json_line
                shared.print_lines([line(period)], stream)
            if arguments.plot and number <= plots.MOST_PANELS:
                drawn.append(period)
    if arguments.plot:
        plots.plot_periods(arguments.plot, drawn, measure)
