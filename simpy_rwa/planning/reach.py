"""Which routes and pairs are within a reach. A converter regenerates the signal."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.network.classes import Classes
from simpy_rwa.network.network import Network
from simpy_rwa.planning.route_table import Flat, starts_of


def is_within(classes: Classes, km: NDArray[np.float64], reach: float) -> NDArray[np.bool_]:
    """Which lengths are within one of the classes' reaches, rounded as the simulation rounds."""
    return np.asarray(classes.reaches[classes.range_of(km)] <= reach)


def with_regenerators(network: Network) -> Network:
    """The same network with a converter at every node."""
    return replace(network, converters=frozenset(range(len(network.nodes))))


def longest_segments(network: Network, routes: Flat) -> NDArray[np.float64]:
    """For each route: the most km that it goes between converters."""
    if not len(routes.sizes):
        return np.zeros(0)
    firsts = starts_of(routes.sizes - 1)[:-1]
    begins = np.isin(routes.steps()[0], list(network.converters))
    begins[firsts] = True
    segments = np.flatnonzero(begins)
    km = np.add.reduceat(network.km[routes.links(network)], segments)
    return np.maximum.reduceat(km, np.searchsorted(segments, firsts))


class Paths:
    """What any path could reach, whether or not it is a planned route."""

    def __init__(self, network: Network) -> None:
        from scipy.sparse import csgraph

        graph, _ = network.least_graph(network.km)
        self._km, self._before = csgraph.dijkstra(graph, return_predecessors=True)
        self._network, self._converters = network, sorted(network.converters)

    def hopeless(self, reach: float) -> NDArray[np.bool_]:
        """For each pair: True if it certainly has no path in reach."""
        from scipy.sparse import csgraph

        near, at = is_within(self._network.classes, self._km, reach), self._converters
        if at:  # converters in reach of each other form groups, which join all nodes near them
            count, group = csgraph.connected_components(near[np.ix_(at, at)])
            joins = near[:, at].astype(np.float32) @ np.eye(count, dtype=np.float32)[group]
            near |= joins @ joins.T > 0
        return np.asarray(~near[*self._network.pairs.T])

    def found(self, reach: float, pairs: NDArray[np.int64]) -> int:
        """How many of some pairs certainly have a path in reach.

        The shortest way through converters may visit a node twice. It is then no path, and the
        pair is not counted, though a longer path might serve it.
        """
        from scipy.sparse import csgraph

        near, size = is_within(self._network.classes, self._km, reach), len(self._km)
        count, others = int(near[*pairs.T].sum()), pairs[~near[*pairs.T]]
        if not (self._converters and len(others)):
            return count
        # Node size + s is s as a source. Of the other nodes, only converters send the signal on.
        legs, steps = np.where(near, self._km + 1e-3, 0), np.zeros((2 * size, 2 * size))
        steps[size:, :size], steps[self._converters, :size] = legs, legs[self._converters]
        sources, rows = np.unique(others[:, 0], return_inverse=True)
        _, before = csgraph.dijkstra(steps, indices=sources + size, return_predecessors=True)
        for row, end in zip(rows, others[:, 1], strict=True):
            stops = [end]
            while 0 <= stops[-1] < size:
                stops.append(before[row, stops[-1]])
            count += bool(stops[-1] >= 0) and self._is_simple([stop % size for stop in stops])
        return count

    def _is_simple(self, stops: list[int]) -> bool:
        """Whether the shortest paths from each stop to the next visit no node twice."""
        nodes = stops[:1]
        for stop in stops[1:]:
            while nodes[-1] != stop:
                nodes.append(self._before[stop, nodes[-1]])
        return len(set(nodes)) == len(nodes)
