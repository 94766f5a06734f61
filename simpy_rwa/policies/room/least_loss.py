"""``least-loss`` on slots: the (route, start) that takes the least room from later requests.

Taking n slots from s on a segment of a route costs

    n × Σ price(l)  +  LOW × n × s / W  +  Σ w(q) × ΔR(q) / (R(q) + k(q) − ΔR(q) / 2)

The first sum is over the segment's links, with price(l) = FLAT + STEEP × (its share in use)³. The
second term keeps lightpaths together at the low end of the band. The last sum is nearly the fall in
Σ w log(R + k), over the *watched* segments q: those of each pair's first route. R(q) is q's room.
For a width m, level k is the starts at which each link of q has the block idle on more than k
fibers. A level is worth the mean of two counts: its starts, and the slots that whole blocks from
them could fill. R sums the levels, and the classes count by the slots that they ask for. With one
fiber that comes to Σ g(length) over q's idle runs.

A route is tried only if its first term is at most DETOUR times the least of any route that fits.
``watching.py`` keeps R up to date, and works out ΔR.
"""

from math import inf

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.jit.compile import inline
from simpy_rwa.network.classes import OUT_OF_REACH, Classes
from simpy_rwa.network.network import Network
from simpy_rwa.policies.catalog import Rules
from simpy_rwa.policies.measures import decide_hop, is_barred, routes_of, segments_of, steps_of
from simpy_rwa.policies.room import watching
from simpy_rwa.policies.room.watching import fall, list_starts, meet, place_block
from simpy_rwa.policies.route_first import fits
from simpy_rwa.policies.slots import width_of
from simpy_rwa.policies.state import TIE, State

FLAT, STEEP, LOW, CUSHION, DETOUR = 0.5, 2.0, 0.3, 0.2, 1.5
_AT_A_TIME = 16  # watched segments, between two checks that a start can still win


def set_up(state: State, network: Network, rules: Rules, load: float) -> None:
    """Work out g, w and k. The rule needs the traffic matrix and the classes, but not the load."""
    routes, classes = state.routes, network.classes
    widths = np.where(classes.widths < OUT_OF_REACH, classes.widths, 0)
    asked = classes.shares[:, None] * widths  # by class and range
    shares = asked / np.maximum(asked.sum(axis=0), 1e-300)
    worth = worth_of_runs(classes, shares, network.wavelengths)
    rooms, pairs, hops, fibers = watching.watch_first_routes(state, network, shares, worth)
    slots = network.weights[pairs] * (classes.shares @ widths)[routes.ranges[rooms.segment]]
    # A pair counts by its slots over its hops, and all together by the network's channels.
    rooms.weight = slots / hops * network.channels / (slots.sum() or 1)
    rooms.cushion = CUSHION * network.wavelengths * fibers
    rooms.every_start = int(widths.max() == 1)
    state.rooms = rooms


def worth_of_runs(classes: Classes, shares: NDArray[np.float64], band: int) -> NDArray[np.float64]:
    """g: what a run of idle slots is worth with one fiber, by range and length."""
    m, length = classes.widths[:, :, None].astype(np.int64), np.arange(band + 1)
    worth = (np.maximum(length - m + 1, 0) + m * (length // m)) / 2
    return np.asarray((shares[:, :, None] * worth).sum(axis=0))


def _price(used: float) -> float:
    return FLAT + STEEP * used**3


_catch_up = watching.following(_price)


def least_loss(state: State, pair: int) -> int:
    """Ties go to the earlier route, and then to the lowest start."""
    _catch_up(state)
    rooms, routes, best, hops = state.rooms, routes_of(state, pair), inf, 0
    dearest = _price_routes(state, pair)
    for route in routes:
        cost, segments = rooms.route_prices[route - routes.start], segments_of(state, route)
        if cost > dearest:
            continue
        for segment in segments:
            cost = _with_best_start(state, segment, segment - segments.start, cost, best)
        if cost * (1 + TIE) < best:
            best, hops = cost, 0
            for segment in segments:
                for step in steps_of(state, segment):
                    link = state.routes.links[step]
                    decide_hop(state, hops, link, segment, rooms.starts[segment - segments.start])
                    hops += 1
    return hops


@inline
def _price_routes(state: State, pair: int) -> float:
    """Set the first term of each route that may be tried. Returns the most that it may be."""
    rooms, routes, dearest = state.rooms, routes_of(state, pair), inf
    floor = FLAT * state.widths[state.request_class, 0]  # for a hop
    for route in routes:
        price = inf
        if floor * state.routes.hops[route] <= dearest and not is_barred(state, route):
            price = 0.0
            for segment in segments_of(state, route):
                links = 0.0
                for step in steps_of(state, segment):
                    links += rooms.price[state.routes.links[step]]
                price += width_of(state, segment) * links
            if price * DETOUR * (1 + TIE) < dearest and fits(state, route):
                dearest = price * DETOUR * (1 + TIE)
        rooms.route_prices[route - routes.start] = price
    return dearest if dearest < inf else -1.0


@inline
def _with_best_start(state: State, segment: int, place: int, so_far: float, enough: float) -> float:
    """``so_far`` plus the cost of the segment's best start; inf unless that is below ``enough``."""
    rooms, width, best = state.rooms, width_of(state, segment), inf
    count = list_starts(state, segment) if so_far < enough else 0
    met = meet(state, segment) if count else 0
    for start in rooms.tried[:count]:
        cost, limit = so_far + LOW * width * start / state.channels.wavelengths, min(best, enough)
        place_block(state, segment, start, width)
        for done in range(0, met, _AT_A_TIME):
            if cost >= limit:
                break
            for q in rooms.met[done : min(done + _AT_A_TIME, met)]:
                lost = fall(state, q + 0, segment, start, width)  # as int64
                cost += rooms.weight[q] * lost / (rooms.room[q] + rooms.cushion[q] - lost / 2)
        if cost * (1 + TIE) < limit:
            best, rooms.starts[place] = cost, start
    return best
