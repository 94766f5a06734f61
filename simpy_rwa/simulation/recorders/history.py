"""A trace that also has backups, failures, repairs, moves and drops."""

from collections.abc import Iterator
from typing import TextIO

from simpy_rwa.network.network import Network
from simpy_rwa.simulation.engine.lightpaths import DROPPED, MOVED, SET_UP, Lightpaths
from simpy_rwa.simulation.recorders.trace import Line, Trace
from simpy_rwa.simulation.traffic.requests import Block


class History(Trace):
    def __init__(self, file: TextIO, network: Network, lightpaths: Lightpaths) -> None:
        super().__init__(file, network, lightpaths.state.channels)
        self._lightpaths, self._requests = lightpaths, 0
        self._backups: dict[int, Line] = {}  # by request, until its block is written
        self._recoveries: list[Line] = []
        lightpaths.listen(self._hear)

    def _lines(self, block: Block, counted: bool) -> Iterator[Line]:
        lines = [*self._changes(block), *self._recoveries]
        lines = [line | {"counted": counted} for line in lines]
        self._recoveries.clear()
        for line in super()._lines(block, counted):
            line["request"] = self._requests
            if self._lightpaths.protects:
                line["backup"] = self._backups.pop(self._requests, None)
            lines.append(line)
            self._requests += 1
        # The sort is stable, so at one time they stay in this order, which is how they happened.
        yield from sorted(lines, key=lambda line: line["time"])

    def _changes(self, block: Block) -> Iterator[Line]:
        changes, network = block.changes, self._network
        for i, time in enumerate(changes.times.tolist() if changes else ()):
            link = [network.nodes[node] for node in network.spans[changes.spans[i]]]
            yield {"time": time, "event": "failure" if changes.fails[i] else "repair", "link": link}

    def _hear(self, news: int, entry: int) -> None:
        lightpaths = self._lightpaths
        number, source = int(lightpaths.numbers[entry]), self._pairs[lightpaths.pairs[entry]][0]
        if news == SET_UP and lightpaths.protects and lightpaths.backups.hops[entry]:
            self._backups[number] = self._backup(source, entry)
        elif news in (MOVED, DROPPED):
            event = "move" if news == MOVED else "drop"
            line = {"time": lightpaths.state.time, "event": event, "request": number}
            chain = self._channels.chain(int(lightpaths.working[entry]))
            self._recoveries.append(line | self._held(source, chain) if chain else line)

    def _backup(self, source: int, entry: int) -> Line:
        backups, channels = self._lightpaths.backups, self._channels
        if not backups.is_shared[entry]:
            return self._held(source, channels.chain(int(backups.chains[entry])))
        chain = backups.cells[entry, : backups.hops[entry]] << channels.fiber_bits
        line = self._lightpath(source, chain.tolist(), [1] * len(chain))
        return line | {"fibers": None}  # any of the pool's

    def _held(self, source: int, chain: list[int]) -> Line:
        return self._lightpath(source, chain, self._channels.widths(chain))
