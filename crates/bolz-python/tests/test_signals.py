import functools
import random
import signal
import threading

import pytest

import bolz

# Each call runs only native code, so only bolz can run the signal's handler before it returns.
CALLS = {
    "compress": functools.partial(bolz.compress, level=9),
    "threads": functools.partial(bolz.compress, level=9, threads=2),
    "pieces": bolz.BolzCompressor(9, block_size=1 << 20).compress,
    "train": bolz.train_dict,
}


@pytest.fixture(autouse=True)
def ctrl_c_raises():
    """A shell starts its background jobs with SIGINT ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("name", CALLS)
def test_another_thread_runs_meanwhile_and_its_ctrl_c_stops_the_call(name, text):
    words = random.Random(0).choices(text.split(), k=1_000_000)
    data, results = b" ".join(words), []
    threading.Timer(0.05, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        results.extend(map(CALLS[name], [[data] if name == "train" else data]))
    assert not results
