"""Backups: choosing one, holding its spare channels, and moving onto it.

A dedicated backup is a chain of channels like any lightpath. Shared ones hold a pool on each
(link, wavelength), here called a cell: as many fibers as any one failure would call on. Once
lightpaths have moved into a pool it may be short. It then takes each fiber that comes free there.
"""

from math import inf

import numpy as np
from numba import types
from numpy.typing import NDArray

from simpy_rwa.jit.compile import callback, inline
from simpy_rwa.jit.shared import Shared, array, integer, part, real
from simpy_rwa.network.channels import NONE, link_of, occupy, release, reserve, vacate
from simpy_rwa.network.network import Network
from simpy_rwa.policies.layered import cheapest
from simpy_rwa.policies.measures import routes_of, steps_of
from simpy_rwa.policies.route_first import take_wavelength
from simpy_rwa.policies.state import Layers, State, reserve_decision


class Backups(Shared):
    """The backups of the lightpaths in progress, each under its lightpath's entry."""

    search: State = part(State)  # the policy's channels and routes, with a decision of its own
    rule: int = integer()  # address of the rule that chooses one
    shared: int = integer()
    span_of: NDArray[np.int32] = array(np.int32)
    at_risk: NDArray[np.int32] = array(np.int32)  # the spans of the working route in hand
    risks: int = integer()  # how many those are
    hops: NDArray[np.int32] = array(np.int32)  # by entry; 0 if it has none
    cells: NDArray[np.int32] = array(np.int32, 2)  # by entry and hop
    chains: NDArray[np.int32] = array(np.int32)  # by entry: the first channel of a dedicated one
    calls: NDArray[np.int16] = array(np.int16, 2)  # v(l, w, f): by cell, and span that may fail
    needed: NDArray[np.int16] = array(np.int16)  # by cell: the largest of those
    pool: NDArray[np.int16] = array(np.int16)  # by cell: the fibers held
    spare: int = integer()  # channels, of either kind
    spare_time: float = real()  # their integral over time, up to ``since``
    since: float = real()

    def __init__(self, network: Network, state: State, shared: bool, among_paths: bool) -> None:
        super().__init__()
        self.search, cells = state.twin(), len(state.channels.cells) * shared
        if among_paths:
            self.search.layers = Layers(network, state.channels, floor=1)
        rule = _among_paths if among_paths else _among_routes
        self.rule = callback(rule, types.int64(Backups._numba_type_, types.int64)).address
        self.shared, self.span_of = shared, network.span_of.astype(np.int32)
        self.at_risk = np.zeros(len(network.nodes), dtype=np.int32)
        longest = len(network.nodes) - 1 if among_paths else state.routes.hops.max()
        self.hops, self.chains = np.zeros((2, 0), dtype=np.int32)
        self.cells = np.zeros((0, longest), dtype=np.int32)
        self.calls = np.zeros((cells, len(network.spans)), dtype=np.int16)
        self.needed, self.pool = np.zeros((2, cells), dtype=np.int16)

    def time_spare(self, now: float) -> float:
        return self.spare_time + self.spare * (now - self.since)


@inline
def _is_at_risk(backups: Backups, link: int) -> bool:
    found = False
    for place in range(backups.risks):
        found |= backups.at_risk[place] == backups.span_of[link]
    return found


@inline
def _added(backups: Backups, link: int, wavelength: int) -> float:
    """The spare channels that a backup would add on a link; inf if none is left to add."""
    channels = backups.search.channels
    cell = link * channels.width + wavelength
    if backups.shared and backups.pool[cell]:
        most = 0
        for place in range(backups.risks):
            most = max(most, backups.calls[cell, backups.at_risk[place]])
        if most < backups.pool[cell]:
            return 0.0
    return 1.0 if channels.cells[cell] else inf


def _among_routes(backups: Backups, pair: int) -> int:
    """The fewest spare channels added; then the earlier route, then the lowest wavelength."""
    search, best, best_route, best_wavelength = backups.search, inf, NONE, 0
    for route in routes_of(search, pair):
        disjoint = True
        for step in steps_of(search, route):
            disjoint &= not _is_at_risk(backups, search.routes.links[step])
        for wavelength in range(search.channels.wavelengths if disjoint else 0):
            added = 0.0
            for step in steps_of(search, route):
                added += _added(backups, search.routes.links[step], wavelength)
                if added >= best:
                    break
            if added < best:
                best, best_route, best_wavelength = added, route, wavelength
    return 0 if best_route == NONE else take_wavelength(search, best_route, best_wavelength)


def _among_paths(backups: Backups, pair: int) -> int:
    """The fewest added over all paths. Each hop costs 1 too, and no path has as many as nodes."""
    search = backups.search
    layers, nodes = search.layers, len(search.path)
    for link in range(len(backups.span_of)):
        hop = inf if _is_at_risk(backups, link) else 1.0
        for wavelength in range(search.channels.wavelengths):
            layers.step[link, wavelength] = nodes * _added(backups, link, wavelength) + hop
    return cheapest(search, pair, layers.step, layers.cost)


@inline
def guard_against(backups: Backups, state: State, hops: int) -> None:
    """Record the links that the backup must avoid: those that the policy has just chosen."""
    backups.risks = hops
    for hop in range(hops):
        backups.at_risk[hop] = backups.span_of[state.path[hop]]


@inline
def hold_backup(backups: Backups, entry: int, hops: int, now: float) -> None:
    """Hold what the rule has just chosen."""
    search = backups.search
    backups.hops[entry] = hops
    for hop in range(hops):
        cell = backups.cells[entry, hop] = (
            search.path[hop] * search.channels.width + search.colours[hop]
        )
        if backups.shared:
            for span in backups.at_risk[: backups.risks]:
                backups.calls[cell, span] += 1
                backups.needed[cell] = max(backups.needed[cell], backups.calls[cell, span])
            level_pool(backups, cell, now)
    if not backups.shared:
        backups.chains[entry] = reserve_decision(search, hops, now)
        _add_spare(backups, hops, now)


@inline
def give_up_backup(backups: Backups, entry: int, working: int, now: float) -> None:
    channels, hops = backups.search.channels, backups.hops[entry]
    backups.hops[entry] = 0
    if not backups.shared:
        release(channels, backups.chains[entry], now)
        _add_spare(backups, -hops, now)
        return
    for cell in backups.cells[entry, :hops]:
        channel = working
        while channel != NONE:
            backups.calls[cell, backups.span_of[link_of(channels, channel)]] -= 1
            channel = channels.following[channel]
        most = 0
        for span in range(backups.calls.shape[1]):
            most = max(most, backups.calls[cell, span])
        backups.needed[cell] = most
        level_pool(backups, cell, now)


@inline
def backup_is_cut(backups: Backups, entry: int) -> bool:
    channels, cut = backups.search.channels, False
    for cell in backups.cells[entry, : backups.hops[entry]]:
        cut |= channels.failed[channels.link_of_cell[cell]] > 0
    return cut


@inline
def move_to_dedicated(backups: Backups, entry: int, now: float) -> int:
    """The backup, which is a working lightpath from now on."""
    _add_spare(backups, -backups.hops[entry], now)
    backups.hops[entry] = 0
    return int(backups.chains[entry])


@inline
def move_to_shared(backups: Backups, entry: int, hops: int, now: float) -> int:
    """A lightpath along a backup that was just given up; NONE if others work on its channels."""
    channels, lightpath = backups.search.channels, NONE
    for cell in backups.cells[entry, :hops]:
        if channels.cells[cell] + backups.pool[cell] == 0:
            return NONE
    for hop in range(hops - 1, -1, -1):
        cell = backups.cells[entry, hop]
        if channels.cells[cell] == 0:
            _resize_pool(backups, cell, -1, now)
        link = channels.link_of_cell[cell]
        lightpath = reserve(channels, link, cell - link * channels.width, lightpath, now)
    return lightpath


@inline
def level_pool(backups: Backups, cell: int, now: float) -> None:
    """Make a pool as large as is needed, if there are idle fibers for that."""
    if backups.pool[cell] > backups.needed[cell]:
        _resize_pool(backups, cell, -1, now)
    elif backups.pool[cell] < backups.needed[cell] and backups.search.channels.cells[cell]:
        _resize_pool(backups, cell, 1, now)


@inline
def _resize_pool(backups: Backups, cell: int, change: int, now: float) -> None:
    channels = backups.search.channels
    if change > 0:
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
