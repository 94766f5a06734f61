"""The arrivals of each SimPy source, taken from the one stream of requests."""

from collections import defaultdict, deque
from collections.abc import Iterable
from itertools import count, repeat

import simpy

from simpy_rwa.simulation.events import Arrival, Process, trigger_after
from simpy_rwa.simulation.traffic.requests import Block


class Arrivals:
    """Hands each pair its own requests. The process ``finished`` ends with the last of all."""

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
            fields = zip(block.holdings.tolist(), repeat(block), count())
            arrivals = map(tuple.__new__, repeat(Arrival), fields)  # Arrival(*each), but faster
            timed = zip(block.times.tolist(), arrivals, strict=True)
            for pair, request in zip(block.pairs.tolist(), timed, strict=True):
                self._dealt[pair].append(request)
            for pair in self._waiting.keys() & set(block.pairs.tolist()):
                time, arrival = self._dealt[pair].popleft()
                trigger_after(self._waiting.pop(pair), time - self._env.now, arrival)
            yield self._env.timeout(float(block.times[-1]) - self._env.now)
            yield self._env.timeout(0)  # behind the last arrival, which is due at this same time
