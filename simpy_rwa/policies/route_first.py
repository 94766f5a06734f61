"""Policies that choose among a pair's routes, and leave the wavelength to an assignment.

Each is a metric of a route: the least wins, and infinity marks a route that cannot carry the
request. Where converters cut a route into segments, a count of what is available is that of the
worst segment, and a cost is the sum over the segments.
"""

from collections.abc import Callable
from math import inf

from simpy_rwa.jit.compile import inline
from simpy_rwa.jit.shared import call
from simpy_rwa.network.channels import NONE
from simpy_rwa.policies.measures import (
    count_usable,
    decide_hop,
    has_room,
    is_barred,
    lowest_usable,
    measure,
    routes_of,
    segments_of,
    steps_of,
    widest,
)
from simpy_rwa.policies.state import TIE, Rule, State


@inline
def take(state: State, route: int) -> int:
    """Decide for a route that fits, with the assignment's wavelength on each segment."""
    hops = 0
    for segment in segments_of(state, route):
        wavelength = call(state.assignment, state, segment)
        for step in steps_of(state, segment):
            decide_hop(state, hops, state.routes.links[step], segment, wavelength)
            hops += 1
    return hops


@inline
def take_wavelength(state: State, route: int, wavelength: int) -> int:
    """Decide for a route of one segment, on a wavelength that is idle along it."""
    for hop, step in enumerate(steps_of(state, route)):
        decide_hop(state, hop, state.routes.links[step], route, wavelength)
    return int(state.routes.hops[route])


def least(metric: Callable[[State, int], float]) -> Rule:
    """The policy that takes the route of least ``metric``; then fewest hops; then the earliest."""
    metric = inline(metric)

    def policy(state: State, pair: int) -> int:
        best, best_value, best_hops = NONE, inf, 0
        for route in routes_of(state, pair):
            if is_barred(state, route):
                continue
            value, hops = metric(state, route), state.routes.hops[route]
            # | and & in place of or and and: these outcomes are too random to branch on.
            better = value * (1 + TIE) < best_value
            tied = value <= best_value * (1 + TIE)
            if better | (tied & (hops < best_hops)):
                best, best_value, best_hops = route, value, hops
        return 0 if best == NONE else take(state, best)

    # numba names a cache file after the function, and each policy needs its own.
    policy.__qualname__ = metric.__name__
    return policy


def _mcr(state: State, route: int) -> float:
    """Maximum-channel routing, eq. 2: the largest K."""
    value = 0.0
    for segment in segments_of(state, route):
        _, lightpaths, _ = measure(state, segment)
        value = max(value, 1 / lightpaths)
    return value


def _lsnlr(state: State, route: int) -> float:
    """Least-sum-normalised-load routing, eq. 7: the least C / |W_p|²."""
    value = 0.0
    for segment in segments_of(state, route):
        wavelengths, _, cost = measure(state, segment)
        value += cost / wavelengths**2 if wavelengths else inf
    return value


def _fwl(state: State, route: int) -> float:
    """F(w,l), eq. 9: the least C / (|W_p|² K)."""
    value = 0.0
    for segment in segments_of(state, route):
        wavelengths, lightpaths, cost = measure(state, segment)
        value += cost / (wavelengths**2 * lightpaths) if wavelengths else inf
    return value


def _llr(state: State, route: int) -> float:
    """Least-loaded routing: the largest b(w). Eq. 3 then finds that wavelength again."""
    value = 0.0
    for segment in segments_of(state, route):
        value = max(value, 1 / widest(state, segment))
    return value


def _fplc(state: State, route: int) -> float:
    """Fixed-paths least-congestion: the largest |W_p|."""
    value = 0.0
    for segment in segments_of(state, route):
        value = max(value, 1 / count_usable(state, segment))
    return value


mcr, lsnlr, fwl, llr, fplc = map(least, (_mcr, _lsnlr, _fwl, _llr, _fplc))


@inline
def fits(state: State, route: int) -> bool:
    available = True
    for segment in segments_of(state, route):
        available &= has_room(state, segment)
    return available


def alternate(state: State, pair: int) -> int:
    """Fixed-alternate routing: the first route in the list that fits."""
    for route in routes_of(state, pair):
        if not is_barred(state, route) and fits(state, route):
            return take(state, route)
    return 0


def ff_ksp(state: State, pair: int) -> int:
    """First-fit across routes: the lowest usable wavelength of any; then the earlier route."""
    best, lowest = NONE, state.channels.wavelengths
    for route in routes_of(state, pair):
        highest = lowest if is_barred(state, route) else 0
        for segment in segments_of(state, route):
            first = lowest_usable(state, segment)
            highest = max(highest, lowest if first == NONE else first)
        if highest < lowest:
            best, lowest = route, highest
    return 0 if best == NONE else take(state, best)
