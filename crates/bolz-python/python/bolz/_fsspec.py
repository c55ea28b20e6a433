"""The compression "bolz" for fsspec, which has no entry point for one."""

from ._file import BolzFile


def register() -> None:
    """Tell fsspec of it, if that is installed."""
    try:
        from fsspec.compression import register_compression
    except ImportError:
        return
    register_compression("bolz", BolzFile, "bolz", force=True)
