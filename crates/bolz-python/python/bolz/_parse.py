"""The parse with the fewest bits, for research."""

from __future__ import annotations

import json
import operator
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from . import _bolz
from ._symbols import as_symbols

if TYPE_CHECKING:
    from typing_extensions import Buffer


class Phrase(NamedTuple):
    """A copy from `distance` symbols back, or a literal if that is 0.

    In LZ78, `distance` is the number of the entry that one more symbol follows.
    """

    position: int
    length: int
    distance: int
    bits: int


@dataclass(frozen=True)
class Parse:
    """Phrases that spell a text, and the sum of their bits.

    `edges` counts those that the parser relaxed. `picoseconds` is the modelled time to decode an
    LZ77 parse in named codes.
    """

    bits: int
    phrases: list[Phrase]
    edges: int = field(default=0, compare=False)
    picoseconds: int | None = field(default=None, compare=False)


def _price_lists(costs: Mapping[str, Any] | str | os.PathLike[str]) -> tuple[object, ...]:
    """Return the literals, lengths and distances of `costs`, which may name a JSON file."""
    if not isinstance(costs, Mapping):
        with open(os.fspath(costs), "rb") as file:
            costs = json.load(file)
    if not isinstance(costs, Mapping) or set(costs) != {"literals", "lengths", "distances"}:
        raise ValueError("costs must have literals, lengths and distances, and nothing else")
    lists = costs

    def checked(price: int | None) -> int | None:
        if price is not None and not 0 <= operator.index(price) < 1 << 32:
            raise ValueError(f"a price must be None or from 0 to 2**32 - 1, not {price}")
        return price

    def ranges(name: str) -> list[tuple[int, int, int | None]]:
        found = [(first, last, checked(price)) for first, last, price in lists[name]]
        if any(min(first, last) < 1 for first, last, _ in found):
            raise ValueError(f"{name} start at 1")
        return [
            (operator.index(first), operator.index(last), price) for first, last, price in found
        ]

    return list(map(checked, lists["literals"])), ranges("lengths"), ranges("distances")


def parse(
    data: Buffer,
    codes: str | Sequence[str] = "gamma,gamma",
    *,
    costs: Mapping[str, Any] | str | os.PathLike[str] | None = None,
    dictionary: Literal["lz77", "lz78"] = "lz77",
    parser: Literal["optimal", "greedy"] = "optimal",
    generator: Literal["frontier", "tries"] = "frontier",
    time_budget: int | None = None,
    literals: Literal["flag", "paper"] = "flag",
    window: int | None = None,
    history: Buffer = b"",
    symbol_bytes: Literal[1, 2, 4] | None = None,
) -> Parse:
    """Return the LZ77 parse of data with the fewest bits, or the greedy one.

    `codes` names the codes for distances and for lengths. A literal is marked by a flag bit, or is
    the paper's pair <0, c>. Copies reach at most `window` symbols back, also into `history`, which
    is not parsed.

    `costs` gives any prices in place of codes, as a mapping or the path of a JSON file:
    {"literals": [a price for each symbol], "lengths": [[first, last, price], ...], "distances":
    [...]}. A price of None, or a value in no range, may not be used.

    `dictionary="lz78"` gives an LZ78 parse, whose entries are in the first code. `time_budget` asks
    for the smallest parse that is decoded in so many percent of the time of `time_budget=100`.

    Each item of data and history is a symbol: a byte, or an integer or character of 2 or 4 bytes in
    either byte order. A negative one counts as its two's complement. With `symbol_bytes`, both are
    instead plain bytes, which are cut into little-endian symbols of that size.
    """
    size: int | None = symbol_bytes
    if size is None:
        data, history, size = as_symbols(data, history)
    names = codes.split(",", 1) if isinstance(codes, str) else codes
    if not isinstance(names, Sequence) or not all(isinstance(name, str) for name in names):
        raise TypeError('codes must be names, as in "gamma,delta" or ("gamma", "delta")')
    is_lz78 = dictionary == "lz78"
    for_named_lz77 = time_budget is not None or literals != "flag" or generator != "frontier"
    if costs is not None and (for_named_lz77 or is_lz78 or codes != "gamma,gamma"):
        raise ValueError("costs goes only with parser, window, history and symbol_bytes")
    if is_lz78 and (for_named_lz77 or window is not None or memoryview(history).nbytes):
        raise ValueError("lz78 goes only with codes, parser and symbol_bytes")
    if time_budget is not None and (parser != "optimal" or time_budget < 0):
        raise ValueError("time_budget must be a percentage, for the optimal parser")
    rules = {
        "codes": list(names),
        "costs": None if costs is None else _price_lists(costs),
        "dictionary": dictionary,
        "generator": generator,
        "time_budget": None if time_budget is None else min(operator.index(time_budget), 100),
        "parser": parser,
        "literals": literals,
        "window": window,
        "symbol_bytes": size,
    }
    found, edges, picoseconds = _bolz.parse(data, history, rules)
    phrases = list(map(Phrase._make, found))
    return Parse(sum(phrase.bits for phrase in phrases), phrases, edges, picoseconds)
