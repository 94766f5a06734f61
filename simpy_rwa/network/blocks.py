"""Finding, reserving and releasing blocks of slots: what ``channels.py`` does for wavelengths."""

import numpy as np
from numba import types
from numpy.typing import NDArray

from simpy_rwa.jit.compile import callback, inline
from simpy_rwa.jit.lanes import LANES, filled, load, lowest_bit, store, where
from simpy_rwa.network.channels import NONE, Channels, count_freed, count_taken
from simpy_rwa.network.network import Network
from simpy_rwa.network.spectrum import (
    Spectrum,
    band_of,
    block_bits,
    keep_starts,
    search_fiber,
    set_link,
    words_of,
)

_ONE = np.int16(1)


def empty_channels(network: Network) -> Channels:
    """The channels of an empty network, with a spectrum if its requests need one."""
    channels = Channels(network)
    if network.classes.slotted:
        rule = types.int64(Channels._numba_type_, types.int64)
        channels.spectrum = Spectrum(network, len(channels.following), channels.width)
        channels.release_blocks = callback(release_blocks, rule).address
        channels.renew_link = callback(renew_link, rule).address
    return channels


@inline
def count_room(channels: Channels, link: int, width: int) -> None:
    """Set a link's row of ``spectrum.room`` to U: the fibers with an idle block at each start."""
    spectrum = channels.spectrum
    if spectrum.room_for[link] != width:
        spectrum.room_for[link] = width
        for band in range(0, channels.width, LANES):
            store(spectrum.room, link, band, filled(np.int16(0)))
        for fiber in range(channels.fibers[link] if width <= channels.wavelengths else 0):
            search_fiber(spectrum, link, fiber, width)
            for band in range(0, channels.width, LANES):
                more = where(band_of(spectrum.on_fiber, band), filled(_ONE), 0)
                store(spectrum.room, link, band, load(spectrum.room, link, band) + more)


@inline
def find_starts(channels: Channels, links: NDArray[np.uint32], width: int) -> None:
    """Set ``spectrum.starts`` to where each of the links has an idle block, and find the lowest."""
    spectrum, starts = channels.spectrum, channels.spectrum.starts
    if width > channels.wavelengths:
        for word in range(spectrum.words):
            starts[word] = 0
    elif channels.fiber_bits == 0:  # with one fiber, one search serves all the links
        for word in range(spectrum.words):
            idle = -1
            for link in links:
                idle &= spectrum.masks[link, 0, word]
            starts[word] = idle
        keep_starts(starts, width)
    else:
        for word in range(spectrum.words):
            starts[word] = -1
        for link in links:
            for fiber in range(channels.fibers[link]):
                search_fiber(spectrum, link, fiber, width)
                for word in range(spectrum.words):
                    spectrum.on_link[word] |= spectrum.on_fiber[word]
            for word in range(spectrum.words):
                starts[word] &= spectrum.on_link[word]
                spectrum.on_link[word] = 0
    lowest = NONE
    for word in range(spectrum.words - 1, -1, -1):
        lowest = 64 * word + lowest_bit(starts[word]) if starts[word] else lowest
    spectrum.lowest = lowest


@inline
def _is_idle(spectrum: Spectrum, link: int, fiber: int, start: int, width: int) -> bool:
    busy = 0
    for word in words_of(start, width):
        busy |= block_bits(word, start, width) & ~spectrum.masks[link, fiber, word]
    return busy == 0


@inline
def lowest_fiber(channels: Channels, link: int, start: int, width: int) -> int:
    """The lowest fiber on which a block is idle. There must be one."""
    spectrum, fiber = channels.spectrum, 0
    while fiber + 1 < channels.fibers[link] and not _is_idle(spectrum, link, fiber, start, width):
        fiber += 1
    return fiber


@inline
def _flip(channels: Channels, link: int, fiber: int, start: int, width: int, change: int) -> None:
    """Make a block idle if ``change`` is 1, and busy if it is -1."""
    spectrum = channels.spectrum
    for word in words_of(start, width):
        spectrum.masks[link, fiber, word] ^= block_bits(word, start, width)
    spectrum.room_for[link] = spectrum.starts_for = 0
    for done in range(0, width, LANES):
        changes = where((1 << min(width - done, LANES)) - 1, filled(np.int16(change)), 0)
        store(channels.idle, link, start + done, load(channels.idle, link, start + done) + changes)
    for slot in range(start, start + width if len(channels.wide) else start):
        channels.wide[link, slot] += change


@inline
def reserve_block(channels: Channels, link: int, start: int, width: int, following: int) -> int:
    """Take a block on the lowest fiber where it is idle, and chain it before ``following``."""
    spectrum, fiber = channels.spectrum, lowest_fiber(channels, link, start, width)
    _flip(channels, link, fiber, start, width, -1)
    count_taken(channels, link, width, channels.now)
    channel: int = (link * channels.width + start) << channels.fiber_bits | fiber
    channels.following[channel], spectrum.sizes[channel] = following, width
    return channel


def release_blocks(channels: Channels, channel: int) -> int:
    """Free every block of a lightpath."""
    while channel != NONE:
        cell, width = (
            channel >> channels.fiber_bits,
            channels.spectrum.sizes[channel] + 0,
        )  # as int64
        link, fiber = channels.link_of_cell[cell] + 0, channel - (cell << channels.fiber_bits)
        _flip(channels, link, fiber, cell - link * channels.width, width, 1)
        count_freed(channels, link, width, channels.now)
        channel = channels.following[channel]
    return 0


def renew_link(channels: Channels, link: int) -> int:
    """Follow a link that has just been put in service, or taken out of it."""
    set_link(channels.spectrum, link, channels.failed[link] == 0)
    return 0
