"""Optional dependencies, imported only when used."""

from importlib import import_module

from genoindex.errors import GenoindexError


def require(module: str, extra: str) -> None:
    try:
        import_module(module)
    except ImportError as error:
        raise GenoindexError(
            f"this needs {module}, which is not installed: pip install 'genoindex[{extra}]'"
        ) from error
