import array
import ctypes
import functools
import json
import random

import numpy
import pytest

import bolz


def gamma(number):
    return 2 * number.bit_length() - 1


def fewest_bits(text, start, window):
    @functools.cache
    def rest(at):
        if at == len(text):
            return 0
        copies = [
            1 + gamma(distance) + gamma(length) + rest(at + length)
            for distance in range(1, min(at, window) + 1)
            for length in range(1, len(text) - at + 1)
            if text[at - distance : at - distance + length] == text[at : at + length]
        ]
        return min([9 + rest(at + 1), *copies])

    return rest(start)


def test_optimal_is_brute_force_and_both_spell_the_text():
    rng = random.Random(0)
    for _ in range(100):
        text = bytes(rng.choices(b"ab", k=rng.randint(5, 40)))
        start, window = rng.randint(0, 5), rng.choice([3, 99])
        best, greedy = (
            bolz.parse(text[start:], history=text[:start], window=window, parser=parser)
            for parser in ("optimal", "greedy")
        )
        assert best.bits == fewest_bits(text, start, window) <= greedy.bits
        for parse in (best, greedy):
            spelt = bytearray(text[:start])
            for position, length, distance, _ in parse.phrases:
                for _ in range(length):
                    spelt.append(spelt[-distance] if distance else text[start + position])
            assert spelt == text


def test_wide_symbols():
    parse = bolz.parse(array.array("H", [900, 7, 900, 7, 900]), symbol_bytes=2)
    assert parse.phrases[-1] == bolz.Phrase(position=2, length=3, distance=2, bits=7)
    assert parse.bits == 2 * 17 + 7


SYMBOLS = [900, 7, 900, 7, 900, 3, 7, 900]


def packed(symbols, size):
    return b"".join(symbol.to_bytes(size, "little") for symbol in symbols)


@pytest.mark.parametrize(
    ("size", "items"),
    [
        (2, array.array("H", SYMBOLS)),
        (4, array.array("i", SYMBOLS)),
        (2, (ctypes.c_uint16.__ctype_be__ * 8)(*SYMBOLS)),
        *((int(kind[2]), numpy.array(SYMBOLS, kind)) for kind in ("<u2", ">i2", "<i4", ">u4")),
        (2, numpy.array(SYMBOLS, ">u2").repeat(2)[::2]),
        (2, numpy.array(SYMBOLS, "u2").reshape(2, 4)),
        (4, numpy.array([chr(symbol) for symbol in SYMBOLS], ">U1")),
    ],
)
def test_the_items_of_a_buffer_are_its_symbols(size, items):
    # The paper's literals cost by their value, so they show a wrong byte order.
    parse = functools.partial(bolz.parse, literals="paper")
    plain, before = packed(SYMBOLS, size), packed(SYMBOLS[:2], size)
    assert parse(items) == parse(plain, symbol_bytes=size)
    for order in "<>":
        other = numpy.array(SYMBOLS[:2], f"{order}u{size}")
        assert parse(items, history=other) == parse(plain, history=before, symbol_bytes=size)
        assert parse(other, history=items) == parse(before, history=plain, symbol_bytes=size)
    assert parse(b"", history=items).phrases == []


@pytest.mark.parametrize("kind", ["i8", "f4", "f2", "S2", "U2", "O", "u1,u1"])
def test_items_that_are_no_symbols(kind):
    with pytest.raises(TypeError, match="data has .* symbol_bytes"):
        bolz.parse(numpy.ones(4, kind))
    with pytest.raises(TypeError, match="history has .* symbol_bytes"):
        bolz.parse(b"text", history=numpy.ones(4, kind))


def test_history_has_the_items_of_the_data():
    with pytest.raises(TypeError, match="2-byte items, and history 1-byte"):
        bolz.parse(array.array("H", SYMBOLS), history=b"ab")


@pytest.mark.parametrize("size", [1, 2, 4])
@pytest.mark.parametrize("kind", [">u2", "f8"])
def test_symbol_bytes_cuts_plain_bytes(kind, size):
    items = numpy.array(SYMBOLS, kind)
    parse = functools.partial(bolz.parse, literals="paper", history=b"abcd", symbol_bytes=size)
    assert parse(items) == parse(items.tobytes())


@pytest.mark.parametrize(
    "rules",
    [{"codes": "gamma"}, {"codes": "gamma,beta"}, {"parser": "lazy"}, {"symbol_bytes": 2}],
)
def test_wrong_rules(rules):
    with pytest.raises(ValueError):
        bolz.parse(b"odd", **rules)


TEXT = b"how much wood would a woodchuck chuck if a woodchuck could chuck wood"


def test_costs_that_spell_gamma_give_its_bits_from_a_mapping_or_a_file(tmp_path):
    def ranges(flag):
        return [[1 << k, (2 << k) - 1, 2 * k + 1 + flag] for k in range(9)]

    costs = {"literals": [9] * 256, "lengths": ranges(1), "distances": ranges(0)}
    (tmp_path / "costs").write_text(json.dumps(costs))
    parse = bolz.parse(TEXT, costs=costs)
    assert parse == bolz.parse(TEXT, costs=tmp_path / "costs")
    assert parse.bits == bolz.parse(TEXT).bits
    costs["literals"][ord("k")] = None
    with pytest.raises(ValueError, match="position 30"):
        bolz.parse(TEXT, costs=costs)
    with pytest.raises(ValueError, match="overlap"):
        bolz.parse(TEXT, costs={**costs, "lengths": [[1, 5, 1], [5, 6, 1]]})


def test_the_other_choices_of_the_exact_mode():
    best = bolz.parse(TEXT, ("gamma", "delta"))
    assert best == bolz.parse(TEXT, "gamma,delta")
    assert bolz.parse(TEXT, "gamma,delta", generator="tries").bits == best.bits
    assert best.edges > len(best.phrases)
    base, quick = (bolz.parse(TEXT * 9, time_budget=percent) for percent in (100, 0))
    assert quick.picoseconds < base.picoseconds and quick.bits > base.bits
    lz78 = bolz.parse(b"abababa", "gamma", dictionary="lz78", parser="greedy")
    assert [phrase.distance for phrase in lz78.phrases] == [0, 0, 1, 3]
    with pytest.raises(TypeError, match="codes must be names"):
        bolz.parse(TEXT, (1, 2))
