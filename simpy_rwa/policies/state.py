"""What a policy sees, and where it leaves its decision.

A policy is a kernel ``policy(state, pair) -> hops``. It writes the lightpath that it wants into
``state.path`` and ``state.colours`` and returns its length, or 0 to block the request. An
assignment is a kernel ``assignment(state, segment) -> wavelength``.
"""

from collections.abc import Callable

import numpy as np
from numba import types
from numpy.typing import NDArray

from simpy_rwa.jit.compile import callback
from simpy_rwa.jit.shared import Shared, array, integer, part, real
from simpy_rwa.network.channels import Channels
from simpy_rwa.network.network import Network
from simpy_rwa.planning.route_table import RouteTable, starts_of

# Two metrics this close, relatively, are a tie. Rounding moves a sum of a thousand terms by less.
TIE = 2.0**-40
UNAVAILABLE = 2**15 - 1  # a price


class Routes(Shared):
    """The route table, flattened.

    A pair has routes, a route has segments, and a segment has links. Routes are cut into segments
    at converters, so that a lightpath keeps one wavelength along each; usually there is just one.
    """

    first_route: NDArray[np.uint32] = array(np.uint32)  # of each pair, and one past the last
    first_segment: NDArray[np.uint32] = array(np.uint32)  # of each route, likewise
    first_link: NDArray[np.uint32] = array(np.uint32)  # of each segment, likewise
    links: NDArray[np.uint32] = array(np.uint32)
    hops: NDArray[np.int32] = array(np.int32)  # of each route

    def __init__(self, network: Network, table: RouteTable) -> None:
        super().__init__()
        flat = table.flat()
        self.hops, self.links = flat.sizes - 1, flat.links(network).astype(np.uint32)
        first_hop = first_link = starts_of(self.hops)
        if network.converters:
            converting = np.isin(flat.steps()[0], list(network.converters))
            first_link = np.union1d(first_hop, np.flatnonzero(converting))
        self.first_route = starts_of(flat.counts).astype(np.uint32)
        self.first_segment = np.searchsorted(first_link, first_hop).astype(np.uint32)
        self.first_link = first_link.astype(np.uint32)


class Layers(Shared):
    """The graph, and the room to search a band of its wavelength layers at once."""

    pairs: NDArray[np.uint32] = array(np.uint32, 2)
    first_arc: NDArray[np.uint32] = array(np.uint32)
    head: NDArray[np.uint32] = array(np.uint32)
    link_out: NDArray[np.uint32] = array(np.uint32)  # the link from an arc's tail to its head
    link_in: NDArray[np.uint32] = array(np.uint32)  # and the link back
    hops: NDArray[np.float64] = array(np.float64, 2)  # fewest, between any two nodes
    cost: NDArray[np.float64] = array(np.float64, 2)  # nodes × wavelengths: on to the destination
    queue: NDArray[np.uint32] = array(np.uint32)
    queued: NDArray[np.uint8] = array(np.uint8)
    most_fibers: int = integer()

    def __init__(self, network: Network, width: int) -> None:
        super().__init__()
        nodes = len(network.nodes)
        first, head, link = network.adjacency
        tail = np.repeat(np.arange(nodes), np.diff(first))
        backwards = zip(head.tolist(), tail.tolist(), strict=True)
        self.pairs = network.pairs.astype(np.uint32)
        self.first_arc, self.head, self.link_out = (
            a.astype(np.uint32) for a in (first, head, link)
        )
        self.link_in = np.array([network.link_between[arc] for arc in backwards])
        self.hops = network.hops_between
        self.cost = np.zeros((nodes, width))
        self.queue = np.zeros(1 << nodes.bit_length(), dtype=np.uint32)
        self.queued = np.zeros(nodes, dtype=np.uint8)
        self.most_fibers = int(network.fibers.max())


class Prices(Shared):
    """The tables of ``priced``."""

    request: int = integer()  # what carrying one is worth
    link: NDArray[np.int16] = array(np.int16, 2)  # of a channel, by link and its idle channels
    wavelength: NDArray[np.int16] = array(np.int16, 2)  # one row: what is added for it, by U
    running: NDArray[np.int64] = array(np.int64)  # room for a sum along one pair's routes
    least_wavelength: int = integer()
    fewest_hops: NDArray[np.int32] = array(np.int32)  # of each pair


class State(Shared):
    """Everything that deciding one request takes."""

    channels: Channels = part(Channels)
    routes: Routes = part(Routes)
    layers: Layers = part(Layers)  # only for policies that search the whole graph
    prices: Prices = part(Prices)  # only for ``priced``
    policy: int = integer()  # address of the compiled policy
    assignment: int = integer()  # likewise
    cause: int = integer()  # and of the rule that says why a request was blocked
    random: int = integer()  # state of the generator behind ``assignment: random``
    time: float = real()  # of the request
    holding: float = real()
    path: NDArray[np.uint32] = array(np.uint32)  # the chosen links, from the source on
    colours: NDArray[np.uint32] = array(np.uint32)  # the wavelength on each of them

    def __init__(self, network: Network, table: RouteTable) -> None:
        super().__init__()
        self.channels = Channels(network)
        self.routes = Routes(network, table)
        self.path = np.zeros(len(network.nodes), dtype=np.uint32)
        self.colours = np.zeros(len(network.nodes), dtype=np.uint32)


Rule = Callable[[State, int], int]
RULE = types.int64(State._numba_type_, types.int64)


def address_of(rule: Rule) -> int:
    """Compile a policy or an assignment, or load it from the cache."""
    return int(callback(rule, RULE).address)
