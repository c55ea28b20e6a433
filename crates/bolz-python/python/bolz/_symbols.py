"""The items of buffers as the little-endian symbols that the parsers take."""

from __future__ import annotations

import array
import re
import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from typing_extensions import Buffer

# A buffer's format (PEP 3118) for one integer or one character.
_WIDE_FORMAT = re.compile(r"(?P<order>[@=<>!]?)1?[hHiIlLnNuw]")
_ARRAY_CODES = {2: "H", 4: "I"}


def as_symbols(data: Buffer, history: Buffer) -> tuple[Buffer, Buffer, int]:
    """Return data and history as little-endian symbols, and the bytes of a symbol."""
    data_symbols, data_size = _little_endian(data, "data")
    history_symbols, history_size = _little_endian(history, "history")
    if data_size and history_size and data_size != history_size:
        raise TypeError(
            f"data has {data_size}-byte items, and history {history_size}-byte items: "
            "convert one of them, or give symbol_bytes"
        )
    return data_symbols, history_symbols, data_size or history_size or 1


def _little_endian(buffer: Buffer, name: str) -> tuple[Buffer, int | None]:
    """Return the items in little-endian order, and their size. An empty buffer fits any size."""
    with memoryview(buffer) as view:
        if view.nbytes == 0:
            return b"", None
        if view.itemsize == 1:
            return buffer, 1
        format = _WIDE_FORMAT.fullmatch(view.format)
        if format is None or view.itemsize not in _ARRAY_CODES:
            raise TypeError(
                f"{name} has {view.itemsize}-byte items of format {view.format!r}, but a symbol is "
                "an integer or character of 1, 2 or 4 bytes: convert them, or give symbol_bytes"
            )
        order = {"<": "little", ">": "big", "!": "big"}.get(format["order"], sys.byteorder)
        if order == "little":
            return buffer, view.itemsize
        swapped = array.array(_ARRAY_CODES[view.itemsize], view.tobytes())
        swapped.byteswap()
        return swapped, view.itemsize
