"""Max-Sum and relative capacity loss (RCL) on slots.

Each pair's first ``ksp-slots`` route q is watched. For each width m that its classes take there,
c(q, m) = Σ b(s) is its room for that width. Max-Sum takes the block of least
Σ Erlangs(q, m) × the fall in c(q, m), and RCL divides each term by c(q, m).
"""

from math import inf

import numpy as np

from simpy_rwa.jit.compile import inline
from simpy_rwa.jit.lanes import count_bits, filled, load, minimum, store, total
from simpy_rwa.network.blocks import count_room, lowest_fiber
from simpy_rwa.network.channels import NONE
from simpy_rwa.network.network import Network
from simpy_rwa.network.spectrum import block_bits, has_changed, search_fiber, words_of
from simpy_rwa.planning.ksp_slots import first_routes
from simpy_rwa.policies.catalog import Rules
from simpy_rwa.policies.measures import bands, is_barred, routes_of, run_of, steps_of, usable
from simpy_rwa.policies.route_first import take_wavelength
from simpy_rwa.policies.slots import width_of
from simpy_rwa.policies.state import TIE, Routes, State
from simpy_rwa.policies.tables_on_slots import Capacities


def set_up(state: State, network: Network, rules: Rules, load: float) -> None:
    tables, classes, masks = Capacities(), network.classes, state.channels.spectrum.masks
    watched = Routes(network, first_routes(network))
    tables.first_link, tables.links = watched.first_link, watched.links
    tables.widths = np.unique(classes.widths[classes.widths <= network.wavelengths]).astype(
        np.int64
    )
    by_range = np.tensordot(classes.shares, classes.widths[:, :, None] == tables.widths, 1)
    tables.erlangs = network.weights[:, None] * by_range[watched.ranges]
    pairs = np.repeat(np.arange(len(network.pairs)), watched.hops)
    tables.crosses = np.zeros((len(masks), len(network.pairs)), dtype=bool)
    tables.crosses[watched.links, pairs] = network.weights[pairs] > 0
    rows, nodes = len(masks) * len(tables.widths), len(network.nodes)
    tables.seen, tables.blocks = ~masks, np.zeros((rows, *masks.shape[1:]), dtype=np.int64)
    tables.idle = np.zeros((rows, state.channels.width), dtype=np.int16)
    tables.starts, tables.losses = np.arange(network.wavelengths), np.zeros(network.wavelengths)
    tables.fibers = np.zeros((network.wavelengths, nodes), dtype=np.int64)
    tables.shared, tables.tight = np.arange(nodes), np.zeros((nodes, masks.shape[2]), np.int64)
    state.capacities = tables


def max_sum(state: State, segment: int) -> int:
    _least_loss(state, segment, False, inf)
    return state.capacities.start


def rcl(state: State, segment: int) -> int:
    _least_loss(state, segment, True, inf)
    return state.capacities.start


def max_sum_policy(state: State, pair: int) -> int:
    """Route and start together; then fewer hops, the earlier route, the lowest start."""
    best, best_route, start, hops = inf, NONE, 0, state.routes.hops
    for route in routes_of(state, pair):
        if not is_barred(state, route):
            loss = _least_loss(state, route, False, best * (1 + 2 * TIE) + 1e-300)
            shorter = best_route != NONE and hops[route] < hops[best_route]
            if loss * (1 + TIE) < best or (shorter and loss <= best * (1 + TIE)):
                best, best_route, start = loss, route, state.capacities.start
    return 0 if best_route == NONE else take_wavelength(state, best_route, start)


@inline
def _least_loss(state: State, route: int, relative: bool, enough: float) -> float:
    """The loss of the route's best start, which is left in ``start``; inf past ``enough``."""
    tables, links, count = state.capacities, state.routes.links, _list_starts(state, route)
    if count:
        _catch_up(state)
    for q in range(len(tables.erlangs) if count else 0):
        shared = 0
        for hop, step in enumerate(steps_of(state, route)):
            tables.shared[shared] = hop
            shared += tables.crosses[links[step], q]
        for place in range(len(tables.widths) if shared and count else 0):
            room = _find_tight(state, route, q, place, shared) if tables.erlangs[q, place] else 0
            if room:
                weight, kept = tables.erlangs[q, place] / (room if relative else 1), 0
                for i in range(count):
                    start = tables.starts[kept] = tables.starts[i]
                    lost = _fall(state, route, place, shared, start)
                    tables.losses[kept] = tables.losses[i] + weight * lost
                    kept += tables.losses[kept] < enough
                count = kept
    best = inf
    for i in range(count):
        if tables.losses[i] * (1 + TIE) < best:
            best, tables.start = tables.losses[i], tables.starts[i]
    return best


@inline
def _list_starts(state: State, route: int) -> int:
    tables, width, count = state.capacities, width_of(state, route), 0
    for start in range(state.channels.wavelengths):
        if usable(state, route, start & -16) >> (start & 15) & 1:
            tables.starts[count], tables.losses[count] = start, 0.0
            count += 1
            for hop, step in enumerate(steps_of(state, route)):
                link = state.routes.links[step] + 0  # as int64
                tables.fibers[start, hop] = lowest_fiber(state.channels, link, start, width)
    return count


@inline
def _catch_up(state: State) -> None:
    tables, channels, spectrum = state.capacities, state.channels, state.channels.spectrum
    for link in range(len(channels.fibers)):
        for place in range(len(tables.widths) if has_changed(spectrum, link, tables.seen) else 0):
            row = link * len(tables.widths) + place
            count_room(channels, link, tables.widths[place])
            for band in bands(state):
                store(tables.idle, row, band, load(spectrum.room, link, band))
            for fiber in range(channels.fibers[link]):
                search_fiber(spectrum, link, fiber, tables.widths[place])
                for word in range(spectrum.words):
                    tables.blocks[row, fiber, word] = spectrum.on_fiber[word]


@inline
def _row(state: State, route: int, hop: int, place: int) -> int:
    link = state.routes.links[state.routes.first_link[route] + hop]
    return int(link * len(state.capacities.widths) + place)


@inline
def _find_tight(state: State, route: int, q: int, place: int, shared: int) -> int:
    """Mark the starts at which each shared link is q's bottleneck. Returns c(q, m)."""
    tables, room = state.capacities, 0
    for band in bands(state):
        b = filled(np.int16(2**14))
        for step in run_of(tables.first_link, q):
            b = minimum(b, load(tables.idle, tables.links[step] * len(tables.widths) + place, band))
        room += total(b)
        for i in range(shared):
            tight = load(tables.idle, _row(state, route, tables.shared[i], place), band) == b
            earlier = tables.tight[i, band >> 6] if band & 63 else 0
            tables.tight[i, band >> 6] = earlier | tight << (band & 63)
    return room


@inline
def _fall(state: State, route: int, place: int, shared: int, start: int) -> int:
    """b(s) falls by one where a bottleneck loses a block that overlaps the one that is taken."""
    tables, lost = state.capacities, 0
    first = max(start - tables.widths[place] + 1, 0)
    size = start + width_of(state, route) - first
    for word in words_of(first, size):
        bits = 0
        for i in range(shared):
            hop = tables.shared[i]
            blocks = tables.blocks[_row(state, route, hop, place), tables.fibers[start, hop], word]
            bits |= blocks & tables.tight[i, word]
        lost += count_bits(bits & block_bits(word, first, size))
    return lost
