"""``ksp`` and ``ksp-km``: the shortest simple paths, which may share links.

This is Yen's algorithm with Lawler's partition. NetworkX has it too, but leaves ties to chance,
and listing every tied path to sort them takes exponential time on a grid.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from heapq import heappop, heappush
from itertools import islice

import networkx as nx

from simpy_rwa.network.network import LINE, Network
from simpy_rwa.planning.route_table import Route

Lengths = list[dict[int, int]]  # from each node to each next stop


def ksp_routes(network: Network, count: int, by_km: bool) -> Iterator[tuple[Route, ...]]:
    """For each pair in turn, the first ``count`` paths: by km if asked, by hops, and by nodes."""
    lengths = link_lengths(network, by_km)
    steps: Lengths = [{} for _ in network.nodes]
    graph = nx.MultiGraph()
    for (a, stop), link in network.link_onto.items():
        steps[a][stop] = lengths[link]
        graph.add_edge(a, stop % LINE, weight=lengths[link])
    left = dict(nx.all_pairs_dijkstra_path_length(graph))
    return (
        tuple(islice(_paths(steps, left[destination], source, destination), count))
        for source, destination in network.pairs.tolist()
    )


def link_lengths(network: Network, by_km: bool) -> list[int]:
    """Whole lengths that order paths by micrometres, then hops, so 0.1 + 0.2 km ties with 0.3."""
    if not by_km:
        return [1] * len(network.km)
    return [round(Fraction(km) * 10**9) * len(network.nodes) + 1 for km in network.km.tolist()]


@dataclass(order=True)
class _Search:
    """An A* search for the best path that starts with ``root`` and avoids ``barred`` next."""

    root: Route
    barred: tuple[int, ...] = ()
    closed: set[int] = field(default_factory=set, compare=False)


def _paths(steps: Lengths, left: dict[int, int], source: int, end: int) -> Iterator[Route]:
    """Simple paths in order. The searches share a heap, so each runs only as far as needed."""
    heap: list[tuple[int, Route, _Search]] = [(left[source], (source,), _Search((source,)))]
    while heap:
        estimate, path, search = heappop(heap)
        node = path[-1] % LINE
        if node in search.closed or end in search.closed:
            continue
        at_root = not search.closed
        search.closed.update([stop % LINE for stop in path] if at_root else (node,))
        if node == end:
            yield path
            for entry in _deviations(steps, left, path, search):
                heappush(heap, entry)
            continue
        for stop, length in steps[node].items():
            if (onto := stop % LINE) not in search.closed and not (
                at_root and stop in search.barred
            ):
                heappush(heap, (estimate - left[node] + length + left[onto], (*path, stop), search))


def _deviations(
    steps: Lengths, left: dict[int, int], path: Route, search: _Search
) -> Iterator[tuple[int, Route, _Search]]:
    """Searches that between them cover every path of ``search`` but ``path``."""
    length = 0
    for size in range(1, len(path)):
        node, onto = path[size - 1] % LINE, path[size]
        if size >= len(search.root):
            barred = (*search.barred, onto) if size == len(search.root) else (onto,)
            yield length + left[node], path[:size], _Search(path[:size], barred)
        length += steps[node][onto]
