"""Files, as lzma.LZMAFile and lzma.open have them."""

from __future__ import annotations

import builtins
import io
import os
import warnings
from typing import IO, TYPE_CHECKING, Any, Final, Literal, Unpack, overload

from ._bolz import BolzCompressor, BolzError, Reader
from ._options import WriteOptions

if TYPE_CHECKING:
    from typing_extensions import Buffer

File = str | bytes | os.PathLike[str] | os.PathLike[bytes] | IO[bytes] | io.IOBase


class _Content(io.RawIOBase):
    """The content of a file, for a BufferedReader."""

    def __init__(self, file: Any, options: WriteOptions) -> None:
        self._seekable = hasattr(file, "seekable") and file.seekable()
        self._reader = Reader(file, file.tell() if self._seekable else 0, **options)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._seekable

    def readinto(self, buffer: Buffer) -> int:
        return self._reader.readinto(buffer)

    def readall(self) -> bytes:
        return b"".join(iter(self._reader.read_block, b""))

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._reader.seek(offset, whence)

    def tell(self) -> int:
        return self._reader.position


class BolzFile(io.BufferedIOBase):
    """A binary file that compresses what is written, or decompresses what is read.

    `file` is a path or an open binary file, which is then left open. `mode` is "r", "w", "x" or
    "a", with or without "b". See WriteOptions and ReadOptions for the keywords.

    A seek decodes only the block that it lands in. Blocks are small if the file was written with
    seekable=True. A seek past either end stops at that end.

    With `defer_flush`, flush() ends a block only if it is given a mode. That is for callers which
    flush after each line, such as logging handlers. Data then waits for a full block or close().

    A forked child cannot go on with a frame that its parent's threads have begun: that raises
    RuntimeError. It can close the file, which then writes nothing.
    """

    FLUSH_BLOCK: Final = BolzCompressor.FLUSH_BLOCK
    FLUSH_FRAME: Final = BolzCompressor.FLUSH_FRAME

    # close() sees these defaults if the constructor fails.
    _file: Any = None
    _owns_file = False
    _content: io.BufferedReader | None = None
    _compressor: BolzCompressor | None = None
    _has_failed = False
    _written = 0
    # The position at which the last frame ended. Even a file with no content needs one frame.
    _frame_end: int | None = None
    # With threads, the ID of the process that wrote last, or else opened the file.
    _writer_pid: int | None = None

    def __init__(
        self,
        file: File,
        mode: str = "r",
        *,
        level: int | None = None,
        defer_flush: bool = False,
        **options: Unpack[WriteOptions],
    ) -> None:
        kind = mode.removesuffix("b")
        if kind not in ("r", "w", "x", "a"):
            raise ValueError(f"invalid mode: {mode!r}")
        if kind == "r" and level is not None:
            raise ValueError("a level is for writing")
        if kind == "r" and defer_flush:
            raise ValueError("defer_flush is for writing")
        self._defers_flush = defer_flush
        # Check the options before opening the file truncates it.
        compressor = None if kind == "r" else BolzCompressor(level, **options)
        self.mode = "rb" if kind == "r" else "wb"
        if isinstance(file, str | bytes | os.PathLike):
            if kind != "r" and _is_same_file(file, options.get("patch_from")):
                raise ValueError(f"{os.fsdecode(file)} is the old file of the patch")
            self._file = builtins.open(file, kind + "b")  # noqa: SIM115
            self._owns_file = True
        elif hasattr(file, "read" if kind == "r" else "write"):
            self._file = file
        else:
            raise TypeError("file must be a path or a binary file")
        if compressor and compressor._has_seek_table():
            _begin_seek_table(compressor, self._file)
        self._compressor = compressor
        if compressor and options.get("threads") not in (None, 1):
            self._writer_pid = os.getpid()
        if kind == "r":
            self._content = io.BufferedReader(_Content(self._file, options))

    def close(self) -> None:
        """Write the end of the frame, and close. After a failed write, the file stays cut short."""
        if self.closed:
            return
        try:
            if self._compressor and not self._has_failed and not self._is_inherited():
                self._end_frame()
                self._write_packed(self._compressor._end_seek_table())
        finally:
            self._content = self._compressor = None
            super().close()
            if self._owns_file:
                self._file.close()

    @property
    def name(self) -> Any:
        return self._file.name

    def fileno(self) -> int:
        self._check_open()
        return int(self._file.fileno())

    def readable(self) -> bool:
        self._check_open()
        return self._content is not None

    def writable(self) -> bool:
        return not self.readable()

    def seekable(self) -> bool:
        return self.readable() and self._reading().seekable()

    def read(self, size: int | None = -1) -> bytes:
        return self._reading().read(size)

    def read1(self, size: int = -1) -> bytes:
        return self._reading().read1(size)

    def readinto(self, buffer: Buffer) -> int:
        return self._reading().readinto(buffer)

    def readline(self, size: int | None = -1) -> bytes:
        return self._reading().readline(size)

    def peek(self, size: int = -1) -> bytes:
        """Return some of the next bytes, without moving the position."""
        return self._reading().peek(size)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._reading().seek(offset, whence)

    def tell(self) -> int:
        return self._reading().tell() if self.readable() else self._written

    def write(self, data: Buffer) -> int:
        size = memoryview(data).nbytes
        self._write(data)
        self._written += size
        return size

    def flush(self, mode: int | None = None) -> None:
        """Write out all data so far. That ends the current block early, which costs compression.

        FLUSH_BLOCK leaves the frame open. FLUSH_FRAME ends it, so that the file is whole.
        No mode means FLUSH_BLOCK, but with defer_flush only the blocks that are done go out.
        """
        if self.readable():
            return
        if mode not in (None, self.FLUSH_BLOCK, self.FLUSH_FRAME):
            raise ValueError("mode must be FLUSH_BLOCK or FLUSH_FRAME")
        # A text file flushes when it is closed, and a forked child must be able to close it.
        if mode is None and self._is_inherited():
            return
        if self._compressor and not self._has_failed:
            if mode == self.FLUSH_FRAME:
                self._end_frame()
            elif mode == self.FLUSH_BLOCK or not self._defers_flush:
                self._write(b"", self.FLUSH_BLOCK)
            self._flush_file()

    def _flush_file(self) -> None:
        if hasattr(self._file, "flush"):
            self._file.flush()

    def _is_inherited(self) -> bool:
        """Whether the file has threads, and ending it is left to another process."""
        return self._writer_pid is not None and self._writer_pid != os.getpid()

    def _end_frame(self) -> None:
        if self._frame_end != self._written:
            self._write(b"", self.FLUSH_FRAME)
            self._frame_end = self._written

    def _check_open(self) -> None:
        if self.closed:
            raise ValueError("I/O operation on closed file")

    def _reading(self) -> io.BufferedReader:
        if self._content is None:
            self._check_open()
            raise io.UnsupportedOperation("the file is not open for reading")
        return self._content

    def _write(self, data: Buffer, mode: int = BolzCompressor.CONTINUE) -> None:
        if self._compressor is None:
            self._check_open()
            raise io.UnsupportedOperation("the file is not open for writing")
        if self._has_failed:
            raise BolzError("an earlier write has failed")
        self._has_failed = True
        packed = self._compressor.compress(data, mode)
        self._write_packed(packed)
        if self._writer_pid is not None:
            self._writer_pid = os.getpid()
            if packed:
                # A forked child would write again what stays in the buffer of the file.
                self._flush_file()
        self._has_failed = False

    def _write_packed(self, packed: bytes) -> None:
        while packed:
            # A raw file may take only a part, and some file objects return no count.
            taken = self._file.write(packed)
            packed = b"" if taken is None else packed[taken:]


def _begin_seek_table(compressor: BolzCompressor, file: Any) -> None:
    """Start the table of seekable zstd, with the frames that `file` holds already."""
    compressor._begin_seek_table(None)
    if not (hasattr(file, "seekable") and file.seekable() and file.tell()):
        return
    position = file.tell()
    try:
        if file.readable():
            compressor._begin_seek_table(file)
        else:
            file.flush()
            with builtins.open(os.fspath(file.name), "rb") as earlier:
                compressor._begin_seek_table(earlier)
    except (OSError, ValueError, TypeError, AttributeError):
        message = "the file holds data with no readable seek table; the new one lists only new data"
        warnings.warn(message, stacklevel=3)
    finally:
        file.seek(position)


def _is_same_file(path: str | bytes | os.PathLike[Any], other: object) -> bool:
    if not isinstance(other, str | os.PathLike):
        return False
    return os.path.exists(path) and os.path.samefile(path, other)


@overload
def open(
    file: File,
    mode: Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"] = "rb",
    *,
    level: int | None = None,
    defer_flush: bool = False,
    **options: Unpack[WriteOptions],
) -> BolzFile: ...


@overload
def open(
    file: File,
    mode: Literal["rt", "wt", "xt", "at"],
    *,
    level: int | None = None,
    defer_flush: bool = False,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **options: Unpack[WriteOptions],
) -> io.TextIOWrapper[BolzFile]: ...


def open(
    file: File,
    mode: str = "rb",
    *,
    level: int | None = None,
    defer_flush: bool = False,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **options: Unpack[WriteOptions],
) -> BolzFile | io.TextIOWrapper[BolzFile]:
    """Open a BolzFile, or with "t" in the mode a text file over one."""
    if mode in ("rt", "wt", "xt", "at"):
        binary = BolzFile(file, mode[0], level=level, defer_flush=defer_flush, **options)
        # A forked child would take text that waits in the wrapper for its own, and write it again.
        write_through = binary._writer_pid is not None
        return io.TextIOWrapper(
            binary, io.text_encoding(encoding), errors, newline, write_through=write_through
        )
    if (encoding, errors, newline) != (None, None, None):
        raise ValueError("encoding, errors and newline are for text modes")
    return BolzFile(file, mode, level=level, defer_flush=defer_flush, **options)
