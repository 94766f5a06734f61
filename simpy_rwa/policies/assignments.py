"""Wavelength assignments. Each is asked only about a segment that has a wavelength available."""

from collections.abc import Callable
from math import inf
from typing import Any

import numpy as np

from simpy_rwa.jit import lanes
from simpy_rwa.jit.compile import inline
from simpy_rwa.jit.lanes import count_bits, filled, lowest_bit, most, reals, where
from simpy_rwa.network.channels import NONE
from simpy_rwa.policies.measures import (
    along,
    bands,
    count_usable,
    idle_on,
    lowest_usable,
    steps_of,
    usable,
)
from simpy_rwa.policies.state import TIE, Rule, State


def least_loaded(state: State, segment: int) -> int:
    """Eq. 3: the largest b(w), and the lowest wavelength among equals."""
    best, best_idle = NONE, 0
    for band in bands(state):
        bottleneck, _ = along(state, segment, band)
        idle = most(bottleneck)
        first = band + lowest_bit(bottleneck == idle)
        if idle > best_idle:
            best, best_idle = first, idle
    return best


@inline
def _nth_available(state: State, segment: int, n: int) -> int:
    for band in bands(state):
        available = usable(state, segment, band)
        if n < count_bits(available):
            for _ in range(n):
                available &= available - 1
            return band + int(lowest_bit(available))
        n -= count_bits(available)
    return NONE


def first_fit(state: State, segment: int) -> int:
    return lowest_usable(state, segment)


def last_fit(state: State, segment: int) -> int:
    return _nth_available(state, segment, count_usable(state, segment) - 1)


def best_fit(state: State, segment: int) -> int:
    """The first of the shortest run of usable wavelengths side by side; the lowest among equals."""
    best, shortest, start, before = NONE, state.channels.width + 1, NONE, 0
    for band in range(0, state.channels.width + 1, lanes.LANES):  # one more, to end the last run
        bits = usable(state, segment, band) if band < state.channels.width else 0
        edges, before = (bits ^ (bits << 1 | before)) & 0xFFFF, bits >> 15
        while edges:
            edge, edges = band + lowest_bit(edges), edges & (edges - 1)
            if start != NONE and edge - start < shortest:
                best, shortest = start, edge - start
            start = edge if start == NONE else NONE
    return best


def random_fit(state: State, segment: int) -> int:
    """Any available wavelength, by a generator of its own so that the requests stay the same."""
    # Knuth's 64-bit linear congruential generator; only its high bits are used.
    word = np.uint64(state.random) * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    state.random = word  # type: ignore[assignment]
    draw = int(np.int64(word >> np.uint64(32)))
    return _nth_available(state, segment, draw * count_usable(state, segment) >> 32)


def least(metric: Callable[[State, int, int], Any]) -> Rule:
    """The assignment that takes the least ``metric`` over W_p; the lowest among equals."""
    metric = inline(metric)

    def assignment(state: State, segment: int) -> int:
        best, best_value = NONE, inf
        for band in bands(state):
            available = usable(state, segment, band)
            values = where(available, metric(state, segment, band), inf)
            value = lanes.least(values)
            if value * (1 + TIE) < best_value:
                best, best_value = band + lowest_bit(values <= value * (1 + TIE)), value
        return best

    assignment.__qualname__ = metric.__name__  # for a cache file of its own
    return assignment


def _min_sum(state: State, segment: int, band: int) -> Any:
    """Eq. 8: the least Σ (1 − U / F)."""
    return along(state, segment, band)[1]


@inline
def _idle_everywhere(state: State, segment: int, band: int) -> Any:
    idle = filled(0.0)
    for link in range(len(state.channels.fibers)):
        idle += reals(idle_on(state, link, segment, band))
    return idle


def _most_used(state: State, segment: int, band: int) -> Any:
    """The wavelength in use on the most fibers of the whole network."""
    return _idle_everywhere(state, segment, band)


def _least_used(state: State, segment: int, band: int) -> Any:
    return 1 / _idle_everywhere(state, segment, band)


def _min_product(state: State, segment: int, band: int) -> Any:
    """The least product, over the links, of the fibers on which the wavelength is in use."""
    product = filled(_SMALL)
    for step in steps_of(state, segment):
        link = state.routes.links[step]
        busy = reals(state.channels.fibers[link] - idle_on(state, link, segment, band))
        product = lanes.minimum(product * busy, _LARGE)
    return product


# The product starts low and is capped, so that it stays finite on a route of any length.
_SMALL, _LARGE = 2.0**-1000, 2.0**1000

min_sum, most_used, least_used, min_product = map(
    least, (_min_sum, _most_used, _least_used, _min_product)
)
