"""Which pairs can have a working route and a backup, both within a reach."""

from collections.abc import Iterator

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from simpy_rwa.network.network import LINE, Network
from simpy_rwa.network.risks import Risks
from simpy_rwa.network.widths import usable_widths
from simpy_rwa.planning.disjoint import lone_routes, protectable
from simpy_rwa.planning.reach import is_within, longest_segments
from simpy_rwa.planning.route_ranges import route_ranges
from simpy_rwa.planning.route_table import RouteTable

Pairs = NDArray[np.bool_]
_EFFORT = 50_000  # paths tried × links: the search takes exponential time at worst


def has_one_path(network: Network) -> Pairs:
    """For each pair: True if it has no two disjoint paths, however long."""
    return ~protectable(network)


def without_backup(network: Network, table: RouteTable, usable: NDArray[np.bool_]) -> Pairs:
    """For each pair: True if it has ``usable`` routes, and no two of them are disjoint."""
    each = iter(usable)
    kept = [[route for route in own if next(each)] for own in table]
    return np.asarray((lone_routes(network, kept) == 1) & [bool(own) for own in kept])


def never_backed(network: Network, table: RouteTable, protects: list[bool]) -> NDArray[np.bool_]:
    """By class and pair: its requests are protected, and can have a route but never a backup.

    ``protects`` says which classes are protected. An empty table stands for all paths.
    """
    classes, usable = network.classes, usable_widths(network) > 0
    lost = np.zeros((len(classes), len(network.pairs)), bool)
    if not any(protects):
        return lost
    protected = np.array(protects)
    if not len(table):
        lost[protected] = usable[protected][:, route_ranges(network, table)] & has_one_path(network)
        return lost
    ranges = classes.range_of(np.nan_to_num(longest_segments(network, table.flat())))
    for row in np.unique(usable[protected], axis=0):
        lost[protected & (usable == row).all(axis=1)] = without_backup(network, table, row[ranges])
    return lost


def share_of(network: Network, lost: NDArray[np.bool_]) -> float:
    """The share of all requests that are of those classes and pairs."""
    return float(np.average(network.classes.shares @ lost, weights=network.weights))


def two_paths_within(network: Network, reach: float, among: Pairs) -> tuple[Pairs, Pairs]:
    """Of some pairs: those that have two disjoint paths in reach, and those that have none.

    A pair that the search had no time for is in neither. There must be no converters.
    """
    graph, risks = nx.Graph(), Risks(network)
    edges = []  # by span: one that a path must take to use it
    spans = network.spans.tolist(), network.by_span(network.km).tolist(), network.span_lines
    for span, ((a, b), km, line) in enumerate(zip(*spans, strict=True)):
        # networkx lists no paths of a multigraph, so a later line gets a node of its own, below 0.
        middle = -1 - span if (line or 1) > 1 else b
        graph.add_weighted_edges_from([(a, middle, km)] + [(middle, b, 0.0)] * (middle < 0))
        edges.append((a, middle))

    def avoiding(path: list[int]) -> nx.Graph:
        lines = (network.span_lines[-1 - node] if node < 0 else 1 for node in path[:-1])
        stops = [b + LINE * ((x or 1) - 1) for b, x in zip(path[1:], lines, strict=True) if b >= 0]
        down = [edges[span] for x in risks.along([path[0], *stops]) for span in risks.spans_of(x)]
        return nx.restricted_view(graph, (), down)

    def in_reach(within: nx.Graph, ends: list[int]) -> Iterator[list[int]]:
        for path in (
            nx.shortest_simple_paths(within, *ends, "weight") if nx.has_path(within, *ends) else ()
        ):
            if not is_within(
                network.classes, np.array(nx.path_weight(graph, path, "weight")), reach
            ):
                return
            yield path

    served, hopeless = np.zeros_like(among), among & has_one_path(network)
    tries = _EFFORT // len(network.spans)
    for pair in np.flatnonzero(among & ~hopeless):
        ends = network.pairs[pair].tolist()
        for path in in_reach(graph, ends):
            if (tries := tries - 1) < 0:
                return served, hopeless
            if any(in_reach(avoiding(path), ends)):
                served[pair] = True
                break
        else:
            hopeless[pair] = True
    return served, hopeless
