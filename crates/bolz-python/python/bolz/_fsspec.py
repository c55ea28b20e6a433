"""The compression "bolz" for fsspec, which has no entry point for one."""

import copyreg
from collections.abc import Callable
from typing import Any

from ._file import BolzFile


def register() -> None:
    """Register the compression "bolz" with fsspec, if fsspec is installed."""
    try:
        from fsspec.compression import register_compression
        from fsspec.core import OpenFile
    except ImportError:
        return
    register_compression("bolz", BolzFile, "bolz", force=True)
    _import_when_unpickled(OpenFile)


def _import_when_unpickled(open_file: type[Any]) -> None:
    """Make the pickle of an OpenFile import bolz, if that is its compression.

    fsspec pickles only the name of a compression, which another process may not know yet.
    """
    usual = copyreg.dispatch_table.get(open_file, lambda file: file.__reduce__())

    def reduce(file: Any) -> Any:
        reduced = usual(file)
        if file.compression != "bolz":
            return reduced
        return (rebuild, reduced[:2], *reduced[2:])

    copyreg.pickle(open_file, reduce)


def rebuild(constructor: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """Make an OpenFile. Pickles name this function, so it must keep its name and its module."""
    return constructor(*arguments)
