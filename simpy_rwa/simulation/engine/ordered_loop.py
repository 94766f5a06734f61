"""The compiled engine's ordered loop, for runs that need the lightpath register.

It releases lightpaths in the order of their ends, which matters when links fail.
"""

from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.jit.compile import inline, kernel
from simpy_rwa.jit.shared import Shared, array, integer, part
from simpy_rwa.network.channels import NONE
from simpy_rwa.simulation.engine.departures import Departures, open_calendar, schedule
from simpy_rwa.simulation.engine.lightpaths import Lightpaths, set_up, tear_down
from simpy_rwa.simulation.failures.outages import Changes
from simpy_rwa.simulation.failures.recovery import apply_change
from simpy_rwa.simulation.traffic.requests import Block


class Agenda(Shared):
    """The departures before each arrival, which a binary heap then puts in order.

    That is by when they end and then by age, as in SimPy.
    """

    lightpaths: Lightpaths = part(Lightpaths)
    departures: Departures = part(Departures)
    heap: NDArray[np.int32] = array(np.int32)  # of entries
    size: int = integer()
    block: Block = part(Block)  # being served
    changes: Changes = part(Changes)  # that come with it
    applied: int = integer()  # how many of those are past

    def __init__(self, lightpaths: Lightpaths) -> None:
        super().__init__()
        self.lightpaths, self.departures = lightpaths, Departures(0)
        self._no_changes = Changes((), (), ())

    def open(self, block: Block) -> None:
        self.block, self.changes, self.applied = block, block.changes or self._no_changes, 0
        self.lightpaths.make_room(len(block.times))
        departures, ends = self.departures, self.lightpaths.ends
        if departures.ends is not ends:
            departures.enlarge(("behind", "later"), len(ends), departures.later_count)
            departures.ends, self.heap = ends, np.zeros(len(ends), dtype=np.int32)
        departures.make_room(block)
        _open(self)


def run_ordered(lightpaths: Lightpaths, blocks: Iterable[Block], check: Callable[[], None]) -> None:
    agenda = Agenda(lightpaths)
    for block in blocks:
        agenda.open(block)
        serve_block(agenda)
        check()


@kernel
def _open(agenda: Agenda) -> None:
    open_calendar(agenda.departures, agenda.block)


@kernel
def serve_block(agenda: Agenda) -> None:
    for index in range(len(agenda.block.times)):
        advance(agenda, index)
        enter(agenda, set_up(agenda.lightpaths, agenda.block, index))


@kernel
def advance(agenda: Agenda, index: int) -> None:
    """Do all that happens before a request arrives."""
    changes, arrival = agenda.changes, agenda.block.times[index]
    ends, entry = agenda.lightpaths.ends, agenda.departures.before[index]
    while entry != NONE:
        agenda.size += 1
        _rise(agenda, agenda.size - 1, entry)
        entry = agenda.departures.behind[entry]
    while True:
        changing = agenda.applied < len(changes.times) and changes.times[agenda.applied] <= arrival
        until = changes.times[agenda.applied] if changing else arrival
        while agenda.size and ends[agenda.heap[0]] < until:
            first = _pop(agenda)
            tear_down(agenda.lightpaths, first, ends[first])
        if not changing:
            return
        apply_change(agenda.lightpaths, changes, agenda.applied)
        agenda.applied += 1


@inline
def enter(agenda: Agenda, entry: int) -> None:
    if entry != NONE:
        schedule(agenda.departures, agenda.block, entry, agenda.lightpaths.ends[entry])


@inline
def _is_before(lightpaths: Lightpaths, entry: int, other: int) -> bool:
    if lightpaths.ends[entry] == lightpaths.ends[other]:
        return bool(lightpaths.numbers[entry] < lightpaths.numbers[other])
    return bool(lightpaths.ends[entry] < lightpaths.ends[other])


@inline
def _rise(agenda: Agenda, place: int, entry: int) -> None:
    while place and _is_before(agenda.lightpaths, entry, agenda.heap[(place - 1) >> 1]):
        agenda.heap[place] = agenda.heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    agenda.heap[place] = entry


@inline
def _pop(agenda: Agenda) -> int:
    """The gap sinks to a leaf, and the last entry rises from there, as in ``heapq``."""
    agenda.size -= 1
    heap, place, last = agenda.heap, 0, agenda.size
    first: int = heap[0] + 0  # as int64
    while 2 * place + 1 < last:
        child = 2 * place + 1
        child += _is_before(agenda.lightpaths, heap[child + 1], heap[child])
        heap[place], place = heap[child], child
    if place < last:
        _rise(agenda, place, heap[last])
    return first
