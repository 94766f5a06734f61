"""A watched segment's room where links have several fibers.

A block lies on one fiber of a link, but may change fiber at a node. So runs of idle slots do not
tell what fits, and each width is followed on its own. Its level k is the starts with b(s) > k.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.jit.compile import inline
from simpy_rwa.jit.lanes import count_bits, lowest_bit
from simpy_rwa.network.blocks import lowest_fiber
from simpy_rwa.network.network import Network
from simpy_rwa.network.spectrum import Bits, block_bits, search_fiber, words_of
from simpy_rwa.policies.measures import steps_of
from simpy_rwa.policies.state import State
from simpy_rwa.policies.tables_on_slots import Levels

_at = np.uint64  # an index that the compiler need not test for being negative


def empty_levels(
    state: State, network: Network, shares: NDArray[np.float64], segments: NDArray[np.int64]
) -> Levels:
    """Tables for the watched ``segments``. ``shares`` are by class and range."""
    levels, widths = Levels(), network.classes.widths
    links, fibers, words = state.channels.spectrum.masks.shape
    levels.widths = np.unique(widths[widths <= network.wavelengths]).astype(np.int64)
    by_range = (shares[:, :, None] * (widths[:, :, None] == levels.widths)).sum(axis=0)
    levels.shares, count = by_range[state.routes.ranges[segments]], len(levels.widths)
    levels.on_fiber, levels.on_link = np.zeros((2, links * count, fibers + 1, words), np.int64)
    levels.on_segment = np.zeros((len(segments) * count, fibers, words), dtype=np.int64)
    levels.worth = np.zeros((len(segments) * count, fibers))
    levels.gone = np.zeros((len(network.nodes), count, words), dtype=np.int64)
    levels.left = np.zeros(words, dtype=np.int64)
    levels.shared, levels.shared_rows = np.zeros((2, len(network.nodes)), dtype=np.int64)
    return levels


@inline
def _worth(starts: Bits, width: int) -> float:
    """The mean of two counts: the starts, and the slots that whole blocks from them could fill."""
    count, filled, free_from = 0, 0, 0
    for word in range(len(starts) - 1):
        bits = starts[word]
        count += count_bits(bits)
        while bits and width > 1:  # run by run, each block as low as it can go
            low = lowest_bit(bits)
            end, first = lowest_bit(~bits & (-1 << low)), max(64 * word + low, free_from)
            slots = (64 * word + end - first + width - 1) // width * width
            filled, free_from, bits = filled + slots, first + slots, bits & (-2 << (end - 1))
    return (count + filled) / 2 if width > 1 else float(count)


@inline
def renew_link(state: State, link: int) -> None:
    levels, spectrum = state.rooms.levels, state.channels.spectrum
    for place, width in enumerate(levels.widths):
        row = _at(link * len(levels.widths) + place)
        for fiber in range(state.channels.fibers[link]):
            search_fiber(spectrum, link, fiber, width)
            for word in range(spectrum.words):
                rising = levels.on_fiber[row, fiber, word] = spectrum.on_fiber[word]
                for level in range(fiber):  # each start goes to the lowest level that lacks it
                    had = levels.on_link[row, level, word]
                    levels.on_link[row, level, word], rising = had | rising, had & rising
                levels.on_link[row, fiber, word] = rising


@inline
def renewed_room(state: State, q: int) -> float:
    """R, from the levels of a watched segment's links."""
    levels, room = state.rooms.levels, 0.0
    for place, width in enumerate(levels.widths):
        row, share = _at(q * len(levels.widths) + place), levels.shares[_at(q), place]
        for level in range(levels.worth.shape[1] if share else 0):
            changed = 0
            for word in range(len(levels.left) - 1):
                starts = -1
                for step in steps_of(state, state.rooms.segment[_at(q)]):
                    starts &= levels.on_link[_row(state, step, place), level, word]
                changed |= levels.on_segment[row, level, word] ^ starts
                levels.on_segment[row, level, word] = starts
            if changed:
                levels.worth[row, level] = _worth(levels.on_segment[row, level], width)
            room += share * levels.worth[row, level]
    return room


@inline
def _row(state: State, step: int, place: int) -> Any:
    return _at(state.routes.links[_at(step)] * len(state.rooms.levels.widths) + place)


@inline
def _overlapping(start: int, width: int, other: int) -> tuple[int, int]:
    """The first, and the number, of the starts at which a block of ``other`` slots overlaps one."""
    first = max(start - other + 1, 0)
    return first, start + width - first


@inline
def place_block(state: State, segment: int, start: int, width: int) -> None:
    """On each link of a segment, note the starts that the block's fiber would lose."""
    levels = state.rooms.levels
    for hop, step in enumerate(steps_of(state, segment)):
        fiber = lowest_fiber(state.channels, state.routes.links[step] + 0, start, width)  # as int64
        for place, other in enumerate(levels.widths):
            first, size = _overlapping(start, width, other)
            for word in words_of(first, size):
                starts = levels.on_fiber[_row(state, step, place), fiber, word]
                levels.gone[hop, place, word] = starts & block_bits(word, first, size)


@inline
def fall(state: State, q: int, segment: int, start: int, width: int) -> float:
    """ΔR. A start leaves a level if it is gone on a shared link that has no fiber to spare."""
    rooms, levels, shared, lost = state.rooms, state.rooms.levels, 0, 0.0
    for hop, step in enumerate(steps_of(state, segment)):
        levels.shared[shared], levels.shared_rows[shared] = hop, _row(state, step, 0)
        shared += rooms.crossing[state.routes.links[_at(step)], _at(q >> 6)] >> (q & 63) & 1
    for place, other in enumerate(levels.widths):
        row, share = _at(q * len(levels.widths) + place), levels.shares[_at(q), place]
        first, size = _overlapping(start, width, other)
        for level in range(levels.worth.shape[1] if share else 0):
            if not levels.worth[row, level]:
                break
            changed = 0
            for word in range(len(levels.left) - 1):
                levels.left[word] = levels.on_segment[row, level, word]
            for word in words_of(first, size):
                for i in range(shared):
                    spare = levels.on_link[_at(levels.shared_rows[i] + place), level + 1, _at(word)]
                    gone = levels.gone[_at(levels.shared[i]), place, _at(word)] & ~spare
                    changed |= levels.left[_at(word)] & gone
                    levels.left[_at(word)] &= ~gone
            if changed:
                lost += share * (levels.worth[row, level] - _worth(levels.left, other))
    return lost
