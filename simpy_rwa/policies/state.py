"""What a policy sees, and where it leaves its decision.

A policy is a kernel ``policy(state, pair) -> hops``. It writes the lightpath that it wants into
``state.path`` and ``state.colours`` and returns its length, or 0 to block the request. An
assignment is a kernel ``assignment(state, segment) -> wavelength``.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from numba import types
from numpy.typing import NDArray

from simpy_rwa.jit.compile import callback, inline
from simpy_rwa.jit.lanes import aligned
from simpy_rwa.jit.shared import Shared, another_type, array, call, integer, part, real
from simpy_rwa.network.blocks import empty_channels, reserve_block
from simpy_rwa.network.channels import NONE, Channels, on_slots, reserve
from simpy_rwa.network.network import Network
from simpy_rwa.planning.route_table import RouteTable, starts_of
from simpy_rwa.planning.sp import sp_routes
from simpy_rwa.policies.tables_on_slots import Capacities, Rooms

# Two metrics this close, relatively, are a tie. Rounding moves a sum of a thousand terms by less.
TIE = 2.0**-40
UNAVAILABLE = 2**15 - 1  # a price
EXACT = 2**24  # float32 holds every whole number below this
TURNS = 4
ELSEWHERE = 2**14  # more than any link has fibers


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
    ranges: NDArray[np.uint16] = array(np.uint16)  # of each segment's length; see ``Classes``
    barred: NDArray[np.bool_] = array(np.bool_)  # by route: no policy may choose it just now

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
        self.ranges = np.zeros(len(first_link) - 1, dtype=np.uint16)
        if network.classes.limited and len(self.links):
            km = np.add.reduceat(network.km[self.links], first_link[:-1])
            self.ranges = network.classes.range_of(km).astype(np.uint16)
        self.barred = np.zeros(len(self.hops), dtype=np.bool_)


class Layers(Shared):
    """A layer of the graph for each wavelength: what its links cost, and room to search it."""

    step: NDArray[np.float32] = array(np.float32, 2)  # by link and wavelength; inf if none is idle
    cost: NDArray[np.float32] = array(
        np.float32, 2
    )  # by node and wavelength: on to the destination
    wide_step: NDArray[np.float64] = array(np.float64, 2)  # in their place, if costs are not whole
    wide_cost: NDArray[np.float64] = array(np.float64, 2)
    toll: NDArray[np.float32] = array(np.float32)  # by link, on any wavelength
    by_idle: NDArray[np.float64] = array(np.float64, 2)  # for ``spread``: step, by F and U
    floor: float = real()  # no link costs less
    tie: float = real()  # path costs this close are equal; 0 if they are whole
    pairs: NDArray[np.uint32] = array(np.uint32, 2)
    first_arc: NDArray[np.uint32] = array(np.uint32)
    head: NDArray[np.uint32] = array(np.uint32)
    link_out: NDArray[np.uint32] = array(np.uint32)  # the link from an arc's tail to its head
    link_in: NDArray[np.uint32] = array(np.uint32)  # and the link back
    hops: NDArray[np.float64] = array(np.float64, 2)  # fewest, between any two nodes
    toward: NDArray[np.uint32] = array(np.uint32, 2)  # by node and destination: an arc of fewest
    queue: NDArray[np.uint32] = array(np.uint32)
    queued: NDArray[np.uint8] = array(np.uint8)
    reached: NDArray[np.uint32] = array(np.uint32)  # the nodes that have a cost
    is_reached: NDArray[np.uint8] = array(np.uint8)
    found: int = integer()  # the hops of the last search's lightpath

    def __init__(self, network: Network, channels: Channels, floor: float, tie: float = 0) -> None:
        super().__init__()
        nodes = len(network.nodes)
        first, head, link = network.adjacency
        tail = np.repeat(np.arange(nodes), np.diff(first))
        channels.note_changes()
        self.floor, self.tie = floor, tie
        self.toll = np.zeros(len(network.fibers), dtype=np.float32)
        shapes = channels.idle.shape, (nodes, channels.width)
        if tie:
            self.wide_step, self.wide_cost = (aligned(x, np.float64(np.inf)) for x in shapes)
        else:
            self.step, self.cost = (aligned(x, np.float32(np.inf)) for x in shapes)
        self.pairs = network.pairs.astype(np.uint32)
        link_in = network.link_matrix[head, tail] + network.lines[link]
        self.first_arc, self.head, self.link_out, self.link_in = (
            a.astype(np.uint32) for a in (first, head, link, link_in)
        )
        self.hops = network.hops_between
        self.toward = np.array(
            [a + self.hops[head[a:b]].argmin(axis=0) for a, b in pairwise(first)]
        )
        self.queue = np.zeros(1 << nodes.bit_length(), dtype=np.uint32)
        self.reached = np.zeros(nodes + 1, dtype=np.uint32)
        self.queued = np.zeros(nodes, dtype=np.uint8)
        self.is_reached = np.zeros(nodes, dtype=np.uint8)


class Losses(Shared):
    """The tables of ``least-loss``."""

    request: float = real()  # what carrying one is worth
    price: NDArray[np.float32] = array(np.float32, 2)  # of a channel, by link and its idle channels
    scarcity: float = real()
    through: NDArray[np.float64] = array(np.float64)  # by link: the worth of all that crosses it
    # At end 2 × link, and at end 2 × link + 1: the links that its traffic goes on over. They come
    # in groups of TURNS, filled up with shares of 0: loops of unlike lengths are mispredicted.
    first_group: NDArray[np.uint32] = array(np.uint32)
    onto: NDArray[np.uint32] = array(np.uint32, 2)
    share: NDArray[np.float64] = array(np.float64, 2)  # of the link's traffic
    first_affected: NDArray[np.uint32] = array(np.uint32)  # by link
    affected: NDArray[np.uint32] = array(np.uint32)  # itself, and the links at its ends


class Watched(Shared):
    """The routes whose capacity Max-Sum and RCL protect: one for each pair that has traffic."""

    routes: Routes = part(Routes)
    weights: NDArray[np.float64] = array(np.float64)
    first_crossing: NDArray[np.uint32] = array(np.uint32)  # of each link
    crossing: NDArray[np.uint32] = array(np.uint32)  # the watched routes over it
    elsewhere: NDArray[np.int16] = array(np.int16)  # by link: 0 if on the route in hand, else large
    seen: NDArray[np.int64] = array(np.int64)  # by route: the last turn that counted it
    turn: int = integer()

    def __init__(self, network: Network) -> None:
        super().__init__()
        self.routes = Routes(network, RouteTable.of(sp_routes(network, 1)))
        self.weights = network.weights
        route = np.repeat(np.arange(len(network.pairs)), self.routes.hops)
        loaded = network.weights[route] > 0
        links, route = self.routes.links[loaded], route[loaded]
        self.crossing = route[np.argsort(links, kind="stable")].astype(np.uint32)
        counts = np.bincount(links, minlength=len(network.fibers))
        self.first_crossing = starts_of(counts).astype(np.uint32)
        self.elsewhere = np.full(len(network.fibers), ELSEWHERE, dtype=np.int16)
        self.seen = np.zeros(len(network.pairs), dtype=np.int64)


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
    losses: Losses = part(Losses)  # only for ``least-loss``
    watched: Watched = part(Watched)  # only for Max-Sum and RCL
    rooms: Rooms = part(Rooms)  # only for ``least-loss`` on slots
    capacities: Capacities = part(Capacities)  # only for Max-Sum and RCL on slots
    policy: int = integer()  # address of the compiled policy
    assignment: int = integer()  # likewise
    cause: int = integer()  # and of the rule that says why a request was blocked
    policy_tables: int = integer()  # address of what a user's compiled policy is shown
    assignment_tables: int = integer()  # likewise
    random: int = integer()  # state of the generator behind ``assignment: random``
    reserve_blocks: int = integer()  # an address, only on a flexible grid
    widths: NDArray[np.int16] = array(np.int16, 2)  # by class and range
    request_class: int = integer()
    barring: int = integer()  # some routes are barred
    time: float = real()  # of the request
    holding: float = real()
    path: NDArray[np.uint32] = array(np.uint32)  # the chosen links, from the source on
    colours: NDArray[np.uint32] = array(np.uint32)  # the wavelength on each of them
    sizes: NDArray[np.int16] = array(np.int16)  # and how many slots from there on

    def __init__(self, network: Network, table: RouteTable) -> None:
        super().__init__()
        self.channels = empty_channels(network)
        self.routes = Routes(network, table)
        self.path = np.zeros(len(network.nodes), dtype=np.uint32)
        self.colours = np.zeros(len(network.nodes), dtype=np.uint32)
        self.sizes, self.widths = (
            np.ones(len(network.nodes), np.int16),
            network.classes.widths.copy(),
        )
        if network.classes.slotted:
            self.reserve_blocks = address_of(_reserve_blocks, self)

    def twin(self) -> "State":
        """One with the same parts, to make other decisions in."""
        other = State.__new__(State)
        other.__dict__.update(vars(self))
        Shared.__init__(other)
        other.table[:] = self.table
        other.path, other.colours = self.path.copy(), self.colours.copy()
        other.sizes = self.sizes.copy()
        return other


@inline
def reserve_decision(state: State, hops: int, now: float) -> int:
    """Take the channels that a policy chose. Returns the lightpath, or NONE for no hops."""
    if on_slots(state.channels):
        state.channels.now = now
        return int(call(state.reserve_blocks, state, hops))
    lightpath = NONE
    for step in range(hops - 1, -1, -1):
        lightpath = reserve(state.channels, state.path[step], state.colours[step], lightpath, now)
    return lightpath


def _reserve_blocks(state: State, hops: int) -> int:
    lightpath = NONE
    for step in range(hops - 1, -1, -1):
        link, start = state.path[step] + 0, state.colours[step] + 0  # as int64
        lightpath = reserve_block(state.channels, link, start, state.sizes[step] + 0, lightpath)
    return lightpath


ON_SLOTS = another_type(State, "StateOnSlots")  # for which rules are compiled on a flexible grid
Rule = Callable[[State, int], int]
RULE = types.int64(State._numba_type_, types.int64)


def address_of(rule: Rule, state: State) -> int:
    """Compile a policy or an assignment for a state's grid, or load it from the cache."""
    signature = types.int64(ON_SLOTS, types.int64) if state.channels.release_blocks else RULE
    return int(callback(rule, signature).address)
