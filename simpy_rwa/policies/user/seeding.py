"""Seed the global random generators in a worker, so that a user's rule is repeatable."""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from simpy_rwa.jit.compile import compiled
from simpy_rwa.policies.user.inputs import swapped


@compiled
def _seed_numba(seed: int) -> None:
    random.seed(seed)
    np.random.seed(seed)


def seed_globals(seed: int) -> None:
    random.seed(seed)
    np.random.seed(seed % 2**32)
    _seed_numba(seed % 2**32)


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Seed the global generators, and those made in the block with no seed of their own."""
    entropy, seed_one = random.Random(f"unseeded {seed}"), random.Random.seed

    def seed_from_entropy(generator: random.Random, a: Any = None, version: int = 2) -> None:
        seed_one(generator, entropy.getrandbits(128) if a is None else a, version)

    seed_globals(seed)
    with (
        swapped(random.Random, "seed", seed_from_entropy),
        swapped(np.random.bit_generator, "randbits", entropy.getrandbits),
    ):
        yield
