"""Shadow systems: plain loss systems that face the same requests as the network.

The traffic across a cut, offered to C channels, has Erlang B's blocking for any holding time, and
blocks in nearly the same bursts as the network. One lane is all the traffic on one link, and the
others are the tightest cuts. How much the network will block is not known beforehand, so each lane
is run at a ladder of sizes.

On slots, a request takes as many channels as it takes slots on its pair's best route, and the means
come from the Kaufman-Roberts recursion. A request out of reach takes none, and each ladder counts
it as lost once, as the network does.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.jit.compile import inline, kernel
from simpy_rwa.jit.lanes import LANES, count_bits, filled, load, store, where
from simpy_rwa.jit.shared import Shared, array, integer
from simpy_rwa.network.channels import NONE
from simpy_rwa.network.erlang import erlang_b
from simpy_rwa.network.kaufman_roberts import lost_erlangs
from simpy_rwa.network.network import Network
from simpy_rwa.network.widths import share_out_of_reach, usable_widths
from simpy_rwa.packed import Packed
from simpy_rwa.planning.route_ranges import route_ranges
from simpy_rwa.planning.route_table import RouteTable
from simpy_rwa.simulation.engine.departures import Departures, open_calendar, schedule
from simpy_rwa.simulation.recorders.recorder import Counted, Recorder
from simpy_rwa.simulation.traffic.requests import Block
from simpy_rwa.statistics.intervals import Bins

Floats = NDArray[np.float64]
_RUNGS = 8
_LEAST, _MOST = 1e-5, 0.5  # the blocking at the ladder's ends
# A looser cut keeps this share of its extra slack: routes tighten it more than the tightest.
_TILT = 0.7
_FAR = 40.0  # standard deviations above the traffic, where nothing is lost


class Shadows(Shared, Recorder):
    lanes: NDArray[np.uint16] = array(np.uint16)  # of each pair, as bits
    free: NDArray[np.int32] = array(np.int32, 2)  # channels, by rung and lane
    taken: NDArray[np.uint16] = array(np.uint16, 2)  # by call and rung: the lanes that carry it
    spare: NDArray[np.int32] = array(np.int32)  # numbers for calls
    spare_count: int = integer()
    lost: NDArray[np.int32] = array(np.int32, 2)  # by bin: the rungs of all traffic, then the cuts'
    # Only on slots:
    ranges: NDArray[np.uint16] = array(np.uint16)  # of each pair
    widths: NDArray[np.int32] = array(np.int32, 2)  # by class and range; 0 if out of reach
    held: NDArray[np.int32] = array(np.int32)  # the width of each call

    def __init__(
        self,
        network: Network,
        sides: NDArray[np.bool_],
        erlangs: float,
        counted: Counted,
        routes: RouteTable | None = None,
    ) -> None:
        super().__init__()
        crossing = _crossing(network, sides, network.pairs)
        member = np.vstack([np.ones(len(network.pairs), dtype=bool), crossing])
        channels = _crossing(network, sides, network.ends) @ network.fibers * network.wavelengths
        if network.classes.slotted:
            ranges = route_ranges(network, routes or RouteTable.of(()))
            self.ranges = ranges.astype(np.uint16)
            self.widths = usable_widths(network).astype(np.int32)
            whole, cuts = (_on_slots(network, x, ranges, erlangs) for x in np.split(member, [1]))
            too_far, self._serve = share_out_of_reach(network, ranges), _serve_slots
        else:
            shares = member @ (network.weights / network.weights.sum())
            whole, cuts = (_on_wavelengths(x, erlangs) for x in np.split(shares, [1]))
            too_far, self._serve = 0.0, _serve_wavelengths
        slack = (channels - cuts.mean) / cuts.deviation
        bound = np.multiply(cuts.shares, cuts.blocking(channels.astype(float))).max()
        targets = np.geomspace(np.clip(bound / 2, _LEAST, _MOST / 4), _MOST, _RUNGS)
        ladders = (
            _ladder(erlangs, whole, np.zeros(1), targets),
            _ladder(erlangs, cuts, _TILT * (slack - slack.min()), targets),
        )
        self.means = tuple(x + too_far for _, means in ladders for x in means.tolist())
        sizes = np.hstack([sizes for sizes, _ in ladders])
        self.free = np.pad(sizes, ((0, 0), (0, LANES - len(member))))
        self.lanes = (1 << np.arange(len(member))) @ member
        # Those in progress are a Poisson number, which never comes near this.
        self.spare_count = calls = int(erlangs + 15 * math.sqrt(erlangs)) + 100
        self.spare = np.arange(calls, dtype=np.int32)
        self.held = np.zeros(calls * network.classes.slotted, dtype=np.int32)
        self.taken = np.zeros((calls, _RUNGS), dtype=np.uint16)
        self.lost = counted.by_bin(2 * _RUNGS, dtype=np.int32)
        self._departures, self._counted = Departures(calls), counted

    def warm(self, block: Block) -> None:
        self.count(block)
        self.lost[:] = 0

    def count(self, block: Block) -> None:
        self._departures.make_room(block)
        before, shift = self._counted.requests, self._counted.bin_size.bit_length() - 1
        self._serve(self, block, self._departures, before, shift)

    def annotate(self, bins: Bins) -> Bins:
        if not bins.steady:
            return bins
        return replace(bins, shadows=Packed.of(self.lost[: len(bins.blocked)]), means=self.means)


def _crossing(
    network: Network, sides: NDArray[np.bool_], ends: NDArray[np.int64]
) -> NDArray[np.bool_]:
    """Which links or pairs lead out of each side."""
    start, end = sides[:, ends[:, 0]], sides[:, ends[:, 1]]
    return np.asarray(start != end if network.bidirectional else start & ~end)


@dataclass(frozen=True)
class _Traffic:
    """What some lanes are offered."""

    shares: Floats  # of all requests
    mean: Floats  # of the channels that would be busy if none were lost
    deviation: Floats
    blocking: Callable[[Floats], Floats]  # of each lane, from a size for each


def _on_wavelengths(shares: Floats, erlangs: float) -> _Traffic:
    loads = erlangs * shares
    return _Traffic(shares, loads, np.sqrt(loads), lambda sizes: erlang_b(loads, sizes))


def _on_slots(
    network: Network, member: NDArray[np.bool_], ranges: NDArray[np.int64], erlangs: float
) -> _Traffic:
    """``member`` says which pairs each lane has. Requests out of reach are left out."""
    widths, weights = usable_widths(network), network.weights / network.weights.sum()
    by_range = [np.bincount(ranges, weights * pairs, widths.shape[1]) for pairs in member]
    kinds = [np.outer(network.classes.shares, x).ravel() for x in by_range]
    offered = erlangs * np.array([np.bincount(widths.ravel(), x, 2)[1:] for x in kinds])
    slots, loads = np.arange(1, offered.shape[1] + 1), offered.sum(axis=1)
    mean, deviation = offered @ slots, np.sqrt(offered @ slots**2) + 1e-9
    # The losses underflow to nothing near this size, so it stands for any larger one.
    most = int((mean + _FAR * deviation).max()) + 40 * len(slots)
    table = np.array([lost_erlangs(x, most) for x in offered]) / np.maximum(loads, 1e-300)[:, None]

    def blocking(sizes: Floats) -> Floats:
        return np.asarray(table[np.arange(len(table)), np.minimum(sizes, most).astype(int)])

    return _Traffic(loads / erlangs, mean, deviation, blocking)


def _ladder(
    erlangs: float, lanes: _Traffic, slack: Floats, targets: Floats
) -> tuple[Floats, Floats]:
    """Sizes for some lanes at which together they lose about each target, and what they do lose."""
    # In standard deviations of the traffic.
    low, high = np.full(len(targets), -math.sqrt(erlangs) - 1), np.full(len(targets), _FAR)
    for _ in range(18):
        middle = (low + high) / 2
        sizes = np.maximum(1, np.rint(lanes.mean + (middle[:, None] + slack) * lanes.deviation))
        means = lanes.blocking(sizes) @ lanes.shares
        low, high = np.where(means > targets, (middle, high), (low, middle))
    return sizes, means


@kernel
def _serve_wavelengths(
    shadows: Shadows, block: Block, departures: Departures, counted: int, shift: int
) -> None:
    _serve(shadows, block, departures, counted, shift, False)


@kernel
def _serve_slots(
    shadows: Shadows, block: Block, departures: Departures, counted: int, shift: int
) -> None:
    _serve(shadows, block, departures, counted, shift, True)


@inline
def _serve(
    shadows: Shadows, block: Block, departures: Departures, counted: int, shift: int, slotted: bool
) -> None:
    """``slotted`` is a constant in each kernel, so wavelengths pay nothing for slots."""
    open_calendar(departures, block)
    free, taken, spares = shadows.free, shadows.taken, shadows.spare_count
    for index in range(len(block.times)):
        call = departures.before[index]
        while call != NONE:
            width = shadows.held[np.uint32(call)] if slotted else np.int32(1)
            for rung in range(_RUNGS):
                ending = where(taken[np.uint32(call), rung], filled(width), 0)
                store(free, rung, 0, load(free, rung, 0) + ending)
            shadows.spare[spares], spares = call, spares + 1
            call = departures.behind[call]
        spares -= 1
        call, wanted = shadows.spare[spares], shadows.lanes[block.pairs[index]]
        row = np.uint32(min((counted + index) >> shift, len(shadows.lost) - 1))
        width = np.int32(1)
        if slotted:
            kind = block.classes[index] if len(block.classes) else np.uint32(0)
            width = shadows.widths[kind, shadows.ranges[block.pairs[index]]]
            shadows.held[np.uint32(call)] = width
            if width == 0:
                wanted = np.uint16(0)
                for column in range(2 * _RUNGS):
                    shadows.lost[row, column] += 1
        for rung in range(_RUNGS):
            idle = load(free, rung, 0)
            taken[np.uint32(call), rung] = carried = wanted & (idle > width - 1)
            store(free, rung, 0, idle - where(carried, filled(width), 0))
            shadows.lost[row, rung] += (wanted ^ carried) & 1
            shadows.lost[row, _RUNGS + rung] += count_bits((wanted ^ carried) >> 1)
        schedule(departures, block, call, block.times[index] + block.holdings[index])
    shadows.spare_count = spares
