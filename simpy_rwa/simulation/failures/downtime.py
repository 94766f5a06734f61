"""With ``outage: wait``: which way each lightpath is on, and how long lightpaths were down."""

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.jit.compile import inline
from simpy_rwa.jit.shared import Shared, array, integer, real

WORKING, DIVERTED, DOWN = range(3)  # on its working route, on another way, or on none
BY_ENTRY = ("status", "since", "temporary")


class Downtime(Shared):
    """Time down is summed by group, first each pair and then each class, in periods of time."""

    # The addresses of what ``waiting.py`` does. So a run that drops compiles none of it.
    settle: int = integer()
    release: int = integer()
    status: NDArray[np.int8] = array(np.int8)  # by entry
    since: NDArray[np.float64] = array(np.float64)  # by entry: when it went down
    temporary: NDArray[np.int32] = array(np.int32)  # by entry: the lightpath that restores it
    lost: NDArray[np.float64] = array(np.float64, 2)  # by group and period; empty in the warm-up
    first_class: int = integer()  # its group
    start: float = real()  # of the first period
    period: float = real()  # their length, which doubles whenever they are used up

    def __init__(self) -> None:
        super().__init__()
        self.lost = np.zeros((0, 0))
        for name in BY_ENTRY:
            setattr(self, name, np.zeros(1))


@inline
def count_down(downtime: Downtime, entry: int, pair: int, kind: int, now: float) -> None:
    """Count a lightpath's time down, in the period in which it ends."""
    if len(downtime.lost):
        lost, period = now - max(downtime.since[entry], downtime.start), period_of(downtime, now)
        downtime.lost[pair, period] += lost
        downtime.lost[downtime.first_class + kind, period] += lost


@inline
def period_of(downtime: Downtime, now: float) -> int:
    lost, half = downtime.lost, downtime.lost.shape[1] // 2
    while now - downtime.start >= 2 * half * downtime.period:
        downtime.period *= 2
        for group in range(len(lost)):
            for place in range(half):
                lost[group, place] = lost[group, 2 * place] + lost[group, 2 * place + 1]
            for place in range(half, 2 * half):
                lost[group, place] = 0.0
    return int((now - downtime.start) / downtime.period)
