"""The cheapest (path, wavelength) over all paths of the layered graph, and keeping its costs.

A policy says what a link costs; this is only what makes that fast. Costs are worked out again only
where channels changed. The search is Bellman-Ford from the destination, on all layers at once. It
starts from the cost of a shortest path, and drops a node as soon as no layer through it can match
the best lightpath found. Ties go to fewer hops, the lowest wavelength, then the smallest node
sequence.

Whole costs that stay below ``EXACT`` are searched as float32, which is twice as fast as float64.
"""

from collections.abc import Callable
from math import inf
from typing import Any

from numpy.typing import NDArray

from simpy_rwa.jit import lanes
from simpy_rwa.jit.compile import inline
from simpy_rwa.jit.lanes import filled, load, lowest_bit, minimum, store
from simpy_rwa.network.channels import NONE
from simpy_rwa.policies.measures import bands, run_of
from simpy_rwa.policies.state import State

Table = NDArray[Any]  # by link or node, and wavelength: float32 or float64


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
def cheapest(state: State, pair: int, step: Table, cost: Table) -> int:
    """Decide for the cheapest lightpath. Returns its hops, or 0 if there is none.

    Each link costs its ``step`` and its toll. ``cost`` is room for each node's way on, all inf.
    """
    layers = state.layers
    source, destination = layers.pairs[pair, 0], layers.pairs[pair, 1]
    reached = _search(state, source, destination, step, cost)
    best, wavelength = inf, NONE
    for band in bands(state):
        costs = load(cost, source, band)
        least = lanes.least(costs)
        if least + layers.tie < best:
            best, wavelength = least, band + lowest_bit(costs <= least + layers.tie)
    hops, node = 0, source
    while wavelength != NONE and node != destination:
        for arc in run_of(layers.first_arc, node):
            after, link = layers.head[arc], layers.link_out[arc]
            rest = step[link, wavelength] + layers.toll[link] + cost[after, wavelength]
            if rest <= cost[node, wavelength] + layers.tie:
                break
        state.path[hops], state.colours[hops] = link, wavelength
        hops, node = hops + 1, after
    for index in range(reached):
        layers.is_reached[layers.reached[index]] = 0
        for band in bands(state):
            store(cost, layers.reached[index], band, filled(cost.dtype.type(inf)))
    layers.found = hops
    return hops


@inline
def _along_shortest(state: State, source: int, destination: int, step: Table) -> float:
    layers, best = state.layers, filled(step.dtype.type(inf))
    for band in bands(state):
        node, cost = source, filled(step.dtype.type(0))
        while node != destination:
            arc = layers.toward[node, destination]
            node, link = layers.head[arc], layers.link_out[arc]
            cost += load(step, link, band) + layers.toll[link]
        best = minimum(best, cost)
    return float(lanes.least(best))


@inline
def _search(state: State, source: int, destination: int, step: Table, cost: Table) -> int:
    """Fill in ``cost`` wherever it may matter. Returns how many nodes that reached."""
    layers, wrap = state.layers, len(state.layers.queue) - 1
    floor, margin, never = layers.floor, 2 * layers.tie or 1.0, filled(cost.dtype.type(inf))
    limit = _along_shortest(state, source, destination, step) + margin
    for band in bands(state):
        store(cost, destination, band, filled(cost.dtype.type(0)))
    layers.queue[0] = layers.reached[0] = destination
    layers.is_reached[destination] = 1
    start, end, reached = 0, 1, 1
    while start < end:
        node = layers.queue[start & wrap]
        start += 1
        layers.queued[node] = 0
        for arc in run_of(layers.first_arc, node):
            before, link = layers.head[arc], layers.link_in[arc]
            toll, beyond = layers.toll[link], limit - floor * layers.hops[source, before]
            promising = 0
            for band in bands(state):
                new = load(cost, node, band) + (load(step, link, band) + toll)
                known = load(cost, before, band)
                store(cost, before, band, minimum(new, known))
                promising |= new < minimum(known, beyond)
            # Written always and kept sometimes, since a branch here is mispredicted.
            push = (promising != 0) & (layers.queued[before] == 0) & (before != source)
            layers.queue[end & wrap] = layers.reached[reached] = before
            layers.queued[before] |= push
            end += push
            reached += 1 - layers.is_reached[before]
            layers.is_reached[before] = 1
        if layers.hops[source, node] == 1:
            best = never
            for band in bands(state):
                best = minimum(best, load(cost, source, band))
            limit = min(limit, lanes.least(best) + margin)
    return reached
