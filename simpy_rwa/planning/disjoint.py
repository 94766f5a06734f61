"""How many link-disjoint paths each pair has, and which pairs and routes can have a backup."""

import functools
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.network.network import Network
from simpy_rwa.network.risks import Risks
from simpy_rwa.planning.apart import Apart
from simpy_rwa.planning.route_table import Listing


def short_pairs(network: Network, count: int) -> int:
    """How many pairs have fewer than ``count`` link-disjoint paths."""
    if count <= 1:
        return 0
    sources, destinations = network.pairs.T
    return int((disjoint_paths(network)[sources, destinations] < count).sum())


def protectable(network: Network) -> NDArray[np.bool_]:
    """For each pair: False if it is certain that no path of its could have a backup."""
    return ~prospects(network).hopeless


class Prospects(NamedTuple):
    """For each pair: whether it has two paths that share no risk. A search may prove neither."""

    proved: NDArray[np.bool_]
    hopeless: NDArray[np.bool_]


@dataclass(frozen=True)
class _Shape:
    """Networks that differ only in capacity, lengths or traffic are equal as shapes."""

    key: tuple[Any, ...]
    network: Network = field(compare=False)


def prospects(network: Network) -> Prospects:
    arrays = (x.tobytes() for x in (network.ends, network.span_of, network.pairs))
    return _prospects(_Shape((*arrays, network.groups, network.node_disjoint), network))


@functools.lru_cache(maxsize=8)
def _prospects(shape: _Shape) -> Prospects:
    network = shape.network
    hopeless = ~unbroken(network)
    if not network.groups:
        return Prospects(~hopeless, hopeless)
    apart, proved = Apart(network), np.zeros(len(hopeless), bool)
    for pair in np.flatnonzero(~hopeless & np.less(*network.pairs.T)).tolist():
        a, b = network.pairs[pair].tolist()
        found, both = apart.two(a, b), [pair, network.pair_between[b, a]]
        proved[both], hopeless[both] = bool(found), found is not None and not found
    return Prospects(proved, hopeless)


def unbroken(network: Network) -> NDArray[np.bool_]:
    """For each pair: whether it stays joined with any one of the guarded risks down.

    Without groups, just those pairs have two paths that share no risk (Menger's theorem).
    """
    joined, risks = disjoint_paths(network)[*network.pairs.T] > 1, Risks(network)
    for group in risks.groups:
        joined &= ~risks.cut_off(group)
    if network.node_disjoint:
        import networkx as nx

        together = np.zeros((len(network.nodes),) * 2, bool)
        for block in map(list, nx.biconnected_components(nx.Graph(network.ends.tolist()))):
            together[np.ix_(block, block)] = True
        joined &= together[*network.pairs.T]
    return np.asarray(joined)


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
    graph.sum_duplicates()  # parallel lines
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


def lone_routes(network: Network, routes: Listing) -> NDArray[np.float64]:
    """For each pair: the share of its routes that share a risk with every other one."""
    shares, along = [], Risks(network).along
    for paths in routes:
        risks = list(map(along, paths))
        lone = [not any(map(own.isdisjoint, risks)) for own in risks]
        shares.append(sum(lone) / len(lone) if lone else 1.0)
    return np.array(shares)
