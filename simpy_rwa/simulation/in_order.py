"""The compiled engine for registered lightpaths. Here the order of departures can matter."""

from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.jit.compile import inline, kernel
from simpy_rwa.jit.shared import Shared, array, integer, part
from simpy_rwa.network.channels import NONE
from simpy_rwa.simulation.failures.outages import Changes
from simpy_rwa.simulation.failures.recovery import apply_change
from simpy_rwa.simulation.lightpaths import Lightpaths, set_up, tear_down
from simpy_rwa.simulation.requests import Block


class Agenda(Shared):
    """A binary heap of slots, by when they end and then by age, which is SimPy's order too."""

    lightpaths: Lightpaths = part(Lightpaths)
    ends: NDArray[np.float64] = array(np.float64)
    slots: NDArray[np.int32] = array(np.int32)
    size: int = integer()
    block: Block = part(Block)  # being served
    changes: Changes = part(Changes)  # that come with it
    applied: int = integer()  # how many of those are past

    def __init__(self, lightpaths: Lightpaths) -> None:
        super().__init__()
        self.lightpaths, self.ends, self.slots = lightpaths, np.zeros(0), np.zeros(0, np.int32)
        self._no_changes = Changes((), (), ())

    def open(self, block: Block) -> None:
        self.block, self.changes, self.applied = block, block.changes or self._no_changes, 0
        self.lightpaths.make_room(len(block.times))
        if len(self.ends) < len(self.lightpaths.ends):
            self.enlarge(("ends", "slots"), len(self.lightpaths.ends), self.size)


def run_in_order(
    lightpaths: Lightpaths, blocks: Iterable[Block], check: Callable[[], None]
) -> None:
    agenda = Agenda(lightpaths)
    for block in blocks:
        agenda.open(block)
        serve_block(agenda)
        check()


@kernel
def serve_block(agenda: Agenda) -> None:
    for index in range(len(agenda.block.times)):
        advance(agenda, index)
        enter(agenda, set_up(agenda.lightpaths, agenda.block, index))


@kernel
def advance(agenda: Agenda, index: int) -> None:
    """Do all that happens before a request arrives."""
    changes, arrival = agenda.changes, agenda.block.times[index]
    while True:
        changing = agenda.applied < len(changes.times) and changes.times[agenda.applied] <= arrival
        until = changes.times[agenda.applied] if changing else arrival
        while agenda.size and agenda.ends[0] < until:
            tear_down(agenda.lightpaths, agenda.slots[0] + 0, agenda.ends[0])  # as int64
            _pop(agenda)
        if not changing:
            return
        apply_change(agenda.lightpaths, changes, agenda.applied)
        agenda.applied += 1


@inline
def enter(agenda: Agenda, slot: int) -> None:
    if slot != NONE:
        agenda.size += 1
        _rise(agenda, agenda.size - 1, slot, agenda.lightpaths.ends[slot])


@inline
def _is_before(agenda: Agenda, slot: int, end: float, place: int) -> bool:
    if end == agenda.ends[place]:
        return bool(
            agenda.lightpaths.numbers[slot] < agenda.lightpaths.numbers[agenda.slots[place]]
        )
    return bool(end < agenda.ends[place])


@inline
def _rise(agenda: Agenda, place: int, slot: int, end: float) -> None:
    while place:
        parent = (place - 1) >> 1
        if not _is_before(agenda, slot, end, parent):
            break
        agenda.slots[place], agenda.ends[place] = agenda.slots[parent], agenda.ends[parent]
        place = parent
    agenda.slots[place], agenda.ends[place] = slot, end


@inline
def _pop(agenda: Agenda) -> None:
    """The gap sinks to a leaf, and the last entry rises from there, as in ``heapq``."""
    agenda.size -= 1
    place, last = 0, agenda.size
    while 2 * place + 1 < last:
        child = 2 * place + 1
        child += _is_before(agenda, agenda.slots[child + 1], agenda.ends[child + 1], child)
        agenda.slots[place], agenda.ends[place] = agenda.slots[child], agenda.ends[child]
        place = child
    if place < last:
        _rise(agenda, place, agenda.slots[last], agenda.ends[last])
