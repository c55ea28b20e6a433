"""Which buffers are copied, and what another thread can do to them during a call."""

import io
import threading
import tracemalloc
from contextlib import contextmanager

import numpy
import pytest

import bolz

VIEWS = {
    "bytearray": lambda data: data,
    "memoryview": memoryview,
    "read-only view": lambda data: memoryview(data).toreadonly(),
    "numpy": lambda data: numpy.frombuffer(data, "u1"),
}


@contextmanager
def alternating(buffer, versions):
    """Have another thread overwrite all of `buffer` with each version in turn, under the GIL."""
    done = threading.Event()

    def overwrite():
        while not done.is_set():
            for version in versions:
                buffer[:] = version

    thread = threading.Thread(target=overwrite)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


@pytest.mark.parametrize("view", VIEWS.values(), ids=VIEWS)
def test_another_thread_changes_the_input(text, view):
    versions = [text, text[::-1]]
    buffer = bytearray(text)
    with alternating(buffer, versions):
        for _ in range(5):
            assert bolz.decompress(bolz.compress(view(buffer), 1)) in versions


def test_bytes_are_not_copied():
    data = bytes(4 << 20)
    tracemalloc.start()
    try:
        bolz.compress(data, 1)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < len(data) / 2


def test_readinto_fills_no_more_than_the_buffer(text):
    buffer = bytearray(20_001)
    with bolz.open(io.BytesIO(bolz.compress(text, 1))) as file:
        assert file.readinto(bytearray()) == 0
        assert file.readinto(memoryview(buffer)[:-1]) == 20_000
        assert buffer == text[:20_000] + b"\0"
        assert file.read() == text[20_000:]
