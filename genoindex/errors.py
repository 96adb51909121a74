"""The errors and warnings that the library raises."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from operator import index
from typing import Any


class GenoindexError(Exception):
    """The base of every error that the library raises."""


class InputError(GenoindexError, ValueError):
    """A file, pattern or region cannot be used as it is."""


class UsageError(InputError):
    """An option is out of range, or options contradict each other."""


class StorageError(GenoindexError):
    """An index cannot be opened, read or written."""


class GenoindexWarning(UserWarning):
    """The call succeeded, but not quite as asked."""


def warn(message: str) -> None:
    warnings.warn(message, GenoindexWarning, stacklevel=2)


def quote(text: str, limit: int = 60) -> str:
    """A user's text, fit for a one-line message."""
    return repr(text if len(text) <= limit else text[: limit - 3] + "...")


def whole_number(name: str, value: Any, least: int, most: int | None = None) -> int:
    try:
        number = index(value)
    except TypeError:
        raise UsageError(f"{name} must be a whole number, not {quote(str(value))}") from None
    if number < least:
        raise UsageError(f"{name} must be at least {least:,}, not {number:,}")
    if most is not None and number > most:
        raise UsageError(f"{name} must be at most {most:,}, not {number:,}")
    return number


def one_of(name: str, value: str, choices: tuple[str, ...]) -> str:
    if value not in choices:
        raise UsageError(f"{name} must be one of {', '.join(choices)}, not {quote(str(value))}")
    return value


def path_text(path: Any) -> str:
    if not isinstance(path, str | bytes | os.PathLike):
        raise UsageError(f"expected a path, not {type(path).__name__}")
    text = os.fsdecode(path)
    if not text or "\0" in text:
        raise UsageError(f"{quote(text)} is not a path")
    return text


@contextmanager
def os_errors(action: str, kind: type[GenoindexError] = StorageError) -> Iterator[None]:
    """Turn a refusal by the operating system into `cannot ACTION: reason`."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise kind(f"cannot {action}: {error.strerror or error}") from error
