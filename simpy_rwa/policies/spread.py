"""SPREAD: the cheapest (path, wavelength) over all paths of the layered graph.

The search is Bellman-Ford from the destination, on a band of layers at once. It drops a node as
soon as no layer through it can match the best lightpath found, so it seldom leaves the shortest
paths. Ties go to fewer hops, the lowest wavelength, then the smallest node sequence.
"""

from collections.abc import Callable
from math import inf
from typing import Any

from simpy_rwa.jit import lanes
from simpy_rwa.jit.compile import inline
from simpy_rwa.jit.lanes import filled, load, lowest_bit, minimum, reals, store, where
from simpy_rwa.network.channels import NONE
from simpy_rwa.policies.measures import bands, run_of
from simpy_rwa.policies.state import Rule, State

# Path costs within _TIE are equal. _HOP, added to each link, then lets the shorter path win.
_TIE = 2.0**-38
_HOP = 2.0**-35


def cheapest(link_cost: Callable[[Any, float], Any]) -> Rule:
    """The policy for ``link_cost(U, 1 / F)``, which must not rise with U."""
    link_cost = inline(link_cost)

    def policy(state: State, pair: int) -> int:
        layers, channels = state.layers, state.channels
        source, destination = layers.pairs[pair, 0], layers.pairs[pair, 1]
        # No link costs less than an empty one that has the most fibers.
        floor = link_cost(layers.most_fibers, 1 / layers.most_fibers)
        wrap = len(layers.queue) - 1
        best, wavelength = inf, NONE

        for band in bands(state):
            for node in range(len(layers.queued)):
                store(layers.cost, node, band, filled(inf))
            store(layers.cost, destination, band, filled(0.0))
            limit = best
            layers.queue[0] = destination
            start, end = 0, 1
            while start < end:
                node = layers.queue[start & wrap]
                start += 1
                layers.queued[node] = 0
                onward = load(layers.cost, node, band)
                for arc in run_of(layers.first_arc, node):
                    before, link = layers.head[arc], layers.link_in[arc]
                    idle = load(channels.idle, link, band)
                    step = link_cost(reals(idle), channels.per_fiber[link]) + _HOP
                    cost = onward + where(idle > 0, step, inf)
                    known = load(layers.cost, before, band)
                    store(layers.cost, before, band, minimum(cost, known))
                    promising = (cost < known) & (
                        cost <= limit - floor * layers.hops[source, before]
                    )
                    # Written always and kept sometimes, since a branch here is mispredicted.
                    push = (promising != 0) & (layers.queued[before] == 0) & (before != source)
                    layers.queue[end & wrap] = before
                    layers.queued[before] |= push
                    end += push
                limit = min(limit, lanes.least(load(layers.cost, source, band)) + _TIE)

            costs = load(layers.cost, source, band)
            cost = lanes.least(costs)
            if cost + _TIE < best:
                best, wavelength = cost, band + lowest_bit(costs <= cost + _TIE)

        if wavelength == NONE:
            return 0
        hops, node = 0, source
        while node != destination:
            for arc in run_of(layers.first_arc, node):
                after, link = layers.head[arc], layers.link_out[arc]
                free = channels.idle[link, wavelength]
                rest = (
                    link_cost(free, channels.per_fiber[link])
                    + _HOP
                    + layers.cost[after, wavelength]
                )
                if (free > 0) & (rest <= layers.cost[node, wavelength] + _TIE):
                    break
            state.path[hops], state.colours[hops] = link, wavelength
            hops, node = hops + 1, after
        return hops

    policy.__qualname__ = link_cost.__name__  # for a cache file of its own
    return policy


def _linear(idle: Any, per_fiber: float) -> Any:
    """1 + (F − U) / F."""
    return 2 - idle * per_fiber


def _inverse(idle: Any, per_fiber: float) -> Any:
    """1 / U."""
    return 1 / idle


linear, inverse = cheapest(_linear), cheapest(_inverse)
