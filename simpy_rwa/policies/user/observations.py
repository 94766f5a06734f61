"""What a learning agent observes, which of its actions are legal, and what they mean.

The kernels are compiled again for a flexible grid, where b and the actions are by start.
"""

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.jit.compile import inline, kernel
from simpy_rwa.jit.lanes import minimum, store
from simpy_rwa.jit.shared import Shared, array, integer, real
from simpy_rwa.network.classes import OUT_OF_REACH
from simpy_rwa.network.network import Network
from simpy_rwa.policies.agents import Interface
from simpy_rwa.policies.measures import along, bands, routes_of, segments_of, steps_of
from simpy_rwa.policies.route_first import fits
from simpy_rwa.policies.slots import width_of
from simpy_rwa.policies.state import State
from simpy_rwa.policies.user.choices import ANY, settle


class Observer(Shared):
    """An observation and a mask for each of some networks, all of one shape."""

    observations: NDArray[np.float32] = array(np.float32, 2)
    masks: NDArray[np.bool_] = array(np.bool_, 2)
    pairs: NDArray[np.uint32] = array(np.uint32, 2)
    per_channel: NDArray[np.float32] = array(np.float32)  # 1 / the channels of each link
    b: NDArray[np.int16] = array(np.int16, 2)  # one row: room for b(w) of a route
    nodes: int = integer()
    routes: int = integer()  # the most that any pair has
    per_route: int = integer()  # actions
    chooses_wavelength: int = integer()
    whole_network: int = integer()
    refusals: int = integer()
    classes: int = integer()  # 0 if the scenario has neither classes nor reach
    per_slot: float = real()  # 1 / the largest width
    per_fiber: float = real()
    per_hop: float = real()

    def __init__(self, network: Network, state: State, interface: Interface, count: int) -> None:
        super().__init__()
        wavelengths, links = network.wavelengths, len(network.fibers)
        self.pairs, self.nodes = network.pairs.astype(np.uint32), len(network.nodes)
        self.per_channel = (1 / (network.fibers * wavelengths)).astype(np.float32)
        self.b = np.zeros((1, state.channels.width), dtype=np.int16)
        self.routes = int(np.diff(state.routes.first_route).max())
        self.chooses_wavelength = interface.action == "lightpath"
        self.per_route = wavelengths if self.chooses_wavelength else 1
        self.whole_network, self.refusals = interface.observation == "network", interface.refusals
        self.per_fiber, self.per_hop = 1 / network.fibers.max(), 1 / state.routes.hops.max()
        size = 2 * self.nodes + self.routes * (wavelengths + 2) + links
        size += links * wavelengths * self.whole_network
        if network.classes.stated:
            widths = network.classes.widths
            self.classes, self.per_slot = len(widths), 1 / widths[widths != OUT_OF_REACH].max()
            size += self.classes + self.routes
        self.observations = np.zeros((count, size), dtype=np.float32)
        self.masks = np.zeros((count, self.routes * self.per_route + 1), dtype=np.bool_)


@kernel
def observe(observer: Observer, row: int, state: State, pair: int) -> None:
    """Every value is from 0 to 1. Where a pair has fewer routes, theirs are 0."""
    channels, seen, mask = state.channels, observer.observations[row], observer.masks[row]
    wavelengths, links = channels.wavelengths, len(channels.fibers)
    at_routes = 2 * observer.nodes
    at_links = at_routes + observer.routes * (wavelengths + 2)
    for place in range(at_links):  # numba's assignment to a slice is slower
        seen[place] = 0
    for place in range(len(mask)):
        mask[place] = False
    seen[observer.pairs[pair, 0]] = seen[observer.nodes + observer.pairs[pair, 1]] = 1
    idle_shares, fitting = seen[at_links:], False
    for link in range(links):
        idle_shares[link] = min(
            np.float32(channels.idle_total[link]) * observer.per_channel[link], _ONE
        )
    for index, route in enumerate(routes_of(state, pair)):
        own, legal = (
            seen[at_routes + index * (wavelengths + 2) :],
            mask[index * observer.per_route :],
        )
        _bottlenecks(observer, state, route)
        for wavelength in range(wavelengths):
            own[wavelength] = observer.b[0, wavelength] * observer.per_fiber
        least = _ONE
        for segment in segments_of(state, route):
            for step in steps_of(state, segment):
                least = min(least, idle_shares[state.routes.links[step]])
        own[wavelengths], own[wavelengths + 1] = state.routes.hops[route] * observer.per_hop, least
        if observer.chooses_wavelength:
            for wavelength in range(wavelengths):
                legal[wavelength] = observer.b[0, wavelength] > 0
                fitting |= observer.b[0, wavelength] > 0
        else:
            legal[0] = fits(state, route)
            fitting |= legal[0]
    mask[len(mask) - 1] = observer.refusals or not fitting
    for link in range(links * observer.whole_network):
        cells = idle_shares[links + link * wavelengths :]
        for wavelength in range(wavelengths):
            cells[wavelength] = channels.idle[link, wavelength] * channels.per_fiber[link]
    if observer.classes:
        _show_class(observer, seen[len(seen) - observer.classes - observer.routes :], state, pair)


_ONE = np.float32(1)


@inline
def _show_class(observer: Observer, seen: NDArray[np.float32], state: State, pair: int) -> None:
    """The request's class, and then its width on each route: 0 if that is out of reach."""
    for place in range(len(seen)):
        seen[place] = 0
    seen[state.request_class] = 1
    for index, route in enumerate(routes_of(state, pair)):
        width = 0
        for segment in segments_of(state, route):
            width = max(width, width_of(state, segment))
        seen[observer.classes + index] = width * observer.per_slot * (width != OUT_OF_REACH)


@inline
def _bottlenecks(observer: Observer, state: State, route: int) -> None:
    segments = segments_of(state, route)
    for band in bands(state):
        least = along(state, segments.start, band)[0]
        for segment in range(segments.start + 1, segments.stop):
            least = minimum(least, along(state, segment, band)[0])
        store(observer.b, 0, band, least)


@kernel
def act(observer: Observer, state: State, pair: int, action: int) -> int:
    """Decide as an action says. Returns the hops; 0 for a refusal, and for what does not fit."""
    index, wavelength = divmod(action, observer.per_route)
    return max(0, settle(state, pair, index, wavelength if observer.chooses_wavelength else ANY))
