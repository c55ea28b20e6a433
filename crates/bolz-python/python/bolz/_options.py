"""The keywords that the functions and classes take. None always means the default."""

from os import PathLike
from typing import TYPE_CHECKING, Literal, TypedDict

from ._bolz import BolzDict

if TYPE_CHECKING:
    from typing_extensions import Buffer


class ReadOptions(TypedDict, total=False):
    """Keywords for reading, and for writing too.

    dictionary  a BolzDict, or its bytes
    patch_from  the old file of a patch: its content, or its path
    threads     1 by default; 0 means one for each core
    memlimit    the most bytes of working memory
    """

    dictionary: "BolzDict | Buffer | None"
    patch_from: "Buffer | str | PathLike[str] | None"
    threads: int | None
    memlimit: int | None


class WriteOptions(ReadOptions, total=False):
    """Keywords for writing, beside those of ReadOptions.

    format      "bolz", or one that other decoders read, such as "br", "zstd" or "gzip"
    favor       "size", "balance", "speed", or the bytes a second at which the file is fetched
    seekable    True, or the size of the small blocks; it adds an index, for quick seeks
    block_size  32 MiB by default
    window      for zstd, 8 MiB by default, and for Brotli, 16 MiB
    long        copies reach 2**long bytes back, across blocks; True means 27
    rsyncable   cut by content, so that a local change to the input is one to the output
    columns     False never codes tables, JSON and logs by column
    inflate     look inside gzip, zip, zlib and PNG data, as the command does in a patch
    compat      "0.2" or "0.3" writes only what that release reads
    """

    format: str | None
    favor: Literal["size", "balance", "speed"] | int | None
    seekable: bool | int | None
    block_size: int | None
    window: int | None
    long: bool | int | None
    rsyncable: bool | None
    columns: bool | None
    inflate: bool | None
    compat: Literal["0.2", "0.3"] | None
