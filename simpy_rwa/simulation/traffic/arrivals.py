"""The shared stream of requests, as each SimPy source sees it: its own next arrival."""

from collections import defaultdict, deque
from collections.abc import Generator, Iterable
from itertools import count, repeat
from typing import Any

import simpy

from simpy_rwa.simulation.traffic.requests import Block

Process = Generator[simpy.Event, Any, None]
Arrival = tuple[Block, int, float]  # the request, as a place in its block; and its holding time


class Arrivals:
    """Deals each pair its requests, a block at a time. ``finished`` ends with the last of them."""

    def __init__(self, env: simpy.Environment, blocks: Iterable[Block]) -> None:
        self._env = env
        self._dealt: dict[int, deque[tuple[float, Arrival]]] = defaultdict(deque)
        self._waiting: dict[int, simpy.Event] = {}  # sources with nothing left in this block
        self.finished = env.process(self._deal(blocks))

    def next(self, pair: int) -> simpy.Event:
        """An event that happens when the pair's next request arrives, and has it as its value."""
        if own := self._dealt[pair]:
            time, arrival = own.popleft()
            return simpy.Timeout(self._env, time - self._env.now, arrival)
        return self._waiting.setdefault(pair, simpy.Event(self._env))

    def _deal(self, blocks: Iterable[Block]) -> Process:
        for block in blocks:
            arrivals = zip(repeat(block), count(), block.holdings.tolist())
            timed = zip(block.times.tolist(), arrivals, strict=True)
            for pair, request in zip(block.pairs.tolist(), timed, strict=True):
                self._dealt[pair].append(request)
            for pair in self._waiting.keys() & set(block.pairs.tolist()):
                event, (time, arrival) = self._waiting.pop(pair), self._dealt[pair].popleft()
                event._ok, event._value = True, arrival  # as a Timeout does
                self._env.schedule(event, delay=time - self._env.now)
            yield self._env.timeout(float(block.times[-1]) - self._env.now)
            yield self._env.timeout(0)  # behind the last arrival, which is due at this same time
