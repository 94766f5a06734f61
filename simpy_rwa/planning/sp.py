"""``sp``: take a minimum-hop path, remove its links, repeat.

All sources of one destination are searched at once, each as one bit of an integer.
"""

from collections import defaultdict

from simpy_rwa.network.network import Network
from simpy_rwa.planning.disjoint import is_full_set
from simpy_rwa.planning.flow import Graph, fewest_hops
from simpy_rwa.planning.plan import Route, RouteTable

Level = dict[int, int]  # for each node, the sources that find it at one distance


def sp_routes(network: Network, count: int) -> RouteTable:
    """Greedy disjoint routes; where greed blocks a route that exists, the fewest hops in all."""
    graph = Graph.of(network).as_lists()
    pairs = network.pairs.tolist()
    sources = defaultdict(list)
    for source, destination in pairs:
        sources[destination].append(source)
    greedy = {end: _greedy(graph, starts, end, count) for end, starts in sources.items()}
    table = []
    for source, destination in pairs:
        routes = tuple(greedy[destination][source])
        if not is_full_set(network, source, destination, len(routes), count):
            routes = fewest_hops(graph, source, destination, count)
        table.append(routes)
    return tuple(table)


def _greedy(graph: Graph, sources: list[int], end: int, count: int) -> dict[int, list[Route]]:
    routes: dict[int, list[Route]] = {source: [] for source in sources}
    free = [-1] * len(graph.head)  # for each arc, the sources that have not used its link
    for _ in range(count):
        levels = _levels(graph, free, sum(1 << source for source in sources), end)
        hops = {
            node: distance
            for distance, level in enumerate(levels)
            for node, bits in level.items()
            if bits >> node & 1
        }
        sources = list(hops)
        for source in sources:
            routes[source].append(_take(graph, free, levels[: hops[source]], source))
    return routes


def _levels(graph: Graph, free: list[int], searching: int, end: int) -> list[Level]:
    """Breadth-first search back from ``end``, for each source until it is reached."""
    first, head = graph.first, graph.head
    unseen = [-1] * len(graph.queue)
    unseen[end] = 0
    levels = [{end: searching}]
    while levels[-1]:
        level: Level = {}
        for node, bits in levels[-1].items():
            if bits := bits & searching:
                for arc in range(first[node], first[node + 1]):
                    onto = head[arc]
                    if new := bits & free[arc] & unseen[onto]:
                        unseen[onto] ^= new
                        level[onto] = level.get(onto, 0) | new
        for node, bits in level.items():
            searching ^= bits & (1 << node)
        levels.append(level)
    return levels


def _take(graph: Graph, free: list[int], nearer: list[Level], source: int) -> Route:
    """Walk down the levels by the lowest nodes, and remove the links walked."""
    bit, route = 1 << source, [source]
    for level in reversed(nearer):
        arc = graph.first[route[-1]]
        while not level.get(graph.head[arc], 0) & bit & free[arc]:
            arc += 1
        free[arc] = free[graph.opposite[arc]] = free[arc] ^ bit
        route.append(graph.head[arc])
    return tuple(route)
