"""Requests from a file, in place of the Poisson stream.

Times keep the file's unit. They are put on a binary grid a few bits coarser than a float, so that
sums are exact. Requests at one time are moved a step apart, in the file's order, and departures are
moved a step and a half earlier: they come first where, but for rounding, they tie with an arrival.
"""

import math

import numpy as np

from simpy_rwa.errors import RwaError
from simpy_rwa.network.network import Network
from simpy_rwa.readers.requests.spool import read_spool
from simpy_rwa.simulation.traffic.request_file import Replay
from simpy_rwa.simulation.traffic.requests import Block


class Replayed:
    """``tick`` is that of the Poisson stream, which failures keep to so that they fall alike."""

    def __init__(self, replay: Replay, network: Network, tick: float) -> None:
        self._replay, self._read = replay, 0
        self.step = replay.step
        self.tick = max(tick * 2.0 ** round(math.log2(replay.unit)), self.step)
        self._latest = -1.0  # in steps
        self._pair_of = np.zeros((len(network.nodes), len(network.nodes)), dtype=np.uint32)
        self._pair_of[*network.pairs.T[::-1]] = np.arange(len(network.pairs))
        self._pair_of[*network.pairs.T] = np.arange(len(network.pairs))
        self._class_of = np.array(replay.classes) if len(network.classes) > 1 else None
        self.next_time = replay.on_grid(replay.first)

    def take(self, count: int, traced_hops: int = 0, before: float = math.inf) -> Block:
        try:
            rows = read_spool(self._replay.spool, self._read, count + 1, bool(self._replay.classes))
        except (OSError, ValueError):
            raise RwaError(f"{self._replay.spool} was removed during the run. Run again.") from None
        places = np.arange(len(rows))
        steps = np.maximum(np.rint(rows["time"] / self.step) - places, self._latest + 1)
        steps = np.maximum.accumulate(steps) + places
        times = steps * self.step
        ends = (np.rint((rows["time"] + rows["holding"]) / self.step) - 1.5) * self.step
        holdings = np.maximum(ends - times, self.step / 2)
        count = min(count, int(np.searchsorted(times, before)))
        self._read, self._latest = self._read + count, steps[count - 1]
        self.next_time = float(times[count] if count < len(rows) else times[-1])
        pairs = self._pair_of[rows["source"][:count], rows["destination"][:count]]
        classes = () if self._class_of is None else self._class_of[rows["kind"][:count]]
        return Block(times[:count], holdings[:count], pairs, traced_hops, classes)
