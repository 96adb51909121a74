"""Find the segments that all members of a family share, or a quorum of them.

Several inputs are one member each; with one input, each of its sequences is a member.
Prints BED: sequence, start, end, segment, members that hold it, strand; then the member.
"""

from argparse import ArgumentParser, Namespace

from genoindex.analysis.common import Request, find_common
from genoindex.analysis.common_result import occurrence_rows, summary_rows
from genoindex.analysis.ladder import METHODS
from genoindex.cli import shared

EXAMPLE = """genoindex common promoters.fa -k 8 --quorum 4 --strand both
genoindex common strains/*.fa.gz -k 25 --maximal --summary"""


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("inputs", nargs="+", metavar="INPUT", help="sequence files or indexes")
    add("-k", type=int, required=True, help="the length of a segment")
    add("--quorum", type=int, metavar="N", help="shared by at least N members (default: all)")
    add("--strand", choices=("+", "both"), default="+")
    add("--maximal", action="store_true", help="segments of K or more that cannot be lengthened")
    add("--summary", action="store_true", help="print segment, length, members and occurrences")
    add("--method", choices=METHODS, default="auto", help="the result is the same")
    shared.add_memory(parser)
    shared.add_plot(parser)
    shared.add_output(parser)
    shared.add_threads(parser)


def run(arguments: Namespace) -> None:
    request = Request.checked(
        arguments.k, arguments.quorum, arguments.strand, arguments.maximal, arguments.method,
        arguments.memory,
    )  # fmt: skip
    if arguments.plot:
        from genoindex.analysis import plots

        plots.check_plot(arguments.plot)
    with shared.output_of(arguments, *arguments.inputs) as stream:
        result = find_common(arguments.inputs, request, arguments.threads, True)
        stream.writelines((summary_rows if arguments.summary else occurrence_rows)(result))
    if arguments.plot:
        plots.plot_common(arguments.plot, result)
