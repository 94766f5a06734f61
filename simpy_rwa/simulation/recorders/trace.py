"""The trace: a line of JSON for every request."""

import json
from collections.abc import Iterator
from typing import Any, TextIO

import numpy as np

from simpy_rwa.network.channels import Channels
from simpy_rwa.network.network import Network
from simpy_rwa.simulation.recorders.recorder import Recorder
from simpy_rwa.simulation.traffic.requests import Block

Line = dict[str, Any]


class Trace(Recorder):
    def __init__(self, file: TextIO, network: Network, channels: Channels) -> None:
        self._file, self._network, self._channels = file, network, channels
        self._pairs, self._parallel = network.pairs.tolist(), network.lines.any()

    def warm(self, block: Block) -> None:
        self._write(block, counted=False)

    def count(self, block: Block) -> None:
        self._write(block, counted=True)

    def _write(self, block: Block, counted: bool) -> None:
        for line in self._lines(block, counted):
            self._file.write(json.dumps(line, ensure_ascii=False) + "\n")

    def _lines(self, block: Block, counted: bool) -> Iterator[Line]:
        names = self._network.nodes
        classes = self._network.classes
        kinds = block.classes if len(block.classes) else np.zeros(len(block.times), dtype=int)
        columns = (
            block.times,
            block.holdings,
            block.pairs,
            kinds,
            block.hops,
            block.channels,
            block.sizes,
        )
        rows = zip(*(column.tolist() for column in columns), strict=True)
        for time, holding, pair, kind, hops, chain, sizes in rows:
            source, destination = self._pairs[pair]
            yield {
                "time": time,
                "holding": holding,
                "source": names[source],
                "destination": names[destination],
                **self._lightpath(source, chain[:hops], sizes[:hops]),
                "counted": counted,
                **({"class": classes.members[kind].name} if classes.stated else {}),
            }

    def _lightpath(self, source: int, chain: list[int], sizes: list[int]) -> Line:
        links, fibers, wavelengths = self._channels.describe(chain)
        fields: Line = {
            "route": self._network.names_along(source, links) if chain else None,
            "wavelength": wavelengths[0] if chain else None,
            "fibers": fibers or None,
        }
        if self._parallel:
            fields["lines"] = (self._network.lines[links] + 1).tolist() or None
        if self._network.converters:
            fields["wavelengths"] = wavelengths or None
        if self._network.classes.stated:
            fields["slots"] = sizes[0] if chain else None
            if self._network.converters:
                fields["widths"] = sizes or None
        return fields
