"""The quantities that the paper's metrics are made of, for one segment of a route."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.jit.compile import inline
from simpy_rwa.jit.lanes import LANES, count_bits, filled, load, minimum, most, reals, total, where
from simpy_rwa.policies.state import State

_UNLIMITED = np.int16(np.iinfo(np.int16).max)


@inline
def run_of(first: NDArray[np.uint32], item: int) -> range:
    """``first[item]`` up to ``first[item + 1]``.

    Index arrays are unsigned so that the compiler can drop the handling of negative indices.
    """
    return range(np.int64(first[item]), np.int64(first[item + 1]))


@inline
def routes_of(state: State, pair: int) -> range:
    return run_of(state.routes.first_route, pair)


@inline
def is_barred(state: State, route: int) -> bool:
    """Whether a policy must pass a route over. Protection bars those that can have no backup."""
    return state.barring != 0 and state.routes.barred[route]


@inline
def segments_of(state: State, route: int) -> range:
    return run_of(state.routes.first_segment, route)


@inline
def steps_of(state: State, segment: int) -> range:
    """The places of a segment's links in ``state.routes.links``."""
    return run_of(state.routes.first_link, segment)


@inline
def bands(state: State) -> range:
    """The first wavelength of each band of ``LANES``."""
    return range(0, state.channels.width, LANES)


@inline
def along(state: State, segment: int, band: int) -> tuple[Any, Any]:
    """For a band of wavelengths: b(w) = min U(l, w), and Σ (1 − U(l, w) / F(l)), over links l.

    Callers that need only one of the two do not pay for the other: the compiler drops it.
    """
    channels = state.channels
    bottleneck, usage = filled(_UNLIMITED), filled(0.0)
    for step in steps_of(state, segment):
        link = state.routes.links[step]
        idle = load(channels.idle, link, band)
        bottleneck = minimum(bottleneck, idle)
        usage += reals(channels.fibers[link] - idle) * channels.per_fiber[link]
    return bottleneck, usage


@inline
def measure(state: State, segment: int) -> tuple[int, int, float]:
    """|W_p|, the wavelengths available; K, the channels available (eq. 1); and their cost C."""
    wavelengths, lightpaths, cost = 0, 0, filled(0.0)
    for band in bands(state):
        bottleneck, usage = along(state, segment, band)
        available = bottleneck > 0
        wavelengths += count_bits(available)
        lightpaths += total(bottleneck)
        cost += where(available, usage, 0.0)
    return wavelengths, lightpaths, total(cost)


@inline
def widest(state: State, segment: int) -> int:
    """The largest b(w)."""
    best = 0
    for band in bands(state):
        best = max(best, most(along(state, segment, band)[0]))
    return best
