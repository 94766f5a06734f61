"""What a user's rule is shown. Rules may unpack the tuples, so those never gain a field."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.extending import overload_method

from simpy_rwa.jit.compile import compiled
from simpy_rwa.network.network import Network
from simpy_rwa.planning.route_table import RouteTable


class Request(NamedTuple):
    source: str
    destination: str
    time: float
    holding: float


class Route(NamedTuple):
    nodes: Any  # names, from the source on
    links: Any  # rows of ``channels.idle``
    hops: int
    km: float  # NaN if a length is unknown


class Measures(NamedTuple):
    """The paper's measures of a route."""

    b: Any  # for each wavelength, the least idle fibers on any link
    W_p: Any  # the wavelengths with b > 0
    K: int  # Σ b
    C: float  # Σ (1 − U / F), over the links and W_p


class ChannelView(NamedTuple):
    idle: Any  # idle fibers, by link and wavelength
    fibers: Any  # by link

    def measure(self, route: Route) -> Measures:
        return Measures(*_measure(self.idle, self.fibers, route.links))


@dataclass(frozen=True, eq=False)
class Lightpath:
    """A rule is given the same object when it is set up and when it is released."""

    request: Request
    route: Route
    wavelengths: tuple[int, ...]  # on each link


@compiled
def _measure(idle: Any, fibers: Any, links: Any) -> tuple[Any, Any, int, float]:
    if len(links) == 0 or links.min() < 0 or links.max() >= len(fibers):
        raise IndexError("measure takes one of the routes that the rule was given")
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


@overload_method(numba.types.NamedTuple, "measure")
def _measure_compiled(view, route):  # type: ignore[no-untyped-def]  # numba compares signatures
    if view.instance_class is ChannelView:
        return lambda view, route: Measures(*_measure(view.idle, view.fibers, route.links))
    return None


def frozen(array: Any) -> Any:
    view = np.asarray(array).view()
    view.flags.writeable = False
    return view


def route_along(network: Network, source: int, links: list[int]) -> Route:
    names = network.names_along(source, links)
    return Route(frozen(names), frozen(links), len(links), float(network.km[links].sum()))


class RouteViews:
    """A network's routes as rules see them. They never change, so copies share them."""

    def __init__(self, network: Network, table: RouteTable) -> None:
        self.network, self._table = network, table
        self.ends = [(network.nodes[s], network.nodes[d]) for s, d in network.pairs.tolist()]

    def __deepcopy__(self, memo: object) -> "RouteViews":
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return RouteViews, (self.network, self._table)

    @cached_property
    def by_pair(self) -> list[tuple[Route, ...]]:
        return [tuple(map(self._along, paths)) for paths in self._table]

    @cached_property
    def segments(self) -> list[tuple[int, Route]]:
        """The parts of the routes between converters, each with its pair."""
        segments, converters = [], self.network.converters
        for pair, paths in enumerate(self._table):
            for path in paths:
                inner = [i for i, node in enumerate(path[1:-1], 1) if node in converters]
                for start, end in pairwise([0, *inner, len(path) - 1]):
                    segments.append((pair, self._along(path[start : end + 1])))
        return segments

    def _along(self, path: tuple[int, ...]) -> Route:
        return route_along(self.network, path[0], self.network.links_of(path))
