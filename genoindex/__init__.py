"""A disk-backed genome index: exact and approximate search, repeats and shared segments.

Only the names listed here are public. Each is imported on first use, so that a command loads no
more than it needs.
"""

from importlib import import_module

__version__ = "1.0.0"

TYPE_CHECKING = False
if TYPE_CHECKING:
    from genoindex.analysis.common_result import CommonSegments, Occurrence
    from genoindex.analysis.period import Block, Period
    from genoindex.analysis.repeats import Repeat
    from genoindex.errors import GenoindexError, GenoindexWarning
    from genoindex.index import Index, build, common, open, period
    from genoindex.query.hits import Hit, Hits
    from genoindex.scan.scanner import find_bits
del TYPE_CHECKING

__all__ = [
    "Block",
    "CommonSegments",
    "GenoindexError",
    "GenoindexWarning",
    "Hit",
    "Hits",
    "Index",
    "Occurrence",
    "Period",
    "Repeat",
    "build",
    "common",
    "find_bits",
    "open",
    "period",
]

_HOMES = {
    "Block": "analysis.period",
    "CommonSegments": "analysis.common_result",
    "GenoindexError": "errors",
    "GenoindexWarning": "errors",
    "Hit": "query.hits",
    "Hits": "query.hits",
    "Occurrence": "analysis.common_result",
    "Period": "analysis.period",
    "Repeat": "analysis.repeats",
    "find_bits": "scan.scanner",
}


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'genoindex' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"genoindex.{_HOMES.get(name, 'index')}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
