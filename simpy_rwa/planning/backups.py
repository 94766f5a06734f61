"""Which pairs can have a working route and a backup, both within a reach."""

from collections.abc import Iterator
from itertools import pairwise

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from simpy_rwa.network.network import Network
from simpy_rwa.network.widths import usable_widths
from simpy_rwa.planning.disjoint import disjoint_paths, lone_routes
from simpy_rwa.planning.reach import is_within, longest_segments
from simpy_rwa.planning.route_ranges import route_ranges
from simpy_rwa.planning.route_table import RouteTable

Pairs = NDArray[np.bool_]
_EFFORT = 50_000  # paths tried × links: the search takes exponential time at worst


def has_one_path(network: Network) -> Pairs:
    """For each pair: True if it has no two link-disjoint paths, however long."""
    return np.asarray(disjoint_paths(network)[*network.pairs.T] < 2)


def without_backup(table: RouteTable, usable: NDArray[np.bool_]) -> Pairs:
    """For each pair: True if it has ``usable`` routes, and no two of them are link-disjoint."""
    each = iter(usable)
    kept = [[route for route in own if next(each)] for own in table]
    return np.asarray((lone_routes(kept) == 1) & [bool(own) for own in kept])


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
        lost[protected & (usable == row).all(axis=1)] = without_backup(table, row[ranges])
    return lost


def share_of(network: Network, lost: NDArray[np.bool_]) -> float:
    """The share of all requests that are of those classes and pairs."""
    return float(np.average(network.classes.shares @ lost, weights=network.weights))


def two_paths_within(network: Network, reach: float, among: Pairs) -> tuple[Pairs, Pairs]:
    """Of some pairs: those that have two link-disjoint paths in reach, and those that have none.

    A pair that the search had no time for is in neither. There must be no converters.
    """
    graph = nx.Graph()
    lengths = zip(network.spans.tolist(), network.by_span(network.km).tolist(), strict=True)
    graph.add_weighted_edges_from((a, b, km) for (a, b), km in lengths)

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
            if any(in_reach(nx.restricted_view(graph, (), list(pairwise(path))), ends)):
                served[pair] = True
                break
        else:
            hopeless[pair] = True
    return served, hopeless
