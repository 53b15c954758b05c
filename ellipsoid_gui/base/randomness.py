"""One seed feeds independent streams, so that using one never shifts another."""

from enum import IntEnum

import numpy as np


class Purpose(IntEnum):
    TERRITORIES = 0
    START = 1
    METHOD = 2
    TRIAL = 3
    CHAIN = 4
    OBSERVATION = 5


def stream(seed: int, purpose: Purpose, *numbers: int) -> np.random.Generator:
    key = (purpose, *(numbers or (0,)))
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))
