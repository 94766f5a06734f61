"""What it would take to narrow a sweep's intervals."""

import math
from dataclasses import dataclass

from simpy_rwa import limits
from simpy_rwa.results.finished import Cell, Sweep
from simpy_rwa.simulation.point import Outcome
from simpy_rwa.statistics.intervals import SOUND_RUN

_WIDE, _GOAL = 0.2, 0.1  # shares of the estimate


@dataclass(frozen=True)
class Effort:
    precision: float
    requests: int  # at most, for one point
    seconds: float  # on the same engine and as many workers
    at_least: bool  # some point blocked nothing, so how rare that is is not known


def effort(sweep: Sweep, workers: int) -> Effort | None:
    """None if the intervals are narrow enough already."""
    goal = min(case.settings.precision or _GOAL for case in sweep.scenario.cases)
    steady = [x for cell, x in sweep if x.estimate.steady and not cell.case.replay]
    if not any(x.estimate.precision > _WIDE or x.estimate.short or x.capped for x in steady):
        return None
    needs, times = [], []
    for cell, outcome in sweep:
        needs.append(min(_needed(cell, outcome, goal), limits.REQUESTS))
        warmup = cell.case.settings.warmup * cell.load
        times.append(outcome.seconds * (warmup + needs[-1]) / (warmup + outcome.bins.requests))
    # A cap with room to spare, in one digit.
    unit = 10 ** math.floor(math.log10(1.5 * max(needs)))
    requests = min(math.ceil(1.5 * max(needs) / unit) * unit, limits.REQUESTS)
    unseen = not all(outcome.estimate.blocking for _, outcome in sweep)
    return Effort(goal, requests, max(sum(times) / workers, *times), unseen)


def _needed(cell: Cell, outcome: Outcome, goal: float) -> float:
    estimate, counted = outcome.estimate, outcome.bins.requests
    sound = SOUND_RUN * cell.load * cell.case.memory
    if not estimate.steady or cell.case.replay:
        return counted
    if not estimate.few:
        half = (estimate.high - estimate.low) / 2 / estimate.blocking
        return max(sound, counted * (half / goal) ** 2)
    # As if bursts were a tenth as large as they can be, which is usual where blocking is rare.
    burst = 1 + math.sqrt(cell.load) / 10
    return max(sound, 4 * burst / goal**2 / (estimate.blocking or 1 / counted))
