"""Avoiding traps: working routes that could have no backup even in an empty network.

If a policy chooses a trap for a protected request, it is asked again, among the routes that are
not traps. If none of those fits, the first choice stands, and the request has no backup.
"""

from math import inf

import numpy as np
from numba import types
from numpy.typing import NDArray

from simpy_rwa.jit.compile import callback, inline
from simpy_rwa.jit.shared import Shared, array, call, integer, part
from simpy_rwa.network.classes import OUT_OF_REACH
from simpy_rwa.network.network import Network
from simpy_rwa.planning.disjoint import disjoint_paths
from simpy_rwa.policies.measures import routes_of, run_of, steps_of
from simpy_rwa.policies.slots import width_of
from simpy_rwa.policies.state import State

# The search over all paths takes exponential time at worst, so it stops with the best that it has.
_MOST_SEARCHES, _MOST_BANS = 1000, 32


class Traps(Shared):
    """The rule that avoids traps, and the room that it works in."""

    state: State = part(State)
    rule: int = integer()  # its address
    hops: int = integer()  # of the decision that is kept
    path: NDArray[np.uint32] = array(np.uint32)
    colours: NDArray[np.uint32] = array(np.uint32)
    size: int = integer()  # in slots, which is the same on every hop
    span_of: NDArray[np.int32] = array(np.int32)
    taken: NDArray[np.int64] = array(np.int64)  # by span: the last turn on which a route used it
    turn: int = integer()
    # The rest is only for policies that search all paths.
    protectable: NDArray[np.bool_] = array(np.bool_)  # by pair: it has two disjoint paths
    ends: NDArray[np.int64] = array(np.int64, 2)  # of each link
    reached: NDArray[np.int64] = array(np.int64)  # by node: the last turn on which a backup could
    cuts: NDArray[np.int64] = array(np.int64, 2)  # by depth: the links that may be banned there
    left: NDArray[np.int64] = array(np.int64)  # by depth: how many of those are yet to be tried
    tolls: NDArray[np.float32] = array(np.float32)  # by depth: the toll of the link that is banned

    def __init__(self, network: Network, state: State, among_paths: bool, asks_again: bool) -> None:
        """A user's policy is not asked again: its choice stands."""
        super().__init__()
        self.state, self.path, self.colours = state, state.path.copy(), state.colours.copy()
        self.span_of = network.span_of.astype(np.int32)
        self.taken = np.zeros(len(network.spans), np.int64)
        if among_paths:
            self.protectable = disjoint_paths(network)[*network.pairs.T] > 1
            self.ends, self.reached = network.ends, np.zeros(len(network.nodes), np.int64)
            self.cuts = np.zeros((_MOST_BANS, len(network.nodes)), np.int64)
            self.left, self.tolls = np.zeros(_MOST_BANS, np.int64), np.zeros(_MOST_BANS, np.float32)
        # With up to two routes a pair, either both are traps or neither is.
        if asks_again and (among_paths or np.diff(state.routes.first_route).max() > 2):
            rule = _among_paths if among_paths else _among_routes
            self.rule = callback(rule, types.int64(Traps._numba_type_, types.int64)).address


@inline
def avoiding_traps(traps: Traps, pair: int, hops: int) -> int:
    """Replace the policy's decision if it is a trap. Returns the hops of the decision."""
    traps.hops = hops
    return int(call(traps.rule, traps, pair)) if traps.rule else hops


@inline
def _mark(traps: Traps, links: NDArray[np.uint32]) -> None:
    traps.turn += 1
    for link in links:
        traps.taken[traps.span_of[link]] = traps.turn


@inline
def _keep(traps: Traps, hops: int) -> None:
    traps.hops, traps.size = hops, traps.state.sizes[0]
    for hop in range(hops):
        traps.path[hop], traps.colours[hop] = traps.state.path[hop], traps.state.colours[hop]


@inline
def _kept(traps: Traps) -> int:
    """Decide for what was kept."""
    for hop in range(traps.hops):
        traps.state.path[hop], traps.state.colours[hop] = traps.path[hop], traps.colours[hop]
        traps.state.sizes[hop] = traps.size
    return traps.hops


@inline
def _has_partner(traps: Traps, pair: int, links: NDArray[np.uint32]) -> bool:
    """Whether one of the pair's routes in reach shares nothing with ``links``."""
    _mark(traps, links)
    for route in routes_of(traps.state, pair):
        apart = width_of(traps.state, route) != OUT_OF_REACH
        for step in steps_of(traps.state, route):
            apart &= traps.taken[traps.span_of[traps.state.routes.links[step]]] != traps.turn
        if apart:
            return True
    return False


def _among_routes(traps: Traps, pair: int) -> int:
    state, routes = traps.state, traps.state.routes
    if _has_partner(traps, pair, state.path[: traps.hops]):
        return traps.hops
    _keep(traps, traps.hops)
    for route in routes_of(state, pair):
        links = routes.links[routes.first_link[route] : routes.first_link[route + 1]]
        routes.barred[route] = not _has_partner(traps, pair, links)
    state.barring = True
    hops = call(state.policy, state, pair)
    state.barring = False
    return hops if hops else _kept(traps)


@inline
def _cut(traps: Traps, pair: int, hops: int, depth: int) -> int:
    """List the links of a cut that the decision takes whole. Returns how many; 0 for no trap."""
    state, layers = traps.state, traps.state.layers
    _mark(traps, state.path[:hops])
    queue, start, end = layers.queue, 0, 1
    queue[0] = layers.pairs[pair, 0]
    traps.reached[queue[0]] = traps.turn
    while start < end:
        for arc in run_of(layers.first_arc, queue[start]):
            free = traps.taken[traps.span_of[layers.link_out[arc]]] != traps.turn
            if free and traps.reached[layers.head[arc]] != traps.turn:
                queue[end], traps.reached[layers.head[arc]] = layers.head[arc], traps.turn
                end += 1
        start += 1
    count = 0
    for link in state.path[: 0 if traps.reached[layers.pairs[pair, 1]] == traps.turn else hops]:
        one, other = traps.reached[traps.ends[link, 0]], traps.reached[traps.ends[link, 1]]
        if (one == traps.turn) != (other == traps.turn):
            traps.cuts[depth, count] = link
            count += 1
    return count


@inline
def _cost(state: State, hops: int) -> float:
    layers, cost = state.layers, 0.0
    for hop in range(hops):
        link, wavelength = state.path[hop], state.colours[hop]
        step = layers.wide_step[link, wavelength] if layers.tie else layers.step[link, wavelength]
        cost += step + layers.toll[link]
    return cost


@inline
def _wins_tie(traps: Traps, hops: int) -> bool:
    """The lowest wavelength, then the smallest node sequence. Links are numbered by their nodes."""
    state = traps.state
    if state.colours[0] != traps.colours[0]:
        return bool(state.colours[0] < traps.colours[0])
    for hop in range(hops):
        if state.path[hop] != traps.path[hop]:
            return bool(state.path[hop] < traps.path[hop])
    return False


def _among_paths(traps: Traps, pair: int) -> int:
    """The cheapest path that is no trap, by branch and bound.

    A trap takes every link of some cut between its two nodes. Any other path must leave out one of
    those, so each is banned in turn.
    """
    state, layers = traps.state, traps.state.layers
    if not traps.protectable[pair]:
        return traps.hops
    traps.left[0] = _cut(traps, pair, traps.hops, 0)
    if not traps.left[0]:
        return traps.hops
    _keep(traps, traps.hops)
    best, accepted, depth, searches = inf, True, 0, 0
    while depth or (traps.left[0] and searches < _MOST_SEARCHES):
        if traps.left[depth] and searches < _MOST_SEARCHES:
            traps.left[depth] -= 1
            banned = traps.cuts[depth, traps.left[depth]]
            traps.tolls[depth], layers.toll[banned] = layers.toll[banned], inf
            depth, searches = depth + 1, searches + 1
            chosen, hops = call(state.policy, state, pair), layers.found
            cost = _cost(state, hops)
            promising = hops > 0 and cost <= best + layers.tie
            crossing = _cut(traps, pair, hops, depth) if promising else 0
            traps.left[depth] = crossing if depth < _MOST_BANS - 1 else 0
            if promising and not crossing and (cost < best - layers.tie or _wins_tie(traps, hops)):
                best, accepted = cost, chosen > 0
                _keep(traps, hops)
        else:
            depth -= 1
            layers.toll[traps.cuts[depth, traps.left[depth]]] = traps.tolls[depth]
    layers.found = traps.hops
    return _kept(traps) if accepted else 0
