"""What a user's rule is shown.

Rules may unpack the tuples, so those never gain a field. A scenario with classes or reach has
longer tuples of its own. The short ones have the same attributes, so one rule serves both.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.extending import overload_attribute, overload_method

from simpy_rwa.jit.compile import compiled
from simpy_rwa.network.blocks import count_room
from simpy_rwa.network.channels import on_slots
from simpy_rwa.network.classes import OUT_OF_REACH, TrafficClass
from simpy_rwa.network.network import Network
from simpy_rwa.planning.route_table import RouteTable
from simpy_rwa.policies.state import State

_ONLY_CLASS = TrafficClass().name
_NOT_A_ROUTE = "this takes one of the routes that the rule was given"


class Request(NamedTuple):
    source: str
    destination: str
    time: float
    holding: float

    @property
    def traffic_class(self) -> str:
        return _ONLY_CLASS

    @property
    def gbps(self) -> float:
        return math.nan


class ClassRequest(NamedTuple):
    source: str
    destination: str
    time: float
    holding: float
    traffic_class: str
    gbps: float  # NaN if its class has no bit rate


class Route(NamedTuple):
    nodes: Any  # names, from the source on
    links: Any  # rows of ``channels.idle``
    hops: int
    km: float  # NaN if a length is unknown


class ClassRoute(NamedTuple):
    nodes: Any
    links: Any
    hops: int
    km: float
    ranges: Any  # for each link: the range of its segment's length; see ``Classes``


AnyRequest = Request | ClassRequest
AnyRoute = Route | ClassRoute


class Measures(NamedTuple):
    """The paper's measures of a route."""

    b: Any  # for each wavelength, the least idle fibers on any link
    W_p: Any  # the wavelengths with b > 0
    K: int  # Σ b
    C: float  # Σ (1 − U / F), over the links and W_p


class ChannelView(NamedTuple):
    idle: Any  # idle fibers, by link and wavelength
    fibers: Any  # by link

    def measure(self, route: Any) -> Measures:
        return Measures(*_measure(self.idle, self.fibers, route.links))

    def starts(self, route: Any) -> Any:
        return self.measure(route).W_p

    def room(self, route: Any) -> Any:
        return self.idle[route.links]

    def width(self, route: Any) -> int:
        return 1

    def widths(self, route: Any) -> Any:
        return np.ones(len(route.links), np.int64)


class ClassChannelView(NamedTuple):
    """The channels, as they are for the request that is being decided."""

    idle: Any  # idle fibers, by link and slot
    fibers: Any
    state: State  # for the methods only

    def measure(self, route: Any) -> Measures:
        return Measures(*_measure_blocks(self.state, self.fibers, route.links, route.ranges))

    def starts(self, route: Any) -> Any:
        """The slots from which the request's block is idle on every link."""
        return self.measure(route).W_p

    def room(self, route: Any) -> Any:
        """U, by hop and start: the fibers on which the request's block is idle."""
        return _room(self.state, route.links, route.ranges)

    def width(self, route: Any) -> int:
        """The request's slots on the segment where it takes most. 0 means out of reach."""
        widths = self.widths(route)
        return int(widths.max() if widths.min() else 0)

    def widths(self, route: Any) -> Any:
        """The request's slots on each link. 0 means that the link's segment is out of reach."""
        widths = _widths(self.state, route.ranges)
        return widths * (widths != OUT_OF_REACH)


@dataclass(frozen=True, eq=False)
class Lightpath:
    """A rule is given the same object when it is set up and when it is released."""

    request: AnyRequest
    route: AnyRoute
    wavelengths: tuple[int, ...]  # on each link; on a flexible grid, the first slot
    widths: tuple[int, ...]  # on each link: its slots, with the guard

    @property
    def slots(self) -> int:
        """Its width on the first link, as in a trace."""
        return self.widths[0]


@compiled
def _measure(idle: Any, fibers: Any, links: Any) -> tuple[Any, Any, int, float]:
    if len(links) == 0 or links.min() < 0 or links.max() >= len(fibers):
        raise IndexError(_NOT_A_ROUTE)
    b, cost = idle[links[0]].copy(), 0.0
    for link in links:
        b = np.minimum(b, idle[link])
    available = np.flatnonzero(b)
    for link in links:
        busy = 0
        for wavelength in available:
            busy += fibers[link] - idle[link, wavelength]
        cost += busy / fibers[link]
    return b, available, b.sum(), cost


@compiled
def _widths(state: State, ranges: Any) -> Any:
    widths = np.empty(len(ranges), np.int64)
    for hop in range(len(ranges)):
        if not 0 <= ranges[hop] < state.widths.shape[1]:
            raise IndexError(_NOT_A_ROUTE)
        widths[hop] = state.widths[state.request_class, ranges[hop]]
    return widths


@compiled
def _room(state: State, links: Any, ranges: Any) -> Any:
    channels, widths = state.channels, _widths(state, ranges)
    room = np.empty((len(links), channels.wavelengths), np.int64)
    for hop, link in enumerate(links):
        if hop >= len(widths) or not 0 <= link < len(channels.fibers):
            raise IndexError(_NOT_A_ROUTE)
        counts = channels.idle
        if on_slots(channels):
            count_room(channels, link, widths[hop])
            counts = channels.spectrum.room
        for start in range(channels.wavelengths):
            room[hop, start] = counts[link, start]
    return room


@compiled
def _measure_blocks(state: State, fibers: Any, links: Any, ranges: Any) -> Any:
    room, own = _room(state, links, ranges), np.empty(len(links), np.int64)
    for hop, link in enumerate(links):
        own[hop] = fibers[link]
    return _measure(room, own, np.arange(len(links)))


def _compile_method(name: str) -> None:
    """Let compiled rules call a method of the channels. Any tuple's own fields come first."""

    @overload_method(numba.types.BaseTuple, name, strict=False, jit_options={"boundscheck": True})
    def method(view: Any, route: Any) -> Any:
        kind = getattr(view, "instance_class", None)
        return getattr(kind, name) if kind in (ChannelView, ClassChannelView) else None


def _compile_property(name: str) -> None:
    """The same for a property of a request. numba then asks here for fields of that name too."""

    @overload_attribute(numba.types.BaseTuple, name, strict=False)
    def attribute(value: Any) -> Any:
        if name in getattr(value, "fields", ()):
            place = value.fields.index(name)
            return lambda value: value[place]
        is_request = getattr(value, "instance_class", None) is Request
        return getattr(Request, name).fget if is_request else None


for _name in ("measure", "starts", "room", "width", "widths"):
    _compile_method(_name)
for _name in ("traffic_class", "gbps"):
    _compile_property(_name)


def frozen(array: Any) -> Any:
    view = np.asarray(array).view()
    view.flags.writeable = False
    return view


class RouteViews:
    """A network's routes as rules see them. They never change, so copies share them."""

    def __init__(self, network: Network, table: RouteTable) -> None:
        self.network, self._table = network, table
        self.ends = [(network.nodes[s], network.nodes[d]) for s, d in network.pairs.tolist()]
        self.classes = [(x.name, float(x.gbps or math.nan)) for x in network.classes.members]

    def __deepcopy__(self, memo: object) -> "RouteViews":
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return RouteViews, (self.network, self._table)

    def request(self, pair: int, kind: int, time: float, holding: float) -> AnyRequest:
        if self.network.classes.stated:
            return ClassRequest(*self.ends[pair], time, holding, *self.classes[kind])
        return Request(*self.ends[pair], time, holding)

    def channels(self, state: State) -> ChannelView | ClassChannelView:
        shown = state.channels.idle_view(), frozen(self.network.fibers)
        return (
            ClassChannelView(*shown, state) if self.network.classes.stated else ChannelView(*shown)
        )

    @cached_property
    def by_pair(self) -> list[tuple[AnyRoute, ...]]:
        return [tuple(map(self._through, paths)) for paths in self._table]

    @cached_property
    def segments(self) -> list[tuple[int, AnyRoute]]:
        """The parts of the routes between converters, each with its pair."""
        return [
            (pair, self._through(segment))
            for pair, paths in enumerate(self._table)
            for path in paths
            for segment in self.network.segments_of(path)
        ]

    def along(self, source: int, links: list[int]) -> AnyRoute:
        """The route that some links make, from ``source`` on."""
        network = self.network
        names = network.names_along(source, links)
        route = Route(frozen(names), frozen(links), len(links), float(network.km[links].sum()))
        if not network.classes.stated:
            return route
        ranges: list[int] = []
        for segment in network.segments_of([self._numbers[name] for name in names]):
            km = network.km[links[len(ranges) :][: len(segment) - 1]].sum()
            ranges += [int(network.classes.range_of(km))] * (len(segment) - 1)
        return ClassRoute(*route, frozen(ranges))

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.network.nodes)}

    def _through(self, path: Sequence[int]) -> AnyRoute:
        return self.along(path[0], self.network.links_of(tuple(path)))
