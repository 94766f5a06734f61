"""Shadow systems: plain loss systems that face the same requests as the network.

The traffic across a cut, offered to C channels, has Erlang B's blocking for any holding time, and
blocks in nearly the same bursts as the network. One lane is all the traffic on one link, and the
others are the tightest cuts. How much the network will block is not known beforehand, so each lane
is run at a ladder of sizes.
"""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.jit.compile import kernel
from simpy_rwa.jit.lanes import LANES, count_bits, filled, load, store, where
from simpy_rwa.jit.shared import Shared, array, integer
from simpy_rwa.network.channels import NONE
from simpy_rwa.network.erlang import erlang_b
from simpy_rwa.network.network import Network
from simpy_rwa.packed import Packed
from simpy_rwa.simulation.engine.departures import Departures, open_calendar, schedule
from simpy_rwa.simulation.recorders.recorder import Counted, Recorder
from simpy_rwa.simulation.traffic.requests import Block
from simpy_rwa.statistics.intervals import Bins

Floats = NDArray[np.float64]
_RUNGS = 8
_LEAST, _MOST = 1e-5, 0.5  # the blocking at the ladder's ends
# A looser cut keeps this share of its extra slack: routes tighten it more than the tightest.
_TILT = 0.7
_ONE = np.int32(1)


class Shadows(Shared, Recorder):
    lanes: NDArray[np.uint16] = array(np.uint16)  # of each pair, as bits
    free: NDArray[np.int32] = array(np.int32, 2)  # channels, by rung and lane
    taken: NDArray[np.uint16] = array(np.uint16, 2)  # by call and rung: the lanes that carry it
    spare: NDArray[np.int32] = array(np.int32)  # numbers for calls
    spare_count: int = integer()
    lost: NDArray[np.int32] = array(np.int32, 2)  # by bin: the rungs of all traffic, then the cuts'

    def __init__(
        self, network: Network, sides: NDArray[np.bool_], erlangs: float, counted: Counted
    ) -> None:
        super().__init__()
        crossing = _crossing(network, sides, network.pairs)
        member = np.vstack([np.ones(len(network.pairs), dtype=bool), crossing])
        shares = member @ (network.weights / network.weights.sum())
        channels = _crossing(network, sides, network.ends) @ network.fibers * network.wavelengths
        slack = (channels - erlangs * shares[1:]) / np.sqrt(erlangs * shares[1:])
        bound = (shares[1:] * erlang_b(erlangs * shares[1:], channels)).max()
        targets = np.geomspace(np.clip(bound / 2, _LEAST, _MOST / 4), _MOST, _RUNGS)
        ladders = (
            _ladder(erlangs, shares[:1], np.zeros(1), targets),
            _ladder(erlangs, shares[1:], _TILT * (slack - slack.min()), targets),
        )
        self.means = tuple(x for _, means in ladders for x in means.tolist())
        sizes = np.hstack([sizes for sizes, _ in ladders])
        self.free = np.pad(sizes, ((0, 0), (0, LANES - len(member))))
        self.lanes = (1 << np.arange(len(member))) @ member
        # Those in progress are a Poisson number, which never comes near this.
        self.spare_count = calls = int(erlangs + 15 * math.sqrt(erlangs)) + 100
        self.spare = np.arange(calls, dtype=np.int32)
        self.taken = np.zeros((calls, _RUNGS), dtype=np.uint16)
        self.lost = counted.by_bin(2 * _RUNGS, dtype=np.int32)
        self._departures, self._counted = Departures(calls), counted

    def warm(self, block: Block) -> None:
        self.count(block)
        self.lost[:] = 0

    def count(self, block: Block) -> None:
        self._departures.make_room(block)
        before, shift = self._counted.requests, self._counted.bin_size.bit_length() - 1
        _serve(self, block, self._departures, before, shift)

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


def _ladder(
    erlangs: float, shares: Floats, slack: Floats, targets: Floats
) -> tuple[Floats, Floats]:
    """Sizes for some lanes at which together they lose about each target, and what they do lose."""
    loads = erlangs * shares
    # In standard deviations of the traffic.
    low, high = np.full(len(targets), -math.sqrt(erlangs) - 1), np.full(len(targets), 40.0)
    for _ in range(18):
        middle = (low + high) / 2
        sizes = np.maximum(1, np.rint(loads + (middle[:, None] + slack) * np.sqrt(loads)))
        means = erlang_b(loads, sizes) @ shares
        low, high = np.where(means > targets, (middle, high), (low, middle))
    return sizes, means


@kernel
def _serve(
    shadows: Shadows, block: Block, departures: Departures, counted: int, shift: int
) -> None:
    open_calendar(departures, block)
    free, taken, spares = shadows.free, shadows.taken, shadows.spare_count
    for index in range(len(block.times)):
        call = departures.before[index]
        while call != NONE:
            for rung in range(_RUNGS):
                ending = where(taken[np.uint32(call), rung], filled(_ONE), 0)
                store(free, rung, 0, load(free, rung, 0) + ending)
            shadows.spare[spares], spares = call, spares + 1
            call = departures.behind[call]
        spares -= 1
        call, wanted = shadows.spare[spares], shadows.lanes[block.pairs[index]]
        row = np.uint32(min((counted + index) >> shift, len(shadows.lost) - 1))
        for rung in range(_RUNGS):
            idle = load(free, rung, 0)
            taken[np.uint32(call), rung] = carried = wanted & (idle > 0)
            store(free, rung, 0, idle - where(carried, filled(_ONE), 0))
            shadows.lost[row, rung] += (wanted ^ carried) & 1
            shadows.lost[row, _RUNGS + rung] += count_bits((wanted ^ carried) >> 1)
        schedule(departures, block, call, block.times[index] + block.holdings[index])
    shadows.spare_count = spares
