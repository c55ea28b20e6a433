import random

import pytest


@pytest.fixture(scope="session")
def text():
    rng = random.Random(1)
    words = ["".join(rng.choices("etaoinshr", k=rng.randint(2, 9))) for _ in range(500)]
    return "".join(" ".join(rng.choices(words, k=8)) + "\n" for _ in range(3000)).encode()
