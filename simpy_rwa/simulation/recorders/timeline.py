"""Blocking over time, for a run that may have no steady state."""

import math

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.packed import Packed
from simpy_rwa.simulation.recorders.recorder import Fields, Recorder
from simpy_rwa.simulation.traffic.requests import Block
from simpy_rwa.statistics.intervals import Bins

_PERIODS = 100


class Timeline(Recorder):
    """Counts in equal periods, of a round length, from the end of the warm-up."""

    def __init__(self, start: float, duration: float) -> None:
        unit = 10.0 ** math.floor(math.log10(duration / _PERIODS))
        self._length = next(
            x * unit for x in (1, 2, 5, 10) if x * unit * _PERIODS >= duration * 0.99
        )
        self._start, self._end = start, start
        self._first = math.floor(start / self._length)
        self._counts = np.zeros((3, 0))  # requests, blocked, dropped

    def count(self, block: Block) -> None:
        periods, self._end = self._periods(block.times), float(block.times[-1])
        self._counts = np.pad(self._counts, ((0, 0), (0, periods[-1] + 1 - self._counts.shape[1])))
        size = self._counts.shape[1]
        self._counts[0] += np.bincount(periods, minlength=size)
        self._counts[1] += np.bincount(periods[block.hops == 0], minlength=size)
        if changes := block.changes:
            self._counts[2] += np.bincount(self._periods(changes.times), changes.dropped, size)

    def findings(self, bins: Bins) -> Fields:
        """The start, end, requests, blocked and dropped of each period."""
        edges = (self._first + np.arange(self._counts.shape[1] + 1)) * self._length
        edges = edges.clip(self._start, self._end)
        return {"timeline": Packed.of(np.vstack([edges[:-1], edges[1:], self._counts]).T)}

    def _periods(self, times: NDArray[np.float64]) -> NDArray[np.int64]:
        return np.maximum(np.floor(times / self._length).astype(np.int64) - self._first, 0)
