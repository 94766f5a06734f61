"""What makes ``least-loss`` fast on slots: each watched segment's room, kept up to date.

With one fiber, two tables hold for each slot the room that lies below it, and the room that does
not lie above it. What a block takes is then the difference of two entries. A segment's tables are
filled again only once its idle slots have changed, and a candidate meets it. With several fibers,
``levels.py`` takes the place of those tables.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.jit.compile import inline
from simpy_rwa.jit.lanes import LANES, filled, load, lowest_bit, shifted_down, store
from simpy_rwa.network.network import Network
from simpy_rwa.network.spectrum import has_changed
from simpy_rwa.policies.measures import along, bands, has_room, steps_of
from simpy_rwa.policies.room import levels
from simpy_rwa.policies.state import State
from simpy_rwa.policies.tables_on_slots import Rooms

_at = np.uint64  # an index that the compiler need not test for being negative


def watch_first_routes(
    state: State, network: Network, shares: NDArray[np.float64], worth: NDArray[np.float64]
) -> tuple[Rooms, Any, Any, Any]:
    """Empty tables; and for each watched segment, its pair, its hops and its fewest fibers."""
    routes, rooms, masks = state.routes, Rooms(), state.channels.spectrum.masks
    hops = np.diff(routes.first_link).astype(np.int64)
    # The short ones weigh most, so with them first a hopeless candidate is dropped sooner.
    watched = sorted(
        (hops[segment], pair, segment)
        for pair in np.flatnonzero(network.weights * np.diff(routes.first_route)).tolist()
        for segment in range(*routes.first_segment[routes.first_route[pair] :][:2])
    )
    own_hops, pairs, rooms.segment = np.array(watched, dtype=np.int64).reshape(-1, 3).T
    links = [routes.links[routes.first_link[x] : routes.first_link[x + 1]] for x in rooms.segment]
    crosses = np.zeros((len(masks), -(-len(links) // 64) * 64), dtype=bool)
    for q, own in enumerate(links):
        crosses[own, q] = True
    rooms.crossing = np.packbits(crosses, axis=1, bitorder="little").view("<i8")
    rooms.stale = np.zeros(rooms.crossing.shape[1], dtype=np.int64)
    # Row 0 is for runs of busy slots, which are worth nothing.
    both_ways = (np.pad(x, ((1, 0), (0, LANES))) for x in (worth, worth[:, ::-1]))
    rooms.rising, rooms.falling = (x.astype(np.float32) for x in both_ways)
    rooms.seen, rooms.price = ~masks, np.zeros(len(masks))
    if state.channels.fiber_bits:
        rooms.levels = levels.empty_levels(state, network, shares, rooms.segment)
    else:
        rooms.idle = np.zeros((len(links), masks.shape[2]), dtype=np.int64)
        shape = (2, len(links), network.wavelengths + 1 + LANES)
        rooms.below, rooms.not_above = np.zeros(shape, dtype=np.float32)
    rooms.room, rooms.b = np.zeros(len(links)), np.zeros((1, state.channels.width + 1), np.int16)
    rooms.met = np.zeros(len(links), dtype=np.uint32)
    rooms.tried = np.zeros(network.wavelengths + 1, dtype=np.int64)
    rooms.starts = np.zeros(len(network.nodes), dtype=np.int64)
    rooms.route_prices = np.zeros(np.diff(routes.first_route).max())
    return rooms, pairs, own_hops, np.array([network.fibers[own].min() for own in links])


def following(price: Callable[[float], float]) -> Callable[[State], None]:
    """What brings each link that has changed up to date, with its ``price(share in use)``."""
    price = inline(price)

    def catch_up(state: State) -> None:
        rooms, channels = state.rooms, state.channels
        for link in range(len(channels.fibers)):
            if has_changed(channels.spectrum, link, rooms.seen):
                size = channels.fibers[link] * channels.wavelengths
                rooms.price[link] = price(1 - channels.idle_total[link] / size)
                if channels.fiber_bits:
                    levels.renew_link(state, link)
                for word in range(len(rooms.stale)):
                    rooms.stale[word] |= rooms.crossing[link, word]

    return inline(catch_up)


@inline
def meet(state: State, segment: int) -> int:
    """List the watched segments that share a link with one, up to date. Returns how many."""
    rooms, count = state.rooms, 0
    for word in range(len(rooms.stale)):
        bits = 0
        for step in steps_of(state, segment):
            bits |= rooms.crossing[state.routes.links[_at(step)], word]
        stale = bits & rooms.stale[word]
        rooms.stale[word] ^= stale
        while stale:
            _renew(state, 64 * word + lowest_bit(stale))
            stale &= stale - 1
        while bits:
            rooms.met[_at(count)] = 64 * word + lowest_bit(bits)
            count, bits = count + 1, bits & (bits - 1)
    return count


@inline
def _renew(state: State, q: int) -> None:
    rooms, segment, changed = state.rooms, state.rooms.segment[_at(q)], 0
    if state.channels.fiber_bits:
        rooms.room[_at(q)] = levels.renewed_room(state, q)
        return
    for word in range(rooms.idle.shape[1] - 1):
        idle = -1
        for step in steps_of(state, segment):
            idle &= state.channels.spectrum.masks[state.routes.links[_at(step)], 0, word]
        changed |= rooms.idle[_at(q), word] ^ idle
        rooms.idle[_at(q), word] = idle
    if changed:
        _fill(rooms, _at(q), state.routes.ranges[_at(segment)] + 1, state.channels.wavelengths)
    rooms.room[_at(q)] = rooms.below[_at(q), _at(state.channels.wavelengths)]


@inline
def _fill(rooms: Rooms, row: Any, idle_row: int, band: int) -> None:
    """Fill a segment's tables, run by run. What is written past a run, the next writes over."""
    first, worth, before, room = 0, 0, 0, np.float32(0)
    for word in range(rooms.idle.shape[1]):
        bits = rooms.idle[row, word]
        edges, before = bits ^ shifted_down(bits, before, 63), bits
        while edges:
            length = 64 * word + lowest_bit(edges) - first
            after = room + rooms.rising[_at(worth), _at(length)]
            for done in range(0, length, LANES):
                store(rooms.below, row, first + done, load(rooms.rising, worth, done) + room)
                rest = load(rooms.falling, worth, band - length + done)
                store(rooms.not_above, row, first + done, after - rest)
            first, worth, room, edges = first + length, worth ^ idle_row, after, edges & (edges - 1)
    for slot in range(first, band + 1, LANES):
        store(rooms.below, row, slot, filled(room))
        store(rooms.not_above, row, slot, filled(room))


@inline
def list_starts(state: State, segment: int) -> int:
    """List the starts worth trying: where b(s) is higher than on one side. Returns how many."""
    rooms, count = state.rooms, 0
    if not has_room(state, segment):
        return 0
    if state.channels.fiber_bits:
        for band in bands(state):
            store(rooms.b, 0, band, along(state, segment, band)[0])
        below = 0
        for start in range(state.channels.wavelengths):
            here, rooms.tried[count] = rooms.b[0, start], start
            count += here > (0 if rooms.every_start else min(below, rooms.b[0, start + 1]))
            below = here
        return count
    starts, before = state.channels.spectrum.starts, 0
    for word in range(len(starts) - 1):
        bits = starts[word]
        inner = shifted_down(bits, before, 63) & shifted_down(starts[word + 1], bits, 1)
        before, bits = bits, bits if rooms.every_start else bits & ~inner
        while bits:
            rooms.tried[count] = 64 * word + lowest_bit(bits)
            count, bits = count + 1, bits & (bits - 1)
    return count


@inline
def place_block(state: State, segment: int, start: int, width: int) -> None:
    """Make ready for ``fall``. With one fiber there is nothing to do."""
    if state.channels.fiber_bits:
        levels.place_block(state, segment, start, width)


@inline
def fall(state: State, q: int, segment: int, start: int, width: int) -> float:
    """ΔR: the room that a watched segment loses to the block that was placed."""
    rooms, row = state.rooms, _at(q)
    if state.channels.fiber_bits:
        return levels.fall(state, q, segment, start, width)
    return float(rooms.not_above[row, _at(start + width)] - rooms.below[row, _at(start)])
