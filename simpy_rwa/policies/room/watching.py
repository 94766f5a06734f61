"""What makes ``least-loss`` fast on slots: each watched segment's room, kept up to date.

The idle slots of a segment are bit masks, one for each level: at level k, the slots that are idle
on more than k fibers of each of its links. Its room is worked out again only once one of its links
has changed, and a candidate meets it.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.jit.compile import inline
from simpy_rwa.jit.lanes import load, lowest_bit, shifted_down, store, zeros_on_top
from simpy_rwa.network.network import Network
from simpy_rwa.network.spectrum import has_changed
from simpy_rwa.policies.measures import along, bands, has_room, steps_of
from simpy_rwa.policies.state import State
from simpy_rwa.policies.tables_on_slots import Rooms

_PIECE = 62  # slots of a block that are looked at together


def watch_first_routes(state: State, network: Network) -> tuple[Rooms, Any, Any, Any]:
    """Empty tables; and for each watched segment, its pair, its hops and its fewest fibers."""
    routes, rooms, masks = state.routes, Rooms(), state.channels.spectrum.masks
    watched = [
        (pair, segment)
        for pair in np.flatnonzero(network.weights * np.diff(routes.first_route)).tolist()
        for segment in range(*routes.first_segment[routes.first_route[pair] :][:2])
    ]
    pairs, rooms.segment = np.array(watched, dtype=np.int64).reshape(-1, 2).T
    links = [routes.links[routes.first_link[x] : routes.first_link[x + 1]] for x in rooms.segment]
    crosses = np.zeros((len(masks), -(-len(links) // 64) * 64), dtype=bool)
    for q, own in enumerate(links):
        crosses[own, q] = True
    rooms.crossing = np.packbits(crosses, axis=1, bitorder="little").view("<i8")
    rooms.stale = np.zeros(rooms.crossing.shape[1], dtype=np.int64)
    rooms.seen, rooms.price = ~masks, np.zeros(len(masks))
    rooms.link_levels, rooms.levels = (
        np.zeros((count, masks.shape[1], masks.shape[2] + 1), dtype=np.int64)
        for count in (len(masks), len(links))
    )
    rooms.room, rooms.b = np.zeros(len(links)), np.zeros((1, state.channels.width + 1), np.int16)
    rooms.met, rooms.touched = np.zeros((2, len(links) + 1), dtype=np.int64)
    rooms.tried = np.zeros(network.wavelengths + 1, dtype=np.int64)
    rooms.starts = np.zeros(len(network.nodes), dtype=np.int64)
    fewest = [network.fibers[own].min() for own in links]
    return rooms, pairs, np.array(list(map(len, links))), np.array(fewest)


def following(price: Callable[[float], float]) -> Callable[[State], None]:
    """What brings each link that has changed up to date, with its ``price(share in use)``."""
    price = inline(price)

    def catch_up(state: State) -> None:
        rooms, channels = state.rooms, state.channels
        for link in range(len(channels.fibers)):
            if has_changed(channels.spectrum, link, rooms.seen):
                size = channels.fibers[link] * channels.wavelengths
                rooms.price[link] = price(1 - channels.idle_total[link] / size)
                _set_levels(state, link)
                for word in range(len(rooms.stale)):
                    rooms.stale[word] |= rooms.crossing[link, word]

    return inline(catch_up)


@inline
def _set_levels(state: State, link: int) -> None:
    channels, levels = state.channels, state.rooms.link_levels
    for level in range(channels.fibers[link]):
        for word in range(channels.spectrum.words):
            levels[link, level, word + 1] = channels.spectrum.masks[link, 0, word] * (level == 0)
        for band in bands(state) if channels.fiber_bits else range(0):
            bits = load(channels.idle, link, band) > level
            levels[link, level, (band >> 6) + 1] |= bits << (band & 63)


@inline
def meet(state: State, segment: int) -> None:
    """List the watched segments that share a link with one, and bring their room up to date."""
    rooms, count = state.rooms, 0
    for word in range(len(rooms.stale)):
        bits = 0
        for step in steps_of(state, segment):
            bits |= rooms.crossing[state.routes.links[step], word]
        stale = bits & rooms.stale[word]
        rooms.stale[word] ^= stale
        while stale:
            _renew(state, 64 * word + lowest_bit(stale))
            stale &= stale - 1
        while bits:
            rooms.met[count] = 64 * word + lowest_bit(bits)
            count, bits = count + 1, bits & (bits - 1)
    rooms.met_count = count


@inline
def _renew(state: State, q: int) -> None:
    rooms, levels, changed = state.rooms, state.rooms.levels, 0
    for level in range(levels.shape[1]):
        for word in range(1, levels.shape[2] - 1):
            idle = -1
            for step in steps_of(state, rooms.segment[q]):
                idle &= rooms.link_levels[state.routes.links[step], level, word]
            changed |= levels[q, level, word] ^ idle
            levels[q, level, word] = idle
    if not changed:
        return
    worth, room = rooms.worth[state.routes.ranges[rooms.segment[q]]], 0.0
    for level in range(levels.shape[1]):
        row = levels[q, level]
        for word in range(1, len(row) - 1):
            firsts = row[word] & ~shifted_down(row[word], row[word - 1], 63)
            while firsts:
                room += worth[np.uint64(_run_up(row, 64 * word + lowest_bit(firsts)))]
                firsts &= firsts - 1
    rooms.room[q] = room


@inline
def _window(row: NDArray[np.int64], place: int) -> int:
    """The 64 bits from ``place`` on. Slot s is at place s + 64."""
    word = np.uint64(place >> 6)
    return int(shifted_down(row[word + np.uint64(1)], row[word], place & 63))


@inline
def _run_up(row: NDArray[np.int64], place: int) -> int:
    """How many bits are set in a row from ``place`` on."""
    length, more = 0, 64
    while more == 64 and place + length < 64 * len(row) - 64:
        more = lowest_bit(~_window(row, place + length))
        length += more
    return int(length)


@inline
def _run_down(row: NDArray[np.int64], place: int) -> int:
    """How many bits are set in a row just below ``place``."""
    length = more = zeros_on_top(~_window(row, place - 64))
    while more == 64:
        more = zeros_on_top(~_window(row, place - length - 64))
        length += more
    return int(length)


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
        inner = shifted_down(starts[word], before, 63) & shifted_down(
            starts[word + 1], starts[word], 1
        )
        bits = before = starts[word]
        bits &= -1 if rooms.every_start else ~inner
        while bits:
            rooms.tried[count] = 64 * word + lowest_bit(bits)
            count, bits = count + 1, bits & (bits - 1)
    return count


@inline
def list_touched(rooms: Rooms, first: int, most: int, start: int, width: int) -> int:
    """List those of some met segments that may have an idle slot in a block. Returns how many."""
    count, block = 0, (1 << min(width, _PIECE)) - 1
    for q in rooms.met[first : min(first + most, rooms.met_count)]:
        # Written always and kept sometimes, since a branch here is mispredicted.
        rooms.touched[np.uint64(count)] = q
        count += (_window(rooms.levels[np.uint64(q), 0], start + 64) & block != 0) | (
            width > _PIECE
        )
    return count


@inline
def fall(state: State, q: int, segment: int, start: int, width: int) -> float:
    """ΔR: the room that a watched segment loses if a block is taken on ``segment``."""
    rooms, lost = state.rooms, 0.0
    worth = rooms.worth[state.routes.ranges[rooms.segment[q]]]
    for level in range(rooms.levels.shape[1]):
        row, place, end = rooms.levels[q, level], start + 64, start + 64 + width
        below = _run_down(row, place)
        while place < end:
            size = min(end - place, _PIECE)
            before = _window(row, place) & ((1 << size) - 1)
            after = (
                before & _spared(state, q, segment, level, place)
                if state.channels.fiber_bits
                else 0
            )
            if after != before:
                above = _run_up(row, place + size)
                lost += _worth_of(worth, below, before, size, above)
                lost -= _worth_of(worth, below, after, size, above)
            top = zeros_on_top(~(after << (64 - size)))
            below, place = top + below * (top == size), place + size
    return lost


@inline
def _spared(state: State, q: int, segment: int, level: int, place: int) -> int:
    """The slots that stay at a level when each link that q shares with a segment loses a fiber."""
    rooms = state.rooms
    spared = -1 if level + 1 < rooms.levels.shape[1] else 0
    for step in steps_of(state, segment) if spared else range(0):
        link = state.routes.links[step]
        if rooms.crossing[link, q >> 6] >> (q & 63) & 1:
            spared &= _window(rooms.link_levels[link, level + 1], place)
    return spared


@inline
def _worth_of(worth: NDArray[np.float64], below: int, bits: int, size: int, above: int) -> float:
    """Σ g over the runs of ``size`` bits, which have runs ``below`` and ``above`` them."""
    bottom = lowest_bit(~bits)
    if bottom == size:
        return float(worth[np.uint64(below + size + above)])
    top = zeros_on_top(~(bits << (64 - size)))
    total = worth[np.uint64(below + bottom)] + worth[np.uint64(top + above)]
    bits = (bits & ((1 << (size - top)) - 1)) >> bottom
    while bits:
        bits >>= lowest_bit(bits)
        length = lowest_bit(~bits)
        total, bits = total + worth[np.uint64(length)], bits >> length
    return float(total)
