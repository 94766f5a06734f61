"""Which requests were blocked and why: counts by pair, by distance and by cause."""

import math

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.jit.compile import kernel
from simpy_rwa.jit.shared import Shared, array, integer
from simpy_rwa.packed import Packed
from simpy_rwa.simulation.point import CAUSES, Point
from simpy_rwa.simulation.recorders.recorder import Fields, Recorder, merge_halves
from simpy_rwa.simulation.traffic.requests import Block
from simpy_rwa.statistics.intervals import SOUND_RUN, Bins, group_intervals

_BATCHES = 32


class Tally(Shared, Recorder):
    """Counts requests by group: first each pair, then all pairs that are equally far apart."""

    offered: NDArray[np.int32] = array(np.int32, 2)  # by batch and group
    blocked: NDArray[np.int32] = array(np.int32, 2)
    by_distance: NDArray[np.uint32] = array(np.uint32)  # each pair's other group
    causes: NDArray[np.int64] = array(np.int64)
    hops: int = integer()  # of all the lightpaths set up

    def __init__(self, point: Point) -> None:
        super().__init__()
        network = point.network
        self.by_distance = (len(network.pairs) + network.pair_hops).astype(np.uint32)
        shares = network.weights / network.weights.sum()
        self._loads = point.load * np.append(shares, np.bincount(network.pair_hops, shares))
        self.offered = np.zeros((_BATCHES, len(self._loads)), dtype=np.int32)
        self.blocked = np.zeros((_BATCHES, len(self._loads)), dtype=np.int32)
        self.causes = np.zeros(len(CAUSES), dtype=np.int64)
        self._outage = point.outage
        least = min(point.requests, SOUND_RUN * point.load if point.precision else math.inf)
        self._size, self._counted = math.ceil(least / _BATCHES), 0

    def count(self, block: Block) -> None:
        start = 0
        while start < len(block.times):
            if self._counted == _BATCHES * self._size:
                merge_halves(self.offered)
                merge_halves(self.blocked)
                self._size *= 2
            batch, used = divmod(self._counted, self._size)
            end = min(len(block.times), start + self._size - used)
            _count(self, block, batch, start, end)
            self._counted, start = self._counted + end - start, end

    def findings(self, bins: Bins) -> Fields:
        groups, pairs = self._groups(), len(self.by_distance)
        carried = bins.requests - sum(bins.blocked)
        return {
            "mean_hops": self.hops / carried if carried else None,
            "causes": tuple(self.causes.tolist()),
            "pairs": Packed.of(groups[:, :pairs]),
            "distances": Packed.of(groups[:, pairs:]),
        }

    def _groups(self) -> NDArray[np.float64]:
        """For each group: its requests, those blocked, and the ends of its blocking's interval."""
        offered, blocked = self._used()
        totals = (counts.sum(axis=0, dtype=np.int32) for counts in (offered, blocked))
        low, high = group_intervals(blocked, offered, self._loads, self._outage)
        # Rounded outwards, since more digits would mean nothing and double the size of the tables.
        scale = 10 ** (3 - np.floor(np.log10(high)))
        return np.array([*totals, np.floor(low * scale) / scale, np.ceil(high * scale) / scale])

    def _used(self) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        batches = -(-self._counted // self._size)
        return self.offered[:batches], self.blocked[:batches]


@kernel
def _count(tally: Tally, block: Block, batch: int, start: int, end: int) -> None:
    hops = 0
    for index in range(start, end):
        pair = block.pairs[index]
        tally.offered[batch, pair] += 1
        tally.offered[batch, tally.by_distance[pair]] += 1
        hops += block.hops[index]
        if block.hops[index] == 0:
            tally.blocked[batch, pair] += 1
            tally.blocked[batch, tally.by_distance[pair]] += 1
            tally.causes[block.causes[index]] += 1
    tally.hops += hops
