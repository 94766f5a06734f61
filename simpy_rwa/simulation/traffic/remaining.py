"""A stream of requests, less those of some pairs."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.packed import Packed
from simpy_rwa.simulation.traffic.requests import Block, Stream

_DRAWN = 4096  # requests at a time, at least


class Remaining:
    """The other pairs keep the very requests that they have in the whole stream.

    ``left_out`` has a flag for each pair. Some pair with traffic must remain.
    """

    def __init__(self, requests: Stream, left_out: Packed) -> None:
        self._requests, self._kept = requests, ~left_out.unpack()
        self.tick, self.step = requests.tick, requests.step
        self._ahead = self._draw(0)  # drawn, and not yet taken
        self._fill(1)

    @property
    def next_time(self) -> float:
        return float(self._ahead[0][0])

    def take(self, count: int, traced_hops: int = 0, before: float = math.inf) -> Block:
        self._fill(count + 1)
        count = min(count, int(np.searchsorted(self._ahead[0], before)))
        times, holdings, pairs, classes = (column[:count] for column in self._ahead)
        self._ahead = [column[count:] for column in self._ahead]
        return Block(times, holdings, pairs, traced_hops, classes)

    def _fill(self, count: int) -> None:
        while len(self._ahead[0]) < count:
            self._ahead = list(
                map(np.concatenate, zip(self._ahead, self._draw(count), strict=True))
            )

    def _draw(self, count: int) -> list[NDArray[Any]]:
        block = self._requests.take(max(count, _DRAWN))
        kept = self._kept[block.pairs]
        columns = block.times, block.holdings, block.pairs, block.classes
        return [column[kept] if len(column) else column for column in columns]
