"""Where results go: standard output, or a file that appears only when it is whole."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import IO, Literal

from genoindex.errors import GenoindexError, os_errors

_ENDINGS: dict[str, Literal["gz", "bz2", "xz", "zst"]] = {
    ".gz": "gz",
    ".bz2": "bz2",
    ".xz": "xz",
    ".zst": "zst",
}


@contextmanager
def open_output(path: str | None) -> Iterator[IO[bytes]]:
    if path is None or path == "-":
        if not sys.stdout:
            raise GenoindexError("standard output is closed")
        with os_errors("write to standard output", GenoindexError):
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
        return
    with os_errors(f"write {path}", GenoindexError), ExitStack() as stack:
        if path.startswith(("/dev/", "/proc/")) and not path.startswith("/dev/shm/"):
            file: IO[bytes] = stack.enter_context(open(path, "ab"))
        elif os.path.exists(path) and not os.path.isfile(path):
            file = stack.enter_context(open(path, "wb"))
        else:
            file = stack.enter_context(_replacing(os.path.realpath(path)))
        if compression := _ENDINGS.get(os.path.splitext(path)[1].lower()):
            from xopen import xopen

            file = stack.enter_context(xopen(file, "wb", threads=0, format=compression))
        yield file


@contextmanager
def _replacing(path: str) -> Iterator[IO[bytes]]:
    partial = os.path.join(os.path.dirname(path), f".genoindex-{os.urandom(6).hex()}.partial")
    try:
        with open(partial, "xb") as file:
            with suppress(FileNotFoundError):
                os.chmod(partial, os.stat(path).st_mode & 0o777)
            yield file
        os.replace(partial, path)
    finally:
        with suppress(FileNotFoundError):
            os.unlink(partial)
