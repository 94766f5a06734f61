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
    """The settings that would give narrow intervals, and the time that they would take."""

    precision: float
    requests: int  # at most, for one point
    seconds: float | None  # on the same engine and as many workers; unknown after a traced run
    rough: bool  # it rests on a point that was short, or that blocked only a few
    points: int  # that would reach the precision
    slowest: Cell | None  # a point that blocked only a few, and would take most of the time


def effort(sweep: Sweep, workers: int) -> Effort | None:
    """None if the intervals are narrow enough, or if no number of requests is known to help."""
    cases = sweep.scenario.cases
    # A replay has only its own requests, and a transient run has no interval.
    if any(case.replay or case.transient for case in cases):
        return None
    goal = min(case.settings.precision or _GOAL for case in cases)
    needs = {cell: _needed(cell, outcome, goal) for cell, outcome in sweep}
    helped = [(cell, outcome) for cell, outcome in sweep if needs[cell] <= limits.REQUESTS]
    if not any(_is_wide(*point) for point in helped):
        return None
    # A cap with room to spare, in one digit.
    most = 1.5 * max(needs[cell] for cell, _ in helped)
    unit = 10 ** math.floor(math.log10(most))
    requests = min(math.ceil(most / unit) * unit, limits.REQUESTS)
    times = []
    for cell, outcome in sweep:  # a point that never gets precise runs up to the cap
        warmup, counted = cell.case.settings.warmup_time * cell.load, min(needs[cell], requests)
        times.append(outcome.seconds * (warmup + counted) / (warmup + outcome.bins.requests))
    rough = any(x.estimate.few or x.estimate.short for _, x in helped)
    seconds = None if any(x.traced for _, x in sweep) else max(sum(times) / workers, *times)
    longest, (cell, outcome) = max(zip(times, sweep, strict=True), key=lambda each: each[0])
    slowest = cell if outcome.estimate.few and 2 * longest > sum(times) else None
    return Effort(goal, requests, seconds, rough, len(helped), slowest)


def sound_requests(load: float, memory: float) -> float:
    """The fewest requests for an interval that can be trusted."""
    return SOUND_RUN * load * memory


def _is_wide(cell: Cell, outcome: Outcome) -> bool:
    allowed = max(_WIDE, cell.case.settings.precision or 0)
    return outcome.estimate.precision > allowed or outcome.estimate.short or outcome.capped


def _needed(cell: Cell, outcome: Outcome, goal: float) -> float:
    """Infinite where nothing was blocked, since the run then cannot tell how rare blocking is."""
    estimate, counted = outcome.estimate, outcome.bins.requests
    sound = sound_requests(cell.load, cell.case.memory)
    if not estimate.blocking:
        return math.inf
    if not estimate.few:
        half = (estimate.high - estimate.low) / 2 / estimate.blocking
        return max(sound, counted * (half / goal) ** 2)
    # As if bursts were a tenth as large as they can be, which is usual where blocking is rare.
    burst = 1 + (math.sqrt(cell.load) + 2 * outcome.bins.outage * cell.load) / 10
    return max(sound, 4 * burst / goal**2 / estimate.blocking)
