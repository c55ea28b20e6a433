import random

import pytest

import bolz


def test_pieces_give_the_same_bytes_as_the_whole(text):
    compressor = bolz.BolzCompressor(1, block_size=50_000)
    for _ in range(2):
        pieces = [compressor.compress(text[at : at + 999]) for at in range(0, len(text), 999)]
        assert b"".join(pieces) + compressor.flush() == bolz.compress(text, 1, block_size=50_000)


def test_a_flushed_block_can_be_read_at_once():
    compressor, decompressor = bolz.BolzCompressor(), bolz.BolzDecompressor()
    for message in [b"first", b"second"]:
        packed = compressor.compress(message) + compressor.flush(compressor.FLUSH_BLOCK)
        assert decompressor.decompress(packed) == message
        assert decompressor.needs_input and not decompressor.eof
    assert decompressor.decompress(compressor.flush()) == b""
    assert decompressor.eof
    with pytest.raises(EOFError):
        decompressor.decompress(b"")


@pytest.mark.parametrize("threads", [1, 2])
def test_any_pieces_in_and_out(text, threads):
    rng = random.Random(threads)
    rest = bolz.compress(text, 1, block_size=40_000) + b"what follows"
    decompressor, content = bolz.BolzDecompressor(threads=threads), b""
    while not decompressor.eof:
        assert rest or not decompressor.needs_input
        given, most = rng.randint(1, 9000) * decompressor.needs_input, rng.choice([-1, 0, 1, 7000])
        piece = decompressor.decompress(rest[:given], most)
        assert most < 0 or len(piece) <= most
        rest, content = rest[given:], content + piece
    assert (content, decompressor.unused_data + rest) == (text, b"what follows")


def test_an_error_comes_again():
    decompressor = bolz.BolzDecompressor()
    for _ in range(2):
        with pytest.raises(bolz.BolzError, match="not in the bolz format"):
            decompressor.decompress(b"something else")
