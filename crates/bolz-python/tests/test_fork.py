"""What a forked child can do with the objects of its parent."""

import gc
import io
import os
import random
import signal
import traceback

import pytest

import bolz

pytestmark = [
    pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork"),
    pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning"),
]

# Blocks of this size get threads for reading too.
WRITING = {"level": 1, "block_size": 40_000}
# The watchdog turns a hang into a failure. It is not a limit on speed.
WATCHDOG_SECONDS = 120


def in_child(action):
    pid = os.fork()
    if pid == 0:
        try:
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            signal.alarm(WATCHDOG_SECONDS)
            action()
            os._exit(0)
        except BaseException:  # noqa: BLE001 (the child must not return into pytest)
            os.write(2, traceback.format_exc().encode())
        finally:
            os._exit(1)
    assert os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]) == 0


def is_refused(call, *arguments):
    with pytest.raises(RuntimeError, match="fork"):
        call(*arguments)


@pytest.mark.parametrize("threads", [0, 2])
def test_a_compressor(text, threads):
    held = [bolz.BolzCompressor(**WRITING, threads=threads)]
    start = held[0].compress(text)

    def child():
        is_refused(held[0].flush)
        is_refused(held[0].flush, bolz.BolzCompressor.FLUSH_BLOCK)
        is_refused(held[0].compress, text)
        held.clear()
        assert bolz.decompress(bolz.compress(text, **WRITING, threads=2), threads=2) == text

    in_child(child)
    assert bolz.decompress(start + held[0].flush()) == text


def test_a_decompressor(text):
    held = [bolz.BolzDecompressor(threads=2)]
    start = held[0].decompress(bolz.compress(text, **WRITING), 10)

    def child():
        is_refused(held[0].decompress, b"")
        held.clear()

    in_child(child)
    assert start + held[0].decompress(b"") == text


@pytest.mark.parametrize("ending", ["close", "drop"])
def test_a_file_that_is_read(text, tmp_path, ending):
    path = tmp_path / "a.bolz"
    path.write_bytes(bolz.compress(text * 9, **WRITING))
    held = [bolz.open(path, threads=2)]
    start = held[0].read(10)

    def child():
        is_refused(held[0].read)
        held[0].close() if ending == "close" else held.clear()
        gc.collect()

    in_child(child)
    with held[0] as file:
        assert start + file.read() == text * 9


@pytest.mark.parametrize("ending", ["close", "drop", "write"])
@pytest.mark.parametrize("mode", ["wb", "wt"])
@pytest.mark.parametrize("size", [10, 7000])
def test_a_file_that_is_written(text, tmp_path, size, mode, ending):
    # The larger size fills blocks, whose output is small enough for the buffer of a file.
    path, content = tmp_path / "a.bolz", text[:size].replace(b"\n", b" ")
    data = content.decode() if mode == "wt" else content
    held = [bolz.open(path, mode, level=1, block_size=1000, threads=2)]
    held[0].write(data)

    def child():
        if ending == "write":
            is_refused(held[0].write, data)
        held.clear() if ending == "drop" else held[0].close()
        gc.collect()

    before = path.read_bytes()
    in_child(child)
    assert path.read_bytes() == before
    held[0].close()
    assert path.read_bytes() == bolz.compress(content, 1, block_size=1000)


def test_a_child_leaves_nothing_in_the_callers_file(text, tmp_path):
    path = tmp_path / "a.bolz"
    with open(path, "wb") as outer, bolz.open(outer, "w", block_size=1000, threads=2) as file:
        for data in (b"", text[:7000]):
            file.write(data)
            in_child(lambda: (file.close(), outer.close()))
    assert path.read_bytes() == bolz.compress(text[:7000], block_size=1000)


def test_a_flush_with_a_mode_is_refused():
    with bolz.open(io.BytesIO(), "w", threads=2) as file:
        file.write(b"the parent's")
        in_child(lambda: is_refused(file.flush, file.FLUSH_FRAME))


@pytest.mark.parametrize(("threads", "size"), [(1, 50_000), (None, 50_000), (2, 0)])
def test_a_child_goes_on_where_no_threads_have_begun(text, threads, size):
    packed, outer = bolz.compress(text, **WRITING), io.BytesIO()
    with (
        bolz.open(outer, "w", **WRITING, threads=threads) as written,
        bolz.open(io.BytesIO(packed), threads=threads) as read,
    ):
        written.write(read.read(size))

        def child():
            written.write(read.read())
            written.close()
            assert outer.getvalue() == packed

        in_child(child)


def test_a_child_can_start_the_next_frame(text):
    compressor = bolz.BolzCompressor(**WRITING, threads=2)
    packed = compressor.compress(text, compressor.FLUSH_FRAME)

    def child():
        assert compressor.compress(text, compressor.FLUSH_FRAME) == packed

    in_child(child)


def test_a_child_can_use_a_dictionary_that_threads_are_indexing():
    text = bytes(random.Random(0).choices(b"etaoin ", k=600_000))
    dictionary = bolz.BolzDict(text)
    compressor = bolz.BolzCompressor(block_size=1000, dictionary=dictionary, threads=2)
    start = compressor.compress(text[:2001])

    def child():
        packed = bolz.compress(text[:1000], dictionary=dictionary)
        assert bolz.decompress(packed, dictionary=dictionary) == text[:1000]

    in_child(child)
    assert bolz.decompress(start + compressor.flush(), dictionary=dictionary) == text[:2001]
