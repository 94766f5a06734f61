"""Blocking for each class of requests, and blocking of bandwidth."""

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.jit.compile import kernel
from simpy_rwa.network.channels import Channels
from simpy_rwa.packed import Packed
from simpy_rwa.simulation.failures.outages import Changes
from simpy_rwa.simulation.findings import ByClass
from simpy_rwa.simulation.point import Point
from simpy_rwa.simulation.recorders.drops import Drops
from simpy_rwa.simulation.recorders.recorder import Counted, Fields, Recorder
from simpy_rwa.simulation.traffic.requests import Block
from simpy_rwa.statistics.intervals import Bins, Estimate, estimate, estimates_by_group, weighted


class ClassTally(Recorder):
    def __init__(self, point: Point, counted: Counted, drops: Drops | None) -> None:
        self._point, self._counted, self._drops = point, counted, drops
        self._classes = classes = point.network.classes
        self._offered, self._blocked, self._dropped = (counted.by_bin(len(classes)) for _ in "abc")
        self._hit = np.zeros(len(classes), dtype=np.int64)

    def count(self, block: Block) -> None:
        shift = self._counted.bin_size.bit_length() - 1
        _count(block, self._offered, self._blocked, self._counted.requests, shift)
        if changes := block.changes:
            self._add(changes, self._counted.bin_of(np.searchsorted(block.times, changes.times)))

    def user_failure(self, changes: Changes, counted: bool) -> None:
        if counted:
            self._add(changes, np.zeros(len(changes.times), dtype=np.int64))

    def findings(self, bins: Bins) -> Fields:
        if not bins.requests:
            return {}
        point, used = self._point, len(bins.blocked)
        blocked, offered, classes = self._blocked[:used], self._offered[:used], self._classes
        run = bins, point.load, point.memory
        found = ByClass(
            bandwidth=self._bandwidth(bins)[0],
            blocking=estimates_by_group(blocked, offered, point.load * classes.shares, *run),
            requests=tuple(self._offered.sum(axis=0).tolist()),
            blocked=tuple(self._blocked.sum(axis=0).tolist()),
            hit=tuple(self._hit.tolist()),
            dropped=tuple(self._dropped.sum(axis=0).tolist()),
            dropping=self._dropping(bins),
        )
        return {"by_class": found}

    def glimpse(self, bins: Bins) -> Fields:
        return self.findings(bins)

    def measure(self, bins: Bins) -> tuple[Estimate, Bins] | None:
        return self._bandwidth(bins) if self._point.measure == "bandwidth" else None

    def _bandwidth(self, bins: Bins) -> tuple[Estimate, Bins]:
        used = len(bins.blocked)
        own = weighted(self._blocked[:used], self._offered[:used], self._classes.bandwidths, bins)
        return estimate(own, self._point.load, self._point.memory), own

    def _add(self, changes: Changes, bins: NDArray[np.int64]) -> None:
        self._hit += changes.hit_by_class.sum(axis=0)
        np.add.at(self._dropped, bins, changes.dropped_by_class)

    def _dropping(self, bins: Bins) -> tuple[Estimate | None, ...]:
        if not (self._drops and self._drops.applies):
            return ()
        carried = self._offered - self._blocked
        return tuple(
            self._drops.dropping(dropped, set_up, bins, share)
            for dropped, set_up, share in zip(
                self._dropped.T, carried.T, self._classes.shares, strict=True
            )
        )


@kernel
def _count(
    block: Block, offered: NDArray[np.int64], blocked: NDArray[np.int64], before: int, shift: int
) -> None:
    for index in range(len(block.times)):
        row, kind = (before + index) >> shift, block.classes[index] if len(block.classes) else 0
        offered[row, kind] += 1
        blocked[row, kind] += block.hops[index] == 0


class FinalSpectrum(Recorder):
    """Keeps the spectrum as it stands after the last request."""

    def __init__(self, point: Point, channels: Channels) -> None:
        self._network, self._channels = point.network, channels

    def findings(self, bins: Bins) -> Fields:
        idle = self._channels.idle[:, : self._network.wavelengths]
        busy = np.where(self._channels.failed[:, None], -1, self._network.fibers[:, None] - idle)
        return {"spectrum": Packed.of(busy.astype("<i2"))}
