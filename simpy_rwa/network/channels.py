"""Which (link, fiber, wavelength) channels are in use, and by which lightpath."""

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.jit.compile import inline
from simpy_rwa.jit.lanes import LANES, lowest_bit
from simpy_rwa.jit.shared import Shared, array, call, integer, part, real
from simpy_rwa.network.network import Network
from simpy_rwa.network.spectrum import Spectrum

NONE = -1  # no channel, route or lightpath

# A link's times. None depends on the order in which the releases between two arrivals are made.
_HELD = 0  # Σ when its channels were released, less Σ when they were reserved
_FULL = 1  # how long it was full, before it last filled
_FILLED, _FREED = 2, 3  # when it last filled, and the first release since


class Channels(Shared):
    """The network's channels.

    Channel ``(link * width + wavelength) << fiber_bits | fiber`` has that bit of ``free``. A
    lightpath is a chain of channels through ``following``, and goes by the number of its first.
    Rows are padded to whole bands of ``LANES`` with wavelengths that are never idle. A failed link
    has nothing idle, so no policy can use it: what would be idle there is ``withdrawn``.

    On a flexible grid a wavelength is a slot, and a lightpath's channels are the starts of its
    blocks. ``spectrum`` then takes the place of ``free``; see ``blocks.py``.
    """

    idle: NDArray[np.int16] = array(np.int16, 2)  # U(link, wavelength)
    idle_total: NDArray[np.int32] = array(np.int32)  # Σ U over the wavelengths of each link
    fibers: NDArray[np.int16] = array(np.int16)  # F(link)
    per_fiber: NDArray[np.float64] = array(np.float64)  # 1 / F(link)
    failed: NDArray[np.int32] = array(np.int32)  # by link: its failures that are not yet repaired
    failures: int = integer()  # the sum of those
    withdrawn: NDArray[np.int16] = array(np.int16)  # by cell
    free: NDArray[np.int64] = array(np.int64)
    following: NDArray[np.int32] = array(np.int32)
    cells: NDArray[np.int16] = array(np.int16)  # idle, flattened
    wide: NDArray[np.int64] = array(np.int64, 2)  # idle again, kept only once a user looks at it
    link_of_cell: NDArray[np.uint32] = array(np.uint32)
    times: NDArray[np.float64] = array(np.float64, 2)  # of each link; see below
    # The cells that changed since a policy last looked, for those that keep tables up to date.
    changed: NDArray[np.uint32] = array(np.uint32)
    changes: int = integer()  # past len(changed), any cell may have
    width: int = integer()
    wavelengths: int = integer()
    fiber_bits: int = integer()
    in_use: int = integer()
    # Only on a flexible grid. Its functions are called by address, so no other run compiles them.
    spectrum: Spectrum = part(Spectrum)
    release_blocks: int = integer()
    renew_link: int = integer()
    now: float = real()  # the time, for those functions

    def __init__(self, network: Network) -> None:
        super().__init__()
        links = len(network.fibers)
        self.wavelengths = network.wavelengths
        self.width = -(-network.wavelengths // LANES) * LANES
        self.fiber_bits = int(network.fibers.max() - 1).bit_length()
        self.fibers = network.fibers.astype(np.int16)
        self.per_fiber = 1 / network.fibers
        self.failed = np.zeros(links, dtype=np.int32)
        # A band that is read from any slot of the last link must stay within the memory.
        self.idle = np.zeros((links + 1, self.width), dtype=np.int16)[:links]
        self.idle[:, : self.wavelengths] = self.fibers[:, None]
        self.idle_total = self.idle.sum(axis=1)
        self.cells = self.idle.reshape(-1)
        self.withdrawn = np.zeros(len(self.cells), dtype=np.int16)
        self.wide = np.zeros((0, 0), dtype=np.int64)
        self.times = np.zeros((links, 4))
        self.changed = np.zeros(0, dtype=np.uint32)
        self.link_of_cell = np.repeat(np.arange(links, dtype=np.uint32), self.width)
        exists = np.arange(1 << self.fiber_bits) < self.cells[:, None]
        bits = np.packbits(exists, bitorder="little")
        self.free = np.pad(bits, (0, -len(bits) % 8)).view("<i8")
        self.following = np.zeros(exists.size, dtype=np.int32)

    def idle_view(self) -> NDArray[np.int64]:
        """``idle`` for users' code: live, read-only, unpadded, and too wide to overflow."""
        if not self.wide.size:
            self.wide = self.idle.astype(np.int64)
        view = self.wide[:, : self.wavelengths]
        view.flags.writeable = False
        return view

    def note_changes(self) -> None:
        self.changed = np.zeros(1024 + len(self.cells) // 8, dtype=np.uint32)
        self.changes = len(self.changed) + 1

    def used(self) -> NDArray[np.int64]:
        """The channels in use on each link."""
        size = self.fibers.astype(np.int64) * self.wavelengths
        withdrawn = self.withdrawn.reshape(len(size), -1).sum(axis=1) if self.failures else 0
        return np.asarray(size - self.idle_total - withdrawn)

    def time_used(self, now: float) -> NDArray[np.float64]:
        """For each link, up to now: how long its average channel was busy, and it was full."""
        held, full, filled, freed = self.times.T
        size = self.fibers.astype(np.int64) * self.wavelengths
        busy = held + now * self.used()
        return np.array([busy / size, full + np.minimum(freed, now) - filled])

    def chain(self, lightpath: int) -> list[int]:
        """A lightpath's channels, from its source on."""
        chain = []
        while lightpath != NONE:
            chain.append(lightpath)
            lightpath = int(self.following[lightpath])
        return chain

    def widths(self, chain: list[int]) -> list[int]:
        """The slots that each channel of a lightpath in progress takes."""
        return self.spectrum.sizes[chain].tolist() if self.release_blocks else [1] * len(chain)

    def describe(self, chain: list[int]) -> tuple[list[int], list[int], list[int]]:
        """The link, the fiber and the wavelength of each of some channels."""
        bits, width = self.fiber_bits, self.width
        return (
            [(channel >> bits) // width for channel in chain],
            [channel % (1 << bits) for channel in chain],
            [(channel >> bits) % width for channel in chain],
        )


@inline
def _add_idle(channels: Channels, link: int, cell: int, change: int) -> None:
    channels.cells[cell] += change
    if len(channels.changed):
        channels.changed[min(channels.changes, len(channels.changed) - 1)] = cell
        channels.changes += 1
    if len(channels.wide):
        channels.wide[link, cell - link * channels.width] += change


@inline
def on_slots(channels: Channels) -> bool:
    return channels.release_blocks != 0


@inline
def size_of(channels: Channels, channel: int) -> int:
    """The slots that a channel of a lightpath in progress takes."""
    return channels.spectrum.sizes[channel] + 0 if on_slots(channels) else 1  # as int64


@inline
def count_taken(channels: Channels, link: int, count: int, now: float) -> None:
    """Keep a link's totals and times up to date when some of its channels are taken."""
    channels.idle_total[link] -= count
    channels.in_use += count
    times = channels.times
    times[link, _HELD] -= count * now
    if channels.idle_total[link] == 0:
        times[link, _FULL] += times[link, _FREED] - times[link, _FILLED]
        times[link, _FILLED], times[link, _FREED] = now, np.inf


@inline
def count_freed(channels: Channels, link: int, count: int, now: float) -> None:
    channels.idle_total[link] += count
    channels.in_use -= count
    channels.times[link, _HELD] += count * now
    channels.times[link, _FREED] = min(channels.times[link, _FREED], now)


@inline
def occupy(channels: Channels, link: int, cell: int, now: float) -> None:
    """Count one more fiber of a wavelength as in use, without saying which."""
    _add_idle(channels, link, cell, -1)
    count_taken(channels, link, 1, now)


@inline
def vacate(channels: Channels, link: int, cell: int, now: float) -> None:
    _add_idle(channels, link, cell, 1)
    count_freed(channels, link, 1, now)


@inline
def reserve(channels: Channels, link: int, wavelength: int, following: int, now: float) -> int:
    """Take the lowest free fiber of an idle wavelength, and chain it before ``following``."""
    cell = link * channels.width + wavelength
    channel: int = cell << channels.fiber_bits
    bits = channels.free[channel >> 6] >> (channel & 63)
    while bits == 0:  # only with more than 64 fibers
        channel += 64
        bits = channels.free[channel >> 6]
    channel += lowest_bit(bits)
    channels.free[channel >> 6] ^= 1 << (channel & 63)
    channels.following[channel] = following
    occupy(channels, link, cell, now)
    return channel


@inline
def release(channels: Channels, lightpath: int, now: float) -> None:
    """Free every channel of a lightpath."""
    if on_slots(channels):
        channels.now = now
        call(channels.release_blocks, channels, lightpath)
        return
    channel = lightpath
    while channel != NONE:
        cell = channel >> channels.fiber_bits
        channels.free[channel >> 6] |= 1 << (channel & 63)
        vacate(channels, channels.link_of_cell[cell], cell, now)
        channel = channels.following[channel]


@inline
def link_of(channels: Channels, channel: int) -> int:
    return int(channels.link_of_cell[channel >> channels.fiber_bits])


@inline
def is_cut(channels: Channels, channel: int) -> bool:
    """Whether a lightpath has a failed link."""
    while channel != NONE and not channels.failed[link_of(channels, channel)]:
        channel = channels.following[channel]
    return channel != NONE


@inline
def count_failure(channels: Channels, link: int, change: int) -> None:
    """Count one failure of a link more, or one less. After the last, it has its channels back."""
    channels.failed[link] += change
    channels.failures += change
    if channels.failed[link] == 0:
        _renew(channels, link)


@inline
def withdraw_failed(channels: Channels) -> None:
    """Take all that is idle on failed links out of service."""
    for link in range(len(channels.failed) if channels.failures else 0):
        if channels.failed[link] and channels.idle_total[link]:
            _renew(channels, link)


@inline
def _renew(channels: Channels, link: int) -> None:
    for cell in range(link * channels.width, link * channels.width + channels.wavelengths):
        change = -channels.cells[cell] if channels.failed[link] else channels.withdrawn[cell] + 0
        _add_idle(channels, link, cell, change)
        channels.withdrawn[cell] -= change
        channels.idle_total[link] += change
    if on_slots(channels):
        call(channels.renew_link, channels, link)
