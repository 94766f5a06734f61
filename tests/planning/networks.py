"""Networks for the planner's tests and benchmark."""

import networkx as nx
import topohub

from simpy_rwa.network.network import Network
from simpy_rwa.network.topology import Link, Topology


def from_topohub(key):
    graph = nx.node_link_graph(topohub.get(key), edges="edges")
    links = tuple(Link(str(a), str(b)) for a, b in graph.edges)
    return Topology(key, tuple(map(str, graph)), links)


def from_links(links, **options):
    """A network from ``(a, b)``, ``(a, b, fibers)`` or ``(a, b, fibers, km)``."""
    links = tuple(Link(str(a), str(b), *rest) for a, b, *rest in links)
    nodes = tuple({node for link in links for node in (link.a, link.b)})
    return Network.build(Topology("test", nodes, links), **options)
