import io

import pytest

import bolz

CONTINUE, BLOCK, FRAME = 0, 1, 2


def frames(packed):
    contents = []
    while packed:
        decompressor = bolz.BolzDecompressor()
        contents.append(decompressor.decompress(packed))
        assert decompressor.eof
        packed = decompressor.unused_data
    return contents


def test_the_modes_have_the_numbers_of_compression_zstd():
    assert bolz.BolzCompressor.CONTINUE == CONTINUE
    for owner in (bolz.BolzCompressor, bolz.BolzFile):
        assert (owner.FLUSH_BLOCK, owner.FLUSH_FRAME) == (BLOCK, FRAME)


def test_compress_takes_a_mode():
    compressor, decompressor = bolz.BolzCompressor(), bolz.BolzDecompressor()
    assert compressor.last_mode == FRAME
    for data, mode, ready in [(b"a", CONTINUE, b""), (b"b", BLOCK, b"ab"), (b"c", FRAME, b"c")]:
        assert decompressor.decompress(compressor.compress(data, mode=mode)) == ready
        assert (compressor.last_mode, decompressor.eof) == (mode, mode == FRAME)


def test_a_frame_in_one_call_is_that_of_compress(text):
    packed = bolz.BolzCompressor(1, block_size=50_000).compress(text, FRAME)
    assert packed == bolz.compress(text, 1, block_size=50_000)


def test_a_compressor_with_no_data_gives_no_block_but_a_whole_frame():
    compressor = bolz.BolzCompressor()
    for _ in range(2):
        assert (compressor.flush(BLOCK), compressor.last_mode) == (b"", BLOCK)
        assert (frames(compressor.flush()), compressor.last_mode) == ([b""], FRAME)


@pytest.mark.parametrize("mode", [-1, 3, 256])
def test_a_wrong_mode_changes_nothing(mode):
    compressor, outer = bolz.BolzCompressor(), io.BytesIO()
    with bolz.open(outer, "w") as file:
        for call in [
            lambda: compressor.compress(b"lost", mode),
            lambda: compressor.flush(mode),
            lambda: compressor.flush(CONTINUE),
            lambda: file.flush(mode),
            lambda: file.flush(CONTINUE),
        ]:
            with pytest.raises(ValueError, match="mode must be"):
                call()
        file.write(b"kept")
    assert compressor.last_mode == FRAME
    assert frames(compressor.flush() + outer.getvalue()) == [b"", b"kept"]


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ([], [b""]),
        ([BLOCK, FRAME, FRAME], [b""]),
        ([b"a", BLOCK, BLOCK, b"b"], [b"ab"]),
        ([b"a", FRAME, FRAME, BLOCK, b"", FRAME], [b"a"]),
        ([b"a", FRAME, b"b", BLOCK, FRAME, b"c"], [b"a", b"b", b"c"]),
    ],
)
def test_the_frames_of_a_file(steps, expected):
    outer = io.BytesIO()
    with bolz.open(outer, "w") as file:
        for step in steps:
            (file.write if isinstance(step, bytes) else file.flush)(step)
    assert frames(outer.getvalue()) == expected


def test_a_flush_reaches_the_disk(tmp_path):
    path = tmp_path / "a.bolz"
    with bolz.open(path, "w") as file:
        file.write(b"a")
        file.flush()
        assert bolz.BolzDecompressor().decompress(path.read_bytes()) == b"a"
        file.flush(FRAME)
        file.flush()
        assert bolz.decompress(path.read_bytes()) == b"a"
    with bolz.open(path) as file:
        file.flush(FRAME)
        assert file.read() == b"a"


@pytest.mark.parametrize("line_buffering", [False, True])
def test_deferred_flushes_cost_nothing(text, line_buffering):
    outer, content = io.BytesIO(), text[:20_000]
    with bolz.open(outer, "wt", encoding="ascii", newline="", defer_flush=True) as file:
        file.reconfigure(line_buffering=line_buffering)
        for line in content.decode().splitlines(keepends=True):
            print(line, end="", file=file, flush=not line_buffering)
    assert outer.getvalue() == bolz.compress(content)


def test_a_deferred_flush_writes_full_blocks_and_a_mode_writes_all(tmp_path):
    path = tmp_path / "a.bolz"
    with bolz.BolzFile(path, "w", defer_flush=True, block_size=4) as file:
        file.write(b"abcdef")
        for mode, ready in [(None, b"abcd"), (BLOCK, b"abcdef")]:
            file.flush(mode)
            assert bolz.BolzDecompressor().decompress(path.read_bytes()) == ready
        file.flush(FRAME)
        assert frames(path.read_bytes()) == [b"abcdef"]
