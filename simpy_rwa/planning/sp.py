"""``sp``: take a minimum-hop path, remove its links, repeat.

``_greedy`` is plain Python, and numba compiles it for networks that are worth the wait.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from simpy_rwa.network.network import LINE, Network
from simpy_rwa.planning.apart import Apart
from simpy_rwa.planning.disjoint import full_sets, unbroken
from simpy_rwa.planning.flow import Graph, fewest_hops
from simpy_rwa.planning.plan import by_hops
from simpy_rwa.planning.route_table import Flat, Route, RouteTable, starts_of

_FEW_NODES = 30


def sp_routes(network: Network, count: int) -> Flat:
    """Greedy disjoint routes; where greed blocks a route that exists, the fewest hops in all."""
    graph, greedy = Graph.of(network), _greedy
    if len(network.nodes) > _FEW_NODES:
        from simpy_rwa.jit.compile import compiled

        greedy = compiled(_greedy)
    routes = Flat(*greedy(graph, network.pairs, count))
    if network.lines.any():  # greed takes a node's lines together, which is not the order of stops
        routes = RouteTable.of(map(by_hops, RouteTable.of(routes))).flat()
    trapped = np.flatnonzero(~full_sets(network, routes.counts, count))
    lists = graph.as_lists()
    better = (fewest_hops(lists, a, b, count) for a, b in network.pairs[trapped].tolist())
    return _replaced(routes, trapped, RouteTable.of(better).flat()) if len(trapped) else routes


def kept_apart(network: Network, routes: Flat) -> Flat:
    """Link-disjoint routes, changed for the pairs where more of them could share no risk."""
    if not network.shares_risks:
        return routes
    apart, table, better = Apart(network), RouteTable.of(routes), {}
    for pair in np.flatnonzero(unbroken(network)).tolist():
        if not apart.are_apart(table[pair]) and (found := _more_apart(apart, table[pair])):
            better[pair] = found
    others = RouteTable.of(better.values()).flat()
    return _replaced(routes, list(better), others) if better else routes


def _more_apart(apart: Apart, routes: Sequence[Route]) -> tuple[Route, ...]:
    """A set in which more routes share no risk, filled up with link-disjoint ones; or nothing."""
    source, end, count = routes[0][0], routes[0][-1] % LINE, len(routes)
    best = apart.greedy(source, end, count)
    if len(best) < count > 2:
        flow = apart.by_flow(source, end, count)
        best = list(flow) if len(flow) > len(best) and apart.are_apart(flow) else best
    if len(best) < 2 and (two := apart.two(source, end)):
        best = apart.greedy(source, end, count, two)
    if any(len(_apart_from(apart, first, routes)) >= len(best) for first in routes):
        return ()
    return by_hops(apart.greedy(source, end, count, best, links=True))


def _apart_from(apart: Apart, first: Route, routes: Sequence[Route]) -> list[Route]:
    """``first``, and each route in turn that shares no risk with those taken so far."""
    taken = [first]
    for route in routes:
        taken += [route] * apart.are_apart([*taken, route])
    return taken


def _greedy(graph: Graph, pairs: Any, count: int) -> tuple[Any, Any, Any]:
    first, head = graph.first.astype(np.uint32), graph.head.astype(np.uint32)
    size, opposite, queue = len(graph.queue), graph.opposite, np.zeros(len(first), np.uint32)
    counts, sizes = np.zeros(len(pairs), np.int16), np.zeros(len(pairs) * count, np.int16)
    nodes, routes, written = np.zeros(len(pairs) + size, np.int16), 0, 0
    # Hops to each destination in the whole graph, and in a last row, without a pair's own links.
    hops = np.full((size + 1, size), -1, np.int16)
    user = np.full(len(head), -1)  # the last pair to take each arc's link
    for pair in range(len(pairs)):
        source, end = pairs[pair, 0], pairs[pair, 1]
        for found in range(count):
            left = hops[size if found else end]
            if found or left[end] < 0:
                left[:] = -1
                left[end], queue[0], front, back = 0, end, 0, 1
                while front < back and not (found and left[source] >= 0):
                    node = queue[front]
                    front += 1
                    further = left[node] + 1
                    for arc in range(first[node], first[node + 1]):
                        # Written always and kept sometimes, since a branch here is mispredicted.
                        onto = queue[back] = head[arc]
                        new = (left[onto] < 0) & (user[arc] != pair)
                        left[onto] += new * (further + 1)
                        back += new
            if left[source] < 0:
                break
            if written + size > len(nodes):
                nodes = np.concatenate((nodes, nodes))
            # Walk down by the lowest nodes, and remove the links walked.
            at = nodes[written] = source
            for step in range(1, left[source] + 1):
                arc = int(np.int64(first[at]))
                while left[head[arc]] != left[at] - 1 or user[arc] == pair:
                    arc += 1
                user[arc] = user[opposite[arc]] = pair
                at, nodes[written + step] = np.int64(head[arc]), graph.stop[arc]
            counts[pair], sizes[routes] = found + 1, left[source] + 1
            routes, written = routes + 1, written + int(left[source]) + 1
    return counts, sizes[:routes], nodes[:written]


def _replaced(routes: Flat, pairs: Any, others: Flat) -> Flat:
    """``routes``, but with ``others`` for those pairs."""
    counts, sizes, nodes = (np.concatenate(both) for both in zip(routes, others, strict=True))
    order = np.arange(len(routes.counts))
    order[pairs] = len(order) + np.arange(len(pairs))
    kept = _runs(counts, order)
    return Flat(counts[order], sizes[kept], nodes[_runs(sizes, kept)])


def _runs(sizes: Any, order: Any) -> Any:
    """The places of the items of some runs, with the runs in ``order``."""
    shifts = starts_of(sizes)[order] - starts_of(sizes[order])[:-1]
    return np.repeat(shifts, sizes[order]) + np.arange(sizes[order].sum())
