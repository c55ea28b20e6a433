"""The parse with the fewest bits, for research."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple

from . import _bolz
from ._symbols import as_symbols

if TYPE_CHECKING:
    from typing_extensions import Buffer


class Phrase(NamedTuple):
    """A copy from `distance` symbols back, or a literal if that is 0."""

    position: int
    length: int
    distance: int
    bits: int


@dataclass(frozen=True)
class Parse:
    """Phrases that spell a text, and the sum of their bits."""

    bits: int
    phrases: list[Phrase]


def parse(
    data: Buffer,
    codes: str = "gamma,gamma",
    *,
    parser: Literal["optimal", "greedy"] = "optimal",
    literals: Literal["flag", "paper"] = "flag",
    window: int | None = None,
    history: Buffer = b"",
    symbol_bytes: Literal[1, 2, 4] | None = None,
) -> Parse:
    """Return the LZ77 parse of data with the fewest bits, or the greedy one.

    `codes` names the codes for distances and for lengths. A literal is marked by a flag bit, or is
    the paper's pair <0, c>. Copies reach at most `window` symbols back, also into `history`, which
    is not parsed.

    Each item of data and history is a symbol: a byte, or an integer or character of 2 or 4 bytes in
    either byte order. A negative one counts as its two's complement. With `symbol_bytes`, both are
    instead plain bytes, which are cut into little-endian symbols of that size.
    """
    size: int | None = symbol_bytes
    if size is None:
        data, history, size = as_symbols(data, history)
    rules = {
        "codes": codes,
        "parser": parser,
        "literals": literals,
        "window": window,
        "symbol_bytes": size,
    }
    phrases = list(map(Phrase._make, _bolz.parse(data, history, rules)))
    return Parse(sum(phrase.bits for phrase in phrases), phrases)
