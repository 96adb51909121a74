"""Runs genoindex beside its peers, checks that the answers are equal, and prints a table.

python tools/benchmark                 every section but scale
python tools/benchmark exact scale     only these
"""

import argparse
import compileall
import sys
import tempfile
import traceback
from importlib import import_module
from pathlib import Path

sys.path[0] = str(Path(__file__).parent.parent)

import genoindex  # noqa: E402
from benchmark import data  # noqa: E402
from benchmark.harness import Bench  # noqa: E402

SECTIONS = [
    "exact",
    "scans",
    "maintenance",
    "approximate",
    "degenerate",
    "repeats",
    "common",
    "cluster",
    "scale",
]

parser = argparse.ArgumentParser(
    "benchmark", description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
)
parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
parser.add_argument("--plots", type=Path, metavar="FOLDER", help="write the scan plot here")
parser.add_argument("--work", metavar="FOLDER", help="where temporary files go")

if __name__ == "__main__":
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"no such section: {', '.join(unknown)}")
    data.install_peers()
    compileall.compile_dir(genoindex.__path__[0], quiet=1)  # as pip does, unless it is editable
    with tempfile.TemporaryDirectory(dir=options.work) as folder:
        bench = Bench(Path(folder), options.plots)
        failed = False
        for section in options.sections or SECTIONS[:-1]:
            bench.heading(section)
            try:
                import_module(f"benchmark.{section}").run(bench)
            except Exception:  # the other sections are still worth their long wait
                traceback.print_exc()
                failed = True
    sys.exit(failed)
