"""How much of each link, and of the whole network, is in use."""

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.network.channels import Channels
from simpy_rwa.packed import Packed
from simpy_rwa.simulation.point import Point
from simpy_rwa.simulation.recorders.recorder import Counted, Fields, Recorder
from simpy_rwa.statistics.intervals import Bins

_STRETCHES = 128  # of a link's spectrum: enough for a picture in a terminal


class LinkUse(Recorder):
    def __init__(self, point: Point, counted: Counted, channels: Channels) -> None:
        self._point, self._counted, self._channels = point, counted, channels
        self._used_at_start = channels.time_used(0.0)

    def start(self) -> None:
        self._used_at_start = self._channels.time_used(self._counted.start)

    def findings(self, bins: Bins) -> Fields:
        shares = self.shares()
        utilisation = float(np.average(shares[0], weights=self._point.network.fibers))
        return {"utilisation": utilisation, "links": Packed.of(shares)}

    def glimpse(self, bins: Bins) -> Fields:
        network, slots = self._point.network, self._point.network.wavelengths
        edges = np.linspace(0, slots, min(slots, _STRETCHES) + 1).astype(int)
        idle = np.add.reduceat(self._channels.idle[:, :slots], edges[:-1], axis=1, dtype=np.int32)
        busy = 1 - idle / np.outer(network.fibers, np.diff(edges))
        return {
            "use": Packed.of(self.shares()[0] if bins.requests else self._in_use()),
            "spectrum": Packed.of(np.ceil(255 * busy).astype(np.uint8)),
            "failed": tuple(np.flatnonzero(self._channels.failed).tolist()),
        }

    def shares(self) -> NDArray[np.float64]:
        """By link: the mean share of its channels in use, and of the time that it was full."""
        start, now = self._counted.start, self._counted.now
        if now == start:  # a single request
            return np.array([self._in_use(), self._in_use() == 1])
        used = self._channels.time_used(now) - self._used_at_start
        return (used / (now - start)).round(9).clip(0, 1)

    def _in_use(self) -> NDArray[np.float64]:
        network = self._point.network
        return self._channels.used() / (network.fibers * network.wavelengths)
