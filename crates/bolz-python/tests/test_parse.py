import array
import functools
import random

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


@pytest.mark.parametrize(
    "rules",
    [{"codes": "gamma"}, {"codes": "gamma,beta"}, {"parser": "lazy"}, {"symbol_bytes": 2}],
)
def test_wrong_rules(rules):
    with pytest.raises(ValueError):
        bolz.parse(b"odd", **rules)
