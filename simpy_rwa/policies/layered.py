"""The cheapest (path, wavelength) over all paths of the layered graph, and keeping its costs.

A policy says what a link costs; this is only what makes that fast. Costs are worked out again only
where channels changed. The search is Bellman-Ford from the destination, on all layers at once. It
starts from the cost of a shortest path, and drops a node as soon as no layer through it can match
the best lightpath found. Ties go to fewer hops, the lowest wavelength, then the smallest node
sequence.
"""

from collections.abc import Callable
from math import inf

from simpy_rwa.jit import lanes
from simpy_rwa.jit.compile import inline
from simpy_rwa.jit.lanes import filled, load, lowest_bit, minimum, store
from simpy_rwa.network.channels import NONE
from simpy_rwa.policies.measures import bands, run_of
from simpy_rwa.policies.state import State

# Path costs within _TIE are equal. _HOP, added to each link, then lets the shorter path win.
_TIE = 2.0**-38
_HOP = 2.0**-35


def following(update: Callable[[State, int, int], None]) -> Callable[[State], None]:
    """What calls ``update(state, link, wavelength)`` wherever U has changed since it last ran."""
    update = inline(update)

    def catch_up(state: State) -> None:
        channels = state.channels
        listed = channels.changes <= len(channels.changed)
        for index in range(channels.changes if listed else len(channels.cells)):
            cell = channels.changed[index] if listed else index
            link = channels.link_of_cell[cell]
            update(state, link, cell - link * channels.width)
        channels.changes = 0

    catch_up.__qualname__ = f"catch_up_{update.__name__}"
    return inline(catch_up)


@inline
def cheapest(state: State, pair: int) -> int:
    """Decide for the cheapest lightpath. Returns its hops, or 0 if there is none."""
    layers = state.layers
    source, destination = layers.pairs[pair, 0], layers.pairs[pair, 1]
    reached = _search(state, source, destination)
    best, wavelength = inf, NONE
    for band in bands(state):
        costs = load(layers.cost, source, band)
        cost = lanes.least(costs)
        if cost + _TIE < best:
            best, wavelength = cost, band + lowest_bit(costs <= cost + _TIE)
    layers.found = 0 if wavelength == NONE else _walk(state, source, destination, wavelength)
    for index in range(reached):
        layers.is_reached[layers.reached[index]] = 0
        for band in bands(state):
            store(layers.cost, layers.reached[index], band, filled(inf))
    return layers.found


@inline
def _along_shortest(state: State, source: int, destination: int) -> float:
    layers, best = state.layers, filled(inf)
    for band in bands(state):
        node, cost = source, filled(0.0)
        while node != destination:
            arc = layers.toward[node, destination]
            node, link = layers.head[arc], layers.link_out[arc]
            cost += load(layers.step, link, band) + (layers.toll[link] + _HOP)
        best = minimum(best, cost)
    return float(lanes.least(best))


@inline
def _search(state: State, source: int, destination: int) -> int:
    """Fill in ``cost`` wherever it may matter. Returns how many nodes that reached."""
    layers, wrap = state.layers, len(state.layers.queue) - 1
    limit = _along_shortest(state, source, destination) + _HOP
    for band in bands(state):
        store(layers.cost, destination, band, filled(0.0))
    layers.queue[0] = layers.reached[0] = destination
    layers.is_reached[destination] = 1
    start, end, reached = 0, 1, 1
    while start < end:
        node = layers.queue[start & wrap]
        start += 1
        layers.queued[node] = 0
        for arc in run_of(layers.first_arc, node):
            before, link = layers.head[arc], layers.link_in[arc]
            toll, most = (
                layers.toll[link] + _HOP,
                limit - layers.floor * layers.hops[source, before],
            )
            promising = 0
            for band in bands(state):
                cost = load(layers.cost, node, band) + (load(layers.step, link, band) + toll)
                known = load(layers.cost, before, band)
                store(layers.cost, before, band, minimum(cost, known))
                promising |= (cost < known) & (cost <= most)
            # Written always and kept sometimes, since a branch here is mispredicted.
            push = (promising != 0) & (layers.queued[before] == 0) & (before != source)
            layers.queue[end & wrap] = layers.reached[reached] = before
            layers.queued[before] |= push
            end += push
            reached += 1 - layers.is_reached[before]
            layers.is_reached[before] = 1
            if before == source:
                for band in bands(state):
                    limit = min(limit, lanes.least(load(layers.cost, source, band)) + _TIE)
    return reached


@inline
def _walk(state: State, node: int, destination: int, wavelength: int) -> int:
    layers, hops = state.layers, 0
    while node != destination:
        for arc in run_of(layers.first_arc, node):
            after, link = layers.head[arc], layers.link_out[arc]
            step = layers.step[link, wavelength] + (layers.toll[link] + _HOP)
            if step + layers.cost[after, wavelength] <= layers.cost[node, wavelength] + _TIE:
                break
        state.path[hops], state.colours[hops] = link, wavelength
        hops, node = hops + 1, after
    return hops
