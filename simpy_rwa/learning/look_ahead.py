"""Fetching the next networks' memory while one is stepped. This only makes a large fleet fast.

Hundreds of networks do not fit in a core's cache, and what a step reads is several pointers deep.
Each stage reads what the stage before it fetched, for a network one place nearer.
"""

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.jit.compile import inline
from simpy_rwa.jit.shared import at, prefetch, prefetch_table
from simpy_rwa.simulation.engine.departures import day_of
from simpy_rwa.simulation.engine.ordered_loop import Agenda

STAGES = 5


@inline
def look_ahead(agendas: NDArray[np.int64], example: Agenda, row: int, place: int) -> None:
    """``place`` is where in its block a network is likely to be."""
    prefetch_table(at(agendas[row + 5], example))

    agenda = at(agendas[row + 4], example)
    prefetch_table(agenda.lightpaths)
    prefetch_table(agenda.block)
    prefetch_table(agenda.changes)
    prefetch_table(agenda.departures)
    prefetch(agenda.heap, 0)

    agenda = at(agendas[row + 3], example)
    lightpaths, block = agenda.lightpaths, agenda.block
    prefetch_table(lightpaths.state)
    _fetch_entry(agenda, lightpaths.vacant)
    prefetch(lightpaths.pairs, lightpaths.vacant)
    prefetch(lightpaths.own, lightpaths.vacant)
    prefetch(lightpaths.numbers, lightpaths.vacant)
    prefetch(lightpaths.older, 0)
    prefetch(agenda.departures.before, place + 1)
    prefetch(block.times, place + 1)
    prefetch(block.holdings, place)
    prefetch(block.pairs, place + 1)
    prefetch(block.hops, place)

    agenda = at(agendas[row + 2], example)
    state, departures = agenda.lightpaths.state, agenda.departures
    prefetch_table(state.channels)
    prefetch(state.path, 0)
    prefetch(state.colours, 0)
    if place + 1 < len(departures.before):
        _fetch_entry(agenda, departures.before[place + 1])
        end = agenda.block.times[place] + agenda.block.holdings[place]
        prefetch(departures.calendar, day_of(departures, end))

    channels = at(agendas[row + 1], example).lightpaths.state.channels
    for line in range(min(len(channels.fibers) // 16 + 1, 8)):
        prefetch(channels.idle_total, 16 * line)
        prefetch(channels.free, 8 * line)
    for line in range(min(len(channels.cells) // 32 + 1, 32)):
        prefetch(channels.cells, 32 * line)


@inline
def _fetch_entry(agenda: Agenda, entry: int) -> None:
    lightpaths = agenda.lightpaths
    prefetch(lightpaths.working, entry)
    prefetch(lightpaths.ends, entry)
    prefetch(lightpaths.older, entry)
    prefetch(lightpaths.newer, entry)
    prefetch(agenda.departures.behind, entry)
