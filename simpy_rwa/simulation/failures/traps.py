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
from simpy_rwa.planning.disjoint import protectable
from simpy_rwa.policies.measures import routes_of, run_of, steps_of
from simpy_rwa.policies.slots import width_of
from simpy_rwa.policies.state import State
from simpy_rwa.simulation.failures.exposure import Exposure, expose, is_barred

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
    exposure: Exposure = part(Exposure)
    # The rest is only for policies that search all paths.
    protectable: NDArray[np.bool_] = array(np.bool_)  # by pair: some path may have a backup
    blamed: NDArray[np.int64] = array(np.int64)  # by link: the last turn on which it barred a cut
    reached: NDArray[np.int64] = array(np.int64)  # by node: the last turn on which a backup could
    cuts: NDArray[np.int64] = array(np.int64, 2)  # by depth: the links that may be banned there
    left: NDArray[np.int64] = array(np.int64)  # by depth: how many of those are yet to be tried
    tolls: NDArray[np.float32] = array(np.float32)  # by depth: the toll of the link that is banned

    def __init__(
        self,
        network: Network,
        state: State,
        exposure: Exposure,
        among_paths: bool,
        asks_again: bool,
    ) -> None:
        """A user's policy is not asked again: its choice stands."""
        super().__init__()
        self.state, self.path, self.colours = state, state.path.copy(), state.colours.copy()
        self.exposure = exposure
        if among_paths:
            self.protectable = protectable(network)
            self.blamed = np.zeros(len(network.fibers), np.int64)
            self.reached = np.zeros(len(network.nodes), np.int64)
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
    """Whether one of the pair's routes in reach shares no risk with ``links``."""
    expose(traps.exposure, links)
    for route in routes_of(traps.state, pair):
        apart = width_of(traps.state, route) != OUT_OF_REACH
        for step in steps_of(traps.state, route):
            apart &= not is_barred(traps.exposure, traps.state.routes.links[step])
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
    """List the links of the decision that bar a whole cut. Returns how many; 0 for no trap."""
    state, layers, exposure = traps.state, traps.state.layers, traps.exposure
    expose(exposure, state.path[:hops])
    queue, start, end, turn = layers.queue, 0, 1, exposure.turn
    queue[0] = layers.pairs[pair, 0]
    traps.reached[queue[0]] = turn
    while start < end:
        for arc in run_of(layers.first_arc, queue[start]):
            free = not is_barred(exposure, layers.link_out[arc])
            if free and traps.reached[layers.head[arc]] != turn:
                queue[end], traps.reached[layers.head[arc]] = layers.head[arc], turn
                end += 1
        start += 1
    if traps.reached[layers.pairs[pair, 1]] == turn:
        return 0
    for node in queue[:end]:
        for arc in run_of(layers.first_arc, node):
            if traps.reached[layers.head[arc]] != turn:
                traps.blamed[exposure.blame[layers.link_out[arc]]] = turn
    count = 0
    for link in state.path[:hops]:
        if traps.blamed[link] == turn:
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

    A trap shares a risk with every link of some cut between its two nodes. Any path that is no trap
    must leave out one of the links that are to blame for that, so each is banned in turn.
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
