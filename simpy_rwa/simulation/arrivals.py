"""The shared stream of requests, as each SimPy source sees it: its own next arrival."""

from collections import defaultdict, deque
from collections.abc import Generator, Iterable
from itertools import count, repeat
from typing import Any, NamedTuple

import simpy

from simpy_rwa.simulation.requests import Block

Process = Generator[simpy.Event, Any, None]


class Arrival(NamedTuple):
    time: float
    holding: float
    block: Block
    place: int  # in the block


class Arrivals:
    """Deals each pair its requests, a block at a time. ``finished`` ends with the last of them."""

    def __init__(self, env: simpy.Environment, blocks: Iterable[Block]) -> None:
        self._env = env
        self._dealt: dict[int, deque[Arrival]] = defaultdict(deque)
        self._waiting: dict[int, simpy.Event] = {}  # sources with nothing left in this block
        self.finished = env.process(self._deal(blocks))

    def next(self, pair: int) -> simpy.Event:
        """An event that happens when the pair's next request arrives, and has it as its value."""
        event = simpy.Event(self._env)
        if own := self._dealt[pair]:
            self._schedule(event, own.popleft())
        else:
            self._waiting[pair] = event
        return event

    def _schedule(self, event: simpy.Event, arrival: Arrival) -> None:
        event._ok, event._value = True, arrival  # as a Timeout does
        self._env.schedule(event, delay=arrival.time - self._env.now)

    def _deal(self, blocks: Iterable[Block]) -> Process:
        for block in blocks:
            arrivals = map(
                Arrival, block.times.tolist(), block.holdings.tolist(), repeat(block), count()
            )
            for pair, arrival in zip(block.pairs.tolist(), arrivals, strict=False):
                if pair in self._waiting:
                    self._schedule(self._waiting.pop(pair), arrival)
                else:
                    self._dealt[pair].append(arrival)
            yield self._env.timeout(float(block.times[-1]) - self._env.now)
            yield self._env.timeout(0)  # behind the last arrival, which is due at this same time
