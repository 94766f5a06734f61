"""Backups: choosing one, holding its spare channels, and moving onto it.

A dedicated backup is a chain of channels like any lightpath. Shared ones hold a pool on each
(link, wavelength), here called a cell: as many fibers as any one failure would call on. Once
lightpaths have moved into a pool it may be short. It then takes each fiber that comes free there.
With ``outage: wait`` they only borrow from it, so it is never short.
"""

from math import inf

import numpy as np
from numba import types
from numpy.typing import NDArray

from simpy_rwa.jit.compile import callback, inline
from simpy_rwa.jit.shared import Shared, array, call, integer, part, real, seen_as
from simpy_rwa.network.blocks import count_room
from simpy_rwa.network.channels import (
    NONE,
    link_of,
    occupy,
    on_slots,
    release,
    size_of,
    vacate,
)
from simpy_rwa.network.network import Network
from simpy_rwa.network.risks import Risks
from simpy_rwa.policies.layered import cheapest
from simpy_rwa.policies.measures import lowest_usable, routes_of, steps_of
from simpy_rwa.policies.route_first import take_wavelength
from simpy_rwa.policies.slots import width_of
from simpy_rwa.policies.state import ON_SLOTS, Layers, State, reserve_decision
from simpy_rwa.simulation.failures.exposure import (
    Exposure,
    add_link,
    begin_route,
    expose,
    is_barred,
)


class Backups(Shared):
    """The backups of the lightpaths in progress, each under its lightpath's entry."""

    search: State = part(State)  # the policy's channels and routes, with a decision of its own
    rule: int = integer()  # address of the rule that chooses one
    # The addresses of what is done with one. So a run without protection compiles none of it.
    hold: int = integer()
    give_up: int = integer()
    refill: int = integer()
    move: int = integer()
    now: float = real()  # the time, for those functions
    argument: int = integer()  # and their second argument
    shared: int = integer()  # the backup that is being chosen is
    is_shared: NDArray[np.bool_] = array(np.bool_)  # by entry
    exposure: Exposure = part(Exposure)  # of the working route in hand
    hops: NDArray[np.int32] = array(np.int32)  # by entry; 0 if it has none
    cells: NDArray[np.int32] = array(np.int32, 2)  # by entry and hop
    chains: NDArray[np.int32] = array(np.int32)  # by entry: the first channel of a dedicated one
    calls: NDArray[np.int16] = array(np.int16, 2)  # v(l, w, f): by cell, and guarded risk
    needed: NDArray[np.int16] = array(np.int16)  # by cell: the largest of those
    pool: NDArray[np.int16] = array(np.int16)  # by cell: the fibers held
    lent: NDArray[np.int16] = array(np.int16)  # by cell: those of them that are borrowed
    pooled: NDArray[np.int32] = array(np.int32)  # by cell, on slots: the chain of those fibers
    spare: int = integer()  # channels, of either kind
    spare_time: float = real()  # their integral over time, up to ``since``
    since: float = real()

    def __init__(
        self, network: Network, state: State, exposure: Exposure, shared: bool, among_paths: bool
    ) -> None:
        super().__init__()
        self.search, cells = state.twin(), len(state.channels.cells) * shared
        if among_paths:
            self.search.layers = Layers(network, state.channels, floor=1)
        rule = _among_paths if among_paths else _among_routes
        if network.classes.slotted:
            rule = _among_paths_on_slots if among_paths else _among_routes_on_slots
            self.pooled = np.full(cells, NONE)
        signature = types.int64(Backups._numba_type_, types.int64)
        self.rule, self.hold, self.give_up, self.refill, self.move = (
            callback(each, signature).address
            for each in (rule, _hold, _give_up, _refill, _move_to_shared)
        )
        self.is_shared, self.exposure = np.zeros(0, np.bool_), exposure
        longest = len(network.nodes) - 1 if among_paths else state.routes.hops.max()
        self.hops, self.chains = np.zeros((2, 0), dtype=np.int32)
        self.cells = np.zeros((0, longest), dtype=np.int32)
        self.calls = np.zeros((cells, len(Risks(network).guarded)), dtype=np.int16)
        self.needed, self.pool, self.lent = np.zeros((3, cells), dtype=np.int16)

    def chain(self, entry: int) -> list[int]:
        """The channels of a backup. A shared one may get any fiber, and is given on fiber 0."""
        channels = self.search.channels
        if not self.is_shared[entry]:
            return channels.chain(int(self.chains[entry]))
        return [int(cell) << channels.fiber_bits for cell in self.cells[entry, : self.hops[entry]]]

    def time_spare(self, now: float) -> float:
        return self.spare_time + self.spare * (now - self.since)


@inline
def _added(backups: Backups, link: int, wavelength: int) -> float:
    """The spare channels that a backup would add on a link; inf if none is left to add."""
    channels = backups.search.channels
    cell = link * channels.width + wavelength
    if backups.shared and backups.pool[cell]:
        most = 0
        for place in range(backups.exposure.count):
            most = max(most, backups.calls[cell, backups.exposure.listed[place]])
        if most < backups.pool[cell] and not channels.failed[link]:
            return 0.0
    return 1.0 if channels.cells[cell] else inf


@inline
def _is_disjoint(backups: Backups, route: int) -> bool:
    disjoint = True
    for step in steps_of(backups.search, route):
        disjoint &= not is_barred(backups.exposure, backups.search.routes.links[step])
    return disjoint


@inline
def _among_routes(backups: Backups, pair: int) -> int:
    """The fewest spare channels added; then the earlier route, then the lowest wavelength."""
    search, best, best_route, best_wavelength = backups.search, inf, NONE, 0
    for route in routes_of(search, pair):
        possible = _is_disjoint(backups, route) and width_of(search, route) == 1
        for wavelength in range(search.channels.wavelengths if possible else 0):
            added = 0.0
            for step in steps_of(search, route):
                added += _added(backups, search.routes.links[step], wavelength)
                if added >= best:
                    break
            if added < best:
                best, best_route, best_wavelength = added, route, wavelength
    return 0 if best_route == NONE else take_wavelength(search, best_route, best_wavelength)


@inline
def _among_paths(backups: Backups, pair: int) -> int:
    """The fewest added over all paths. Each hop costs 1 too, and no path has as many as nodes."""
    search = backups.search
    layers, nodes = search.layers, len(search.path)
    for link in range(len(search.channels.failed)):
        hop = inf if is_barred(backups.exposure, link) else 1.0
        for wavelength in range(search.channels.wavelengths):
            layers.step[link, wavelength] = nodes * _added(backups, link, wavelength) + hop
    return cheapest(search, pair, layers.step, layers.cost)


@inline
def _set_sizes(search: State, width: int) -> None:
    for hop in range(len(search.sizes)):
        search.sizes[hop] = width


def _among_routes_on_slots(backups: Backups, pair: int) -> int:
    """The same order. A backup has the width of its own route, and a shared one has one slot."""
    if backups.shared:
        _set_sizes(backups.search, 1)
        return _among_routes(backups, pair)
    search, best, best_route, best_start = seen_as(backups.search, ON_SLOTS), inf, NONE, 0
    for route in routes_of(search, pair):
        added = search.routes.hops[route] * width_of(search, route)
        if added < best and _is_disjoint(backups, route) and lowest_usable(search, route) != NONE:
            best, best_route, best_start = added, route, lowest_usable(search, route)
    return 0 if best_route == NONE else take_wavelength(search, best_route, best_start)


def _among_paths_on_slots(backups: Backups, pair: int) -> int:
    search = backups.search
    layers, width = search.layers, search.widths[search.request_class, 0]
    _set_sizes(search, width)
    if backups.shared:
        return _among_paths(backups, pair)
    for link in range(len(search.channels.failed)):
        count_room(search.channels, link, width)
        room, hop = search.channels.spectrum.room, inf if is_barred(backups.exposure, link) else 1.0
        for start in range(search.channels.wavelengths):
            layers.step[link, start] = hop if room[link, start] else inf
    return cheapest(search, pair, layers.step, layers.cost)


@inline
def guard_against(backups: Backups, state: State, hops: int, shared: bool) -> None:
    """Record the risks that the backup must avoid: those of the route that was just chosen."""
    backups.shared, backups.search.request_class = shared, state.request_class
    expose(backups.exposure, state.path[:hops])


@inline
def hold_backup(backups: Backups, entry: int, hops: int, now: float) -> None:
    """Hold what the rule has just chosen."""
    _call(backups, backups.hold, entry, hops, now)


@inline
def _call(backups: Backups, function: int, first: int, second: int, now: float) -> int:
    backups.argument, backups.now = second, now
    return int(call(function, backups, first))


def _hold(backups: Backups, entry: int) -> int:
    search, hops, now = backups.search, backups.argument, backups.now
    backups.hops[entry], backups.is_shared[entry] = hops, backups.shared
    for hop in range(hops):
        cell = backups.cells[entry, hop] = (
            search.path[hop] * search.channels.width + search.colours[hop]
        )
        if backups.shared:
            for risk in backups.exposure.listed[: backups.exposure.count]:
                backups.calls[cell, risk] += 1
                backups.needed[cell] = max(backups.needed[cell], backups.calls[cell, risk])
            level_pool(backups, cell, now)
    if not backups.shared:
        backups.chains[entry] = reserve_decision(search, hops, now)
        _add_spare(backups, hops * search.sizes[0], now)
    return 0


@inline
def give_up_backup(backups: Backups, entry: int, working: int, now: float) -> None:
    """Release a lightpath's backup. ``working`` is the first channel of the lightpath itself."""
    _call(backups, backups.give_up, entry, working, now)


def _give_up(backups: Backups, entry: int) -> int:
    channels, hops, now = backups.search.channels, backups.hops[entry], backups.now
    backups.hops[entry] = 0
    if not backups.is_shared[entry]:
        _add_spare(backups, -hops * size_of(channels, backups.chains[entry]), now)
        release(channels, backups.chains[entry], now)
        refill_pools(backups, backups.chains[entry], now)
        return 0
    exposure, channel = backups.exposure, backups.argument
    begin_route(exposure)
    while channel != NONE:
        add_link(exposure, link_of(channels, channel) + 0)  # as int64
        channel = channels.following[channel]
    for cell in backups.cells[entry, :hops]:
        for risk in exposure.listed[: exposure.count]:
            backups.calls[cell, risk] -= 1
        most = 0
        for other in range(backups.calls.shape[1]):
            most = max(most, backups.calls[cell, other])
        backups.needed[cell] = most
        level_pool(backups, cell, now)
    return 0


@inline
def backup_is_cut(backups: Backups, entry: int) -> bool:
    channels, cut = backups.search.channels, False
    for cell in backups.cells[entry, : backups.hops[entry]]:
        cut |= channels.failed[channels.link_of_cell[cell]] > 0
    return cut


@inline
def move_to_dedicated(backups: Backups, entry: int, now: float) -> int:
    """The backup, which is a working lightpath from now on."""
    width = size_of(backups.search.channels, backups.chains[entry])
    _add_spare(backups, -backups.hops[entry] * width, now)
    backups.hops[entry] = 0
    return int(backups.chains[entry])


@inline
def move_to_shared(backups: Backups, entry: int, hops: int, now: float) -> int:
    """A lightpath along a backup that was just given up; NONE if others work on its channels."""
    return _call(backups, backups.move, entry, hops, now)


def _move_to_shared(backups: Backups, entry: int) -> int:
    search, channels = backups.search, backups.search.channels
    hops, now = backups.argument, backups.now
    for cell in backups.cells[entry, :hops]:
        if channels.cells[cell] + backups.pool[cell] == 0:
            return NONE
    for hop in range(hops):
        cell = backups.cells[entry, hop]
        if channels.cells[cell] == 0:
            _resize_pool(backups, cell, -1, now)
        _decide_cell(search, hop, cell)
    return reserve_decision(search, hops, now)


@inline
def borrow_pools(backups: Backups, entry: int) -> bool:
    """Take a spare channel on each link of a shared backup, unless others have borrowed them."""
    cells = backups.cells[entry, : backups.hops[entry]]
    for cell in cells:
        if backups.lent[cell] == backups.pool[cell]:
            return False
    for cell in cells:
        backups.lent[cell] += 1
    return True


@inline
def return_pools(backups: Backups, entry: int, now: float) -> None:
    for cell in backups.cells[entry, : backups.hops[entry]]:
        backups.lent[cell] -= 1
        level_pool(backups, cell, now)


@inline
def _decide_cell(search: State, hop: int, cell: int) -> None:
    link = search.path[hop] = search.channels.link_of_cell[cell]
    search.colours[hop], search.sizes[hop] = cell - link * search.channels.width, 1


@inline
def refill_pools(backups: Backups, released: int, now: float) -> None:
    """Offer the channels of a lightpath that was just released to the pools that are short."""
    if len(backups.pool):
        _call(backups, backups.refill, released, 0, now)


def _refill(backups: Backups, channel: int) -> int:
    channels, now = backups.search.channels, backups.now
    while channel != NONE:
        first, width = channel >> channels.fiber_bits, size_of(channels, channel)
        channel = channels.following[channel]  # before a pool can take this one
        for cell in range(first, first + width):
            level_pool(backups, cell, now)
    return 0


@inline
def level_pool(backups: Backups, cell: int, now: float) -> None:
    """Make a pool as large as is needed, if there are idle fibers for that."""
    lacking = max(backups.needed[cell], backups.lent[cell]) - backups.pool[cell]
    if lacking < 0 or (lacking > 0 and backups.search.channels.cells[cell]):
        _resize_pool(backups, cell, 1 if lacking > 0 else -1, now)


@inline
def _resize_pool(backups: Backups, cell: int, change: int, now: float) -> None:
    channels = backups.search.channels
    if on_slots(channels):  # a wide block needs one fiber, so a pool must say which it holds
        held = backups.pooled[cell]
        if change > 0:
            _decide_cell(backups.search, 0, cell)
            backups.pooled[cell] = reserve_decision(backups.search, 1, now)
            channels.following[backups.pooled[cell]] = held
        else:
            backups.pooled[cell], channels.following[held] = channels.following[held], NONE
            release(channels, held, now)
    elif change > 0:
        occupy(channels, channels.link_of_cell[cell], cell, now)
    else:
        vacate(channels, channels.link_of_cell[cell], cell, now)
    backups.pool[cell] += change
    _add_spare(backups, change, now)


@inline
def _add_spare(backups: Backups, change: int, now: float) -> None:
    backups.spare_time += backups.spare * (now - backups.since)
    backups.since = now
    backups.spare += change
