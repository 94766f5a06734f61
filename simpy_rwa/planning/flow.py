"""A pair's link-disjoint routes as a minimum-cost flow with unit capacities.

``augment`` is plain Python over lists, and numba compiles the same function over arrays.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from simpy_rwa.network.network import LINE, Network
from simpy_rwa.planning.plan import by_hops
from simpy_rwa.planning.route_table import Route

# Costs are whole numbers, or so large that a difference below this is rounding.
TIE = 0.5


class Graph(NamedTuple):
    """The arcs of ``Network.adjacency``, and scratch space for searching them."""

    first: Any
    tail: Any
    head: Any
    stop: Any  # the head, as a route names it
    opposite: Any
    major_to: Any
    minor_to: Any
    arc_to: Any
    queue: Any
    queued: Any

    @classmethod
    def of(cls, network: Network) -> "Graph":
        first, head, link = network.adjacency
        return cls.of_arcs(first, head, head + LINE * network.lines[link])

    @classmethod
    def of_arcs(cls, first: Any, head: Any, stop: Any) -> "Graph":
        nodes = len(first) - 1
        tail = np.repeat(np.arange(nodes), np.diff(first))
        scratch = (np.zeros(nodes, dtype=kind) for kind in (float, float, np.int64, np.int64, bool))
        return cls(first, tail, head, stop, np.lexsort((tail, head)), *scratch)

    def as_lists(self) -> "Graph":
        return Graph(*(array.tolist() for array in self))


def augment(graph: Graph, major: Any, minor: Any, source: int, sink: int, used: Any) -> bool:
    """Add one more route to the cheapest flow ``used``, if one exists.

    Arcs cost ``major``, with ties to ``minor``. No arc may be free in both: then the flow has no
    cycle, and never takes both directions of a link. The search is Bellman-Ford with a queue,
    since stepping against the flow earns its cost back.
    """
    first, tail, head, _, opposite, major_to, minor_to, arc_to, queue, queued = graph
    nodes = len(queue)
    for node in range(nodes):
        major_to[node] = np.inf
    major_to[source] = minor_to[source] = 0.0
    queue[0] = source
    front, back, waiting = 0, 1, 1
    while waiting:
        node = queue[front]
        front = front + 1 if front + 1 < nodes else 0
        waiting -= 1
        queued[node] = False
        for arc in range(first[node], first[node + 1]):
            if used[arc]:
                continue
            against, onto = opposite[arc], head[arc]
            cost = major_to[node] + (-major[against] if used[against] else major[arc])
            if cost > major_to[onto] + TIE:
                continue
            second = minor_to[node] + (-minor[against] if used[against] else minor[arc])
            if cost < major_to[onto] - TIE or second < minor_to[onto] - TIE:
                major_to[onto], minor_to[onto], arc_to[onto] = cost, second, arc
                if not queued[onto] and onto != sink:
                    queued[onto] = True
                    queue[back] = onto
                    back = back + 1 if back + 1 < nodes else 0
                    waiting += 1
    if major_to[sink] == np.inf:
        return False
    node = sink
    while node != source:
        arc = arc_to[node]
        used[arc] = not used[opposite[arc]]
        used[opposite[arc]] = False
        node = tail[arc]
    return True


def fewest_hops(graph: Graph, source: int, sink: int, count: int) -> tuple[Route, ...]:
    """Up to ``count`` disjoint routes with the fewest hops in all."""
    hops, used = [1.0] * len(graph.head), [False] * len(graph.head)
    for _ in range(count):
        if not augment(graph, hops, hops, source, sink, used):
            break
    return split(graph, (arc for arc, taken in enumerate(used) if taken), source, sink)


def split(graph: Graph, arcs: Iterable[int], source: int, sink: int) -> tuple[Route, ...]:
    """The routes of a flow without cycles. Where they meet, the first is made shortest."""
    onward = defaultdict(list)
    for arc in arcs:
        onward[graph.tail[arc]].append(arc)
    routes = []
    while onward[source]:
        arc_to, reached = {source: -1}, [source]
        for node in reached:
            for arc in onward[node]:
                if (onto := graph.head[arc]) not in arc_to:
                    arc_to[onto] = arc
                    reached.append(onto)
        stops, node = [], sink
        while node != source:
            node = graph.tail[arc := arc_to[node]]
            onward[node].remove(arc)
            stops.append(graph.stop[arc])
        routes.append((source, *reversed(stops)))
    return by_hops(routes)
