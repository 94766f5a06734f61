"""How much of each link, and of the whole network, is in use."""

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.network.channels import Channels
from simpy_rwa.packed import Packed
from simpy_rwa.simulation.point import Point
from simpy_rwa.simulation.recorders.recorder import Counted, Fields, Recorder, largest
from simpy_rwa.simulation.traffic.requests import Block
from simpy_rwa.statistics.intervals import Bins


class LinkUse(Recorder):
    def __init__(self, point: Point, counted: Counted, channels: Channels) -> None:
        self._point, self._counted, self._channels = point, counted, channels
        self._used_at_start = channels.time_used(0.0)
        self._found_in_use = 0  # channels, summed over the arrivals

    def start(self) -> None:
        self._used_at_start = self._channels.time_used(self._counted.start)

    def count(self, block: Block) -> None:
        self._found_in_use += int(block.found_in_use.sum())

    def findings(self, bins: Bins) -> Fields:
        network, shares = self._point.network, self.shares()
        if self._point.replay:
            utilisation = float(np.average(shares[0], weights=network.fibers))
        else:  # Poisson arrivals see time averages
            utilisation = self._found_in_use / bins.requests / network.channels
        return {"utilisation": utilisation, "links": Packed.of(shares)}

    def glimpse(self, bins: Bins) -> Fields:
        return {"fullest_links": largest(self._in_use())}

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
