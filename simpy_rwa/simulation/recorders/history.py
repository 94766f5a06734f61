"""A trace that also has backups, failures, repairs, and what those did to each lightpath."""

from collections.abc import Iterator
from typing import TextIO

from simpy_rwa.network.network import Network
from simpy_rwa.network.risks import Risks
from simpy_rwa.simulation.engine.lightpaths import (
    DROPPED,
    MOVED,
    RETURNED,
    SET_UP,
    TOOK_OTHER_WAY,
    WENT_DOWN,
    Lightpaths,
)
from simpy_rwa.simulation.recorders.trace import Line, Trace
from simpy_rwa.simulation.traffic.requests import Block

_EVENTS = {
    MOVED: "move",
    DROPPED: "drop",
    TOOK_OTHER_WAY: "move",
    WENT_DOWN: "down",
    RETURNED: "return",
}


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
        changes = block.changes
        for i, time in enumerate(changes.times.tolist() if changes else ()):
            event = "failure" if changes.fails[i] else "repair"
            yield {"time": time, "event": event, **self._risk(int(changes.risks[i]))}

    def _risk(self, risk: int) -> Line:
        network, risks = self._network, Risks(self._network)
        spans = list(risks.spans_of(risk))
        links, lines = (
            network.named(network.spans[spans]),
            [network.span_lines[x] or 1 for x in spans],
        )
        if risk in risks.links:
            return {"link": links[0], "line": lines[0]} if self._parallel else {"link": links[0]}
        found: Line = {"links": links, "lines": lines} if self._parallel else {"links": links}
        if risk in risks.groups:
            return {"risk": risks.label(risk), **found}
        return {"node": network.nodes[risk - risks.nodes.start], **found}

    def _hear(self, news: int, entry: int) -> None:
        lightpaths = self._lightpaths
        number, source = int(lightpaths.numbers[entry]), self._pairs[lightpaths.pairs[entry]][0]
        if news == SET_UP and lightpaths.protects and lightpaths.backups.hops[entry]:
            backup = lightpaths.backups.chain(entry), bool(lightpaths.backups.is_shared[entry])
            self._backups[number] = self._held(source, *backup)
        elif event := _EVENTS.get(news):
            line = {"time": lightpaths.state.time, "event": event, "request": number}
            way = self._held(source, *lightpaths.way(entry)) if event == "move" else {}
            self._recoveries.append(line | way)

    def _held(self, source: int, chain: list[int], pooled: bool) -> Line:
        if pooled:  # on any of the pool's fibers
            return self._lightpath(source, chain, [1] * len(chain)) | {"fibers": None}
        return self._lightpath(source, chain, self._channels.widths(chain))
