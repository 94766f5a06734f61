"""Search for routes that share no risk: no link, no group and, if asked, no inner node.

Without groups this is a flow problem, and the answer is exact. With groups it is NP-hard, so the
search for two routes has a limit, and says when it reached it.
"""

from collections.abc import Iterable, Sequence
from heapq import heappop, heappush
from itertools import pairwise
from math import inf

import numpy as np

from simpy_rwa.network.network import LINE, Network
from simpy_rwa.network.risks import Risks
from simpy_rwa.planning.flow import Graph, augment, fewest_hops, split
from simpy_rwa.planning.plan import by_hops
from simpy_rwa.planning.route_table import Route, reverse

MOST_TRIES = 500  # first routes that are tried for one pair


class Apart:
    """The searches on one network. A set of nodes is the bits of an integer, for speed."""

    def __init__(self, network: Network) -> None:
        self.risks, self._network = Risks(network), network
        self._graph = Graph.of(network).as_lists()
        self._neighbours = [0] * len(network.nodes)
        self._steps: list[list[tuple[int, int]]] = [[] for _ in self.risks.guarded]  # by risk
        self._lines: dict[tuple[int, int], list[set[int]]] = {}  # the risks of parallel lines
        for (a, stop), link in network.link_onto.items():
            b, risks = stop % LINE, self.risks.along((a, stop))
            self._neighbours[a] |= 1 << b
            if network.line_counts[link] > 1:
                self._lines.setdefault((a, b), []).append(risks)
                continue
            for risk in risks:
                self._steps[risk].append((a, ~(1 << b)))
        self._first_node = self.risks.nodes.start
        if network.node_disjoint:
            self._halved, self._costs = _halved(self._graph)

    def shortest(self, source: int, end: int, avoided: Iterable[int]) -> Route | None:
        """The path of fewest hops, then of lowest nodes, that has none of some risks."""
        neighbours, unseen = self._neighbours.copy(), ~(1 << end)
        avoided, lines = set(avoided), {}
        for (a, b), each in self._lines.items():
            if (line := next((i for i, x in enumerate(each) if avoided.isdisjoint(x)), -1)) < 0:
                neighbours[a] &= ~(1 << b)
            lines[a, b] = LINE * line
        for risk in avoided:
            if risk >= self._first_node:
                unseen &= ~(1 << risk - self._first_node)
            for node, others in self._steps[risk]:
                neighbours[node] &= others
        levels, level = [], 1 << end
        while not level & neighbours[source]:
            levels.append(level)
            reached = 0
            while level:
                node = level.bit_length() - 1
                reached |= neighbours[node]
                level ^= 1 << node
            if not (level := reached & unseen):
                return None
            unseen ^= level
        path = [source]
        for nearer in (level, *reversed(levels)):
            onward = nearer & neighbours[path[-1]]
            path.append((onward & -onward).bit_length() - 1)
        return (source, *(b + lines.get((a, b), 0) for a, b in pairwise(path)))

    def greedy(
        self, source: int, end: int, count: int, routes: Sequence[Route] = (), links: bool = False
    ) -> list[Route]:
        """Add shortest paths to ``routes``, up to ``count``. With ``links``, avoid only links."""
        found = list(routes)
        while len(found) < count:
            taken = (risk for route in found for risk in self.risks.along(route))
            avoided = filter(self.risks.links.__contains__, taken) if links else taken
            if not (path := self.shortest(source, end, avoided)):
                break
            found.append(path)
        return found

    def by_flow(self, source: int, end: int, count: int) -> tuple[Route, ...]:
        """Up to ``count`` routes with the fewest hops in all. They may share a group."""
        if not self._network.node_disjoint:
            return fewest_hops(self._graph, source, end, count)
        graph, costs, used = self._halved, self._costs, [False] * len(self._costs)
        start = source + len(self._neighbours)
        for _ in range(count):
            if not augment(graph, costs, costs, start, end, used):
                break
        halves = split(graph, (arc for arc, taken in enumerate(used) if taken), start, end)
        return by_hops((source, *route[1::2]) for route in halves)

    def are_apart(self, routes: Sequence[Route]) -> bool:
        own = [self.risks.along(route) for route in routes]
        return len(set().union(*own)) == sum(map(len, own))

    def two(self, source: int, end: int) -> Sequence[Route] | None:
        """Two routes that share no risk. Empty if there are none, and None if that is not known."""
        if source > end:  # so that both directions get the same answer
            found = self.two(end, source)
            return found and list(map(reverse, found))
        if len(found := self.greedy(source, end, 2)) == 2:
            return found
        if len(found := self.by_flow(source, end, 2)) < 2:
            return ()
        return found if self.are_apart(found) else self._branch(source, end)

    def _branch(self, source: int, end: int) -> Sequence[Route] | None:
        """Branch and bound, with the shortest first routes first.

        If a first route has no second, some of its risks cut the pair off. A better first route
        must leave out one of those. Branch i leaves out risk i and takes the risks before it,
        which the second route must then avoid. So the branches miss no answer.
        """
        waiting: list[tuple[int, Route, tuple[int, ...], tuple[int, ...]]] = []

        def offer(left_out: tuple[int, ...], taken: tuple[int, ...]) -> None:
            if path := self.shortest(source, end, left_out):
                heappush(waiting, (len(path), path, left_out, taken))

        offer((), ())
        for _ in range(MOST_TRIES):
            if not waiting:
                break
            _, first, left_out, taken = heappop(waiting)
            own = self.risks.along(first)
            if second := self.shortest(source, end, own):
                return first, second
            cut = sorted(own.difference(taken))
            for risk in cut.copy():  # keep only those that the cut needs
                if not self.shortest(source, end, (*taken, *(x for x in cut if x != risk))):
                    cut.remove(risk)
            for i, risk in enumerate(cut):
                offer((*left_out, risk), (*taken, *cut[:i]))
        return None if waiting else ()


def _halved(graph: Graph) -> tuple[Graph, list[float]]:
    """A graph in which only one route can pass each node, and the costs of its arcs.

    Routes enter node v at v, and leave it from v + nodes. An arc that runs the other way has no
    finite cost: it serves only to undo a step.
    """
    size = len(graph.queue)
    onward = [
        (a + size, *rest) for a, *rest in zip(graph.tail, graph.head, graph.stop, strict=True)
    ]
    onward += [(node, node + size, node) for node in range(size)]
    arcs = sorted([(*arc, 1.0) for arc in onward] + [(b, a, stop, inf) for a, b, stop in onward])
    tail, head, stop, costs = (np.array(column) for column in zip(*arcs, strict=True))
    first = np.searchsorted(tail, np.arange(2 * size + 1))
    return Graph.of_arcs(first, head, stop).as_lists(), costs.tolist()
