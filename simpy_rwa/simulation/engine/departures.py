"""Departures without a queue of events.

Releases commute, so a departure needs no exact place in a queue: it only has to come before the
first arrival after it. A block's arrivals are known in advance, so each has a list of the
lightpaths that end just before it, and a calendar finds that arrival in constant time.
"""

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.jit.compile import inline
from simpy_rwa.jit.shared import Shared, array, integer, real
from simpy_rwa.network.channels import NONE
from simpy_rwa.simulation.traffic.requests import Block

_DAYS_PER_ARRIVAL = 2


class Departures(Shared):
    """The lightpaths in progress, by when they end."""

    before: NDArray[np.int32] = array(np.int32)  # for each arrival, the first of its list
    behind: NDArray[np.int32] = array(np.int32)  # for each lightpath, the next in its list
    ends: NDArray[np.float64] = array(np.float64)  # of each lightpath
    calendar: NDArray[np.uint32] = array(np.uint32)  # for each day, the arrivals before it
    start: float = real()
    days_per_time: float = real()
    later: NDArray[np.int32] = array(np.int32)  # lightpaths that outlast the block
    later_count: int = integer()

    def __init__(self, channels: int) -> None:
        super().__init__()
        self.behind = np.zeros(channels, dtype=np.int32)
        self.later = np.zeros(channels, dtype=np.int32)
        self.ends = np.zeros(channels)

    def make_room(self, block: Block) -> None:
        count = len(block.times)
        self.before = np.full(count, NONE, dtype=np.int32)
        self.calendar = np.zeros(count * _DAYS_PER_ARRIVAL + 2, dtype=np.uint32)


@inline
def day_of(departures: Departures, time: float) -> int:
    return int(max(0.0, time - departures.start) * departures.days_per_time)


@inline
def schedule(departures: Departures, block: Block, lightpath: int, end: float) -> None:
    times, departures.ends[lightpath] = block.times, end
    if end > times[len(times) - 1]:
        departures.later[departures.later_count] = lightpath
        departures.later_count += 1
        return
    arrival = np.int64(departures.calendar[day_of(departures, end)])
    # Most searches end within two steps, which are taken without a branch.
    arrival += times[arrival] < end
    arrival += times[arrival] < end
    while times[arrival] < end:
        stride = 1  # a replay may have thousands of arrivals in one day
        while arrival + 2 * stride < len(times) and times[arrival + 2 * stride] < end:
            stride *= 2
        arrival += stride
    departures.behind[lightpath] = departures.before[arrival]
    departures.before[arrival] = lightpath


@inline
def open_calendar(departures: Departures, block: Block) -> None:
    times, calendar = block.times, departures.calendar
    departures.start = times[0]
    span = times[len(times) - 1] - times[0]
    departures.days_per_time = len(times) * _DAYS_PER_ARRIVAL / span if span else 0.0
    for index in range(len(times)):
        calendar[day_of(departures, times[index]) + 1] = index + 1
    arrivals = calendar[0]
    for day in range(len(calendar)):
        arrivals = calendar[day] = max(arrivals, calendar[day])

    waiting, departures.later_count = departures.later_count, 0
    for index in range(waiting):
        lightpath = departures.later[index]
        schedule(departures, block, lightpath, departures.ends[lightpath])
