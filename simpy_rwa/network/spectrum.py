"""The spectrum of a flexible grid, as a bit mask of idle slots for each fiber.

A *block* is some adjacent slots on one fiber, and its *start* is the first of them.
"""

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.jit.compile import inline
from simpy_rwa.jit.lanes import shifted_down
from simpy_rwa.jit.shared import Shared, array, integer
from simpy_rwa.network.network import Network

Bits = NDArray[np.int64]  # bit s of word s // 64 is slot s; a last word is always 0


class Spectrum(Shared):
    """Which slots are idle, and what was last worked out from that."""

    masks: NDArray[np.int64] = array(np.int64, 3)  # by link and fiber: its idle slots, as Bits
    withdrawn: NDArray[np.int64] = array(np.int64, 3)  # likewise, those of a failed link
    sizes: NDArray[np.int16] = array(np.int16)  # by the channel at a block's start: its width
    words: int = integer()
    # U(link, start) for one width on each link. Any change on the link makes that width 0.
    room: NDArray[np.int16] = array(np.int16, 2)
    room_for: NDArray[np.int16] = array(np.int16)
    # The usable starts of one segment and width. Any change at all makes ``starts_for`` 0.
    starts: Bits = array(np.int64)
    starts_for: int = integer()
    lowest: int = integer()  # of those starts; negative if there is none
    on_fiber: Bits = array(np.int64)  # room to work in
    on_link: Bits = array(np.int64)

    def __init__(self, network: Network, channels: int, width: int) -> None:
        super().__init__()
        self.words = -(-network.wavelengths // 64)
        exists = np.arange(64 * self.words + 64) < network.wavelengths
        whole_band = np.packbits(exists, bitorder="little").view("<i8")
        laid = np.arange(network.fibers.max()) < network.fibers[:, None]
        self.masks = laid[:, :, None] * whole_band
        self.withdrawn = np.zeros_like(self.masks)
        self.sizes = np.zeros(channels, dtype=np.int16)
        self.room = np.zeros((len(network.fibers), width), dtype=np.int16)
        self.room_for = np.zeros(len(network.fibers), dtype=np.int16)
        self.starts, self.on_fiber, self.on_link = np.zeros((3, self.words + 1), dtype=np.int64)


@inline
def keep_starts(bits: Bits, width: int) -> None:
    """Turn idle slots into the starts of idle blocks of ``width``, by shifts that double."""
    covered = 1
    while covered < width:
        shift = min(covered, width - covered, 63)
        for word in range(len(bits) - 1):
            bits[word] &= shifted_down(bits[word + 1], bits[word], shift)
        covered += shift


@inline
def search_fiber(spectrum: Spectrum, link: int, fiber: int, width: int) -> None:
    """Set ``spectrum.on_fiber`` to the starts of a fiber's idle blocks."""
    for word in range(spectrum.words):
        spectrum.on_fiber[word] = spectrum.masks[link, fiber, word]
    keep_starts(spectrum.on_fiber, width)


@inline
def block_bits(word: int, start: int, width: int) -> int:
    """The bits that a block has in one of the words that it touches."""
    below, above = max(start - 64 * word, 0), max(64 * word + 64 - start - width, 0)
    return int((-1 << below) & shifted_down(0, -1, above))


@inline
def words_of(start: int, width: int) -> range:
    return range(start >> 6, (start + width + 63) >> 6)


@inline
def band_of(bits: Bits, band: int) -> int:
    """The sixteen bits from ``band`` on, which is a multiple of sixteen."""
    return int(bits[band >> 6] >> (band & 63) & 0xFFFF)


@inline
def set_link(spectrum: Spectrum, link: int, serving: bool) -> None:
    """Withdraw the idle slots of a link that has failed, or give them back."""
    for fiber in range(spectrum.masks.shape[1]):
        for word in range(spectrum.words):
            unused = spectrum.masks[link, fiber, word] | spectrum.withdrawn[link, fiber, word]
            spectrum.masks[link, fiber, word] = unused if serving else 0
            spectrum.withdrawn[link, fiber, word] = 0 if serving else unused
    spectrum.room_for[link] = spectrum.starts_for = 0


@inline
def has_changed(spectrum: Spectrum, link: int, seen: NDArray[np.int64]) -> bool:
    """Whether a link's masks differ from a copy of them, which is then brought up to date."""
    difference = 0
    for fiber in range(seen.shape[1]):
        for word in range(spectrum.words):
            difference |= seen[link, fiber, word] ^ spectrum.masks[link, fiber, word]
            seen[link, fiber, word] = spectrum.masks[link, fiber, word]
    return difference != 0
