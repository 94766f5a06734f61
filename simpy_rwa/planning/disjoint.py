"""How many link-disjoint paths each pair has."""

import functools
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.network.network import Network
from simpy_rwa.planning.route_table import Listing


def short_pairs(network: Network, count: int) -> int:
    """How many pairs have fewer than ``count`` link-disjoint paths."""
    if count <= 1:
        return 0
    sources, destinations = network.pairs.T
    return int((disjoint_paths(network)[sources, destinations] < count).sum())


def protectable(network: Network) -> NDArray[np.bool_]:
    """For each pair: False if it is certain that no path of its could have a backup."""
    return np.asarray(disjoint_paths(network)[*network.pairs.T] > 1)


@functools.lru_cache(maxsize=1)
def disjoint_paths(network: Network) -> NDArray[np.int64]:
    first, head, _ = network.adjacency
    return _disjoint_paths(tuple(first), tuple(head))  # cases often differ in capacity alone


@functools.lru_cache(maxsize=8)
def _disjoint_paths(starts: tuple[int, ...], heads: tuple[int, ...]) -> NDArray[np.int64]:
    """The most link-disjoint paths between each two nodes.

    Gusfield's equivalent flow tree takes one maximum flow a node, in place of one a pair.
    """
    from scipy.sparse import csgraph, csr_array

    first, head, nodes = np.array(starts), np.array(heads), len(starts) - 1
    graph = csr_array((np.ones(len(head), np.int32), head.astype(np.int32), first.astype(np.int32)))
    parent = np.zeros(nodes, dtype=np.int64)
    paths = np.full((nodes, nodes), nodes)
    for node in range(1, nodes):
        other = parent[node]
        result = csgraph.maximum_flow(graph, node, other)
        paths[node, :node] = paths[:node, node] = np.minimum(result.flow_value, paths[other, :node])
        if result.flow_value < first[node + 1] - first[node]:  # else the node alone is a least cut
            side = csgraph.breadth_first_order(graph > result.flow, node, return_predecessors=False)
            parent[side[parent[side] == other]] = node
    return paths


def full_sets(network: Network, found: NDArray[Any], count: int) -> NDArray[np.bool_]:
    """For each pair: whether its ``found`` disjoint routes are the ``count`` asked for, or all."""
    degrees = np.diff(network.adjacency[0])[network.pairs]
    full = (found == count) | (found == degrees.min(axis=1))
    return np.asarray(
        full if full.all() else full | (found == disjoint_paths(network)[*network.pairs.T])
    )


def lone_routes(routes: Listing) -> NDArray[np.float64]:
    """For each pair: the share of its routes that share a link with every other one."""
    shares = []
    for paths in routes:
        links = [set(map(frozenset, pairwise(path))) for path in paths]
        lone = [not any(map(own.isdisjoint, links)) for own in links]
        shares.append(sum(lone) / len(lone) if lone else 1.0)
    return np.array(shares)
