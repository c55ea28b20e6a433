"""Compression for data that is packed once and read many times.

The interface follows the standard library's lzma and compression.zstd.

>>> decompress(compress(b"packed once, read many times"))
b'packed once, read many times'
"""

from . import _fsspec
from ._bolz import (
    BolzCompressor,
    BolzDecompressor,
    BolzDict,
    BolzError,
    __version__,
    compress,
    decompress,
    train_dict,
)
from ._file import BolzFile, open
from ._options import ReadOptions, WriteOptions
from ._parse import Parse, Phrase, parse

__all__ = [
    "BolzCompressor",
    "BolzDecompressor",
    "BolzDict",
    "BolzError",
    "BolzFile",
    "Parse",
    "Phrase",
    "ReadOptions",
    "WriteOptions",
    "__version__",
    "compress",
    "decompress",
    "open",
    "parse",
    "train_dict",
]

_fsspec.register()
