"""The quantities that the paper's metrics are made of, for one segment of a route."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.jit.compile import inline, inline_except
from simpy_rwa.jit.lanes import (
    LANES,
    count_bits,
    filled,
    load,
    lowest_bit,
    minimum,
    most,
    reals,
    total,
    where,
)
from simpy_rwa.network.channels import NONE
from simpy_rwa.policies import slots
from simpy_rwa.policies.state import ON_SLOTS, State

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


@inline_except(ON_SLOTS, slots.idle_on)
def idle_on(state: State, link: int, segment: int, band: int) -> Any:
    """U(link, w) for a band of wavelengths, for the request as it would be sent on a segment."""
    return load(state.channels.idle, link, band)


@inline
def along(state: State, segment: int, band: int) -> tuple[Any, Any]:
    """For a band of wavelengths: b(w) = min U(l, w), and Σ (1 − U(l, w) / F(l)), over links l.

    Callers that need only one of the two do not pay for the other: the compiler drops it.
    """
    channels = state.channels
    bottleneck, usage = filled(_UNLIMITED), filled(0.0)
    for step in steps_of(state, segment):
        link = state.routes.links[step]
        idle = idle_on(state, link, segment, band)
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


@inline_except(ON_SLOTS, slots.usable)
def usable(state: State, segment: int, band: int) -> int:
    """A bit for each wavelength of a band that is in W_p."""
    return along(state, segment, band)[0] > 0  # type: ignore[no-any-return]


@inline_except(ON_SLOTS, slots.lowest_usable)
def lowest_usable(state: State, segment: int) -> int:
    """The lowest wavelength in W_p, or NONE."""
    for band in bands(state):
        bits = usable(state, segment, band)
        if bits:
            return band + int(lowest_bit(bits))
    return NONE


@inline_except(ON_SLOTS, slots.has_room)
def has_room(state: State, segment: int) -> bool:
    return widest(state, segment) > 0


@inline
def count_usable(state: State, segment: int) -> int:
    """|W_p|."""
    count = 0
    for band in bands(state):
        count += count_bits(usable(state, segment, band))
    return count


@inline_except(ON_SLOTS, slots.decide_hop)
def decide_hop(state: State, hop: int, link: int, segment: int, wavelength: int) -> None:
    """Write one hop of the decision."""
    state.path[hop], state.colours[hop] = link, wavelength
