"""Failures in the SimPy model: one process for each, from the cut to the repair."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

import simpy
from simpy.events import URGENT

from simpy_rwa.simulation.events import Process, trigger_after
from simpy_rwa.simulation.failures.outages import Changes
from simpy_rwa.simulation.traffic.requests import Block

Change = Callable[[Changes, int], None]  # makes one of some changes take effect


def failure(change: Change, begins: simpy.Event, ends: simpy.Event) -> Process:
    """One risk fails, and is repaired."""
    change(*(yield begins))
    change(*(yield ends))


def starting_failures(
    env: simpy.Environment, change: Change, blocks: Iterable[Block]
) -> Iterator[Block]:
    """Pass blocks of requests on, and start a process for each failure that comes with them."""
    repairs: dict[int, list[simpy.Event]] = defaultdict(list)
    for block in blocks:
        changes = block.changes
        for index, risk in enumerate(changes.risks.tolist() if changes else ()):
            if changes.fails[index]:
                repairs[risk].append(env.event())
                env.process(failure(change, event := env.event(), repairs[risk][-1]))
            else:
                event = repairs[risk].pop()
            trigger_after(event, float(changes.times[index]) - env.now, (changes, index), URGENT)
        yield block
