"""The entry point: picks the command, and turns errors into messages and exit statuses."""

from __future__ import annotations

import argparse
import os
import signal
import sys
import warnings
from contextlib import suppress
from importlib import import_module
from typing import NoReturn

from genoindex import __version__
from genoindex.errors import GenoindexError, GenoindexWarning, UsageError

COMMANDS = {
    "build": "index genomes",
    "find": "find sequences, exactly or nearly",
    "fetch": "print regions as FASTA",
    "period": "say how periodic a region is",
    "repeats": "find tandem repeats",
    "common": "find the segments that sequences share",
    "add": "add sequences to an index",
    "remove": "remove sequences from an index",
    "compact": "merge segments and free space",
    "stats": "describe an index",
    "verify": "check an index for damage",
}
_EXAMPLE = "genoindex build genome.fa.gz -o genome.gix\ngenoindex find genome.gix GAATTC"


class _Parser(argparse.ArgumentParser):
    def __init__(self, name: str, description: str, example: str) -> None:
        lines = "".join(f"\n  {line}" for line in example.splitlines())
        super().__init__(
            name,
            description=description,
            epilog=f"example:{lines}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,  # an abbreviation would break when a later flag shares it
        )

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see `{self.prog} --help`)")


def _dispatch(arguments: list[str]) -> None:
    if not arguments or arguments[0] not in COMMANDS:
        listing = "".join(f"\n  {name:9}{purpose}" for name, purpose in COMMANDS.items())
        parser = _Parser(
            "genoindex", f"A disk-backed genome index.\n\ncommands:{listing}", _EXAMPLE
        )
        parser.add_argument("--version", action="version", version=f"genoindex {__version__}")
        parser.add_argument("command", choices=COMMANDS, metavar="COMMAND", help="one of the above")
        parser.parse_args(arguments[:1])
    command = import_module(f"genoindex.cli.{arguments[0]}")
    parser = _Parser(f"genoindex {arguments[0]}", command.__doc__ or "", command.EXAMPLE)
    command.add_arguments(parser)
    command.run(parser.parse_intermixed_args(arguments[1:]))


def _tell(kind: str, message: object) -> None:
    if sys.stderr:
        print(f"genoindex: {kind}: {message}", file=sys.stderr)


def main(arguments: list[str]) -> int:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", GenoindexWarning)  # each message once
            warnings.showwarning = lambda message, *_, **__: _tell("warning", message)
            _dispatch(arguments)
    except SystemExit as stop:
        return int(stop.code or 0)
    except BrokenPipeError:
        return 0
    except KeyboardInterrupt:
        _tell("error", "interrupted")
        return 128 + signal.SIGINT
    except MemoryError:
        _tell("error", "out of memory; ask for less at a time, or lower --memory or --threads")
        return 1
    except (GenoindexError, OSError) as error:
        _tell("error", error)
        return 2 if isinstance(error, UsageError) else 1
    return 0


def run() -> NoReturn:
    # No command multiplies matrices, and starting BLAS threads slows every one of them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    status = main(sys.argv[1:])
    for stream in filter(None, (sys.stdout, sys.stderr)):
        with suppress(OSError):
            stream.flush()
    os._exit(status)  # files are closed by now; do not wait for threads still in a kernel
