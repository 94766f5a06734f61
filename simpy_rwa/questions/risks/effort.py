"""How long each run is. Effort goes to the risks that may be among the worst.

Every risk first gets a run of the same length. Then, twice, those that may be among the worst five
and are not known to ±10% share a budget of longer runs. A scenario with ``precision`` has set its
own effort: each of its runs stops as it would in ``run``.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

from simpy_rwa import limits
from simpy_rwa.questions.risks.harm import Blocking
from simpy_rwa.simulation.point import Point
from simpy_rwa.statistics.intervals import SOUND_RUN

WORST, GOAL = 5, 0.1
BUDGETS = (50, 250)  # of each later round, in first runs
PATIENT_BUDGETS = tuple(50 * 5**turn for turn in range(8))
_LONGEST_MEMORY = 100  # holding times. Runs that need more are marked as short
_LIGHTPATHS, _STATES = 100_000, (100, 200)  # in all the states that are struck, and their number


def first_run(point: Point) -> Point:
    """The scenario's own length, or else enough for a sound interval."""
    if point.precision:
        return point
    sound = math.ceil(SOUND_RUN * point.load * min(point.memory, _LONGEST_MEMORY)) + 1
    return replace(point, requests=min(max(point.requests, sound), limits.REQUESTS))


def rough_risks(down: Mapping[int, Blocking], goal: float) -> frozenset[int]:
    """Those that may be among the worst, as far as their intervals tell, and are not precise."""
    floor = min(sorted(x.measured.low for x in down.values())[-WORST:], default=0.0)
    return frozenset(
        risk for risk, x in down.items() if x.measured.high >= floor and x.measured.precision > goal
    )


def longer_run(first: Point, budget: int, sharers: int, goal: float) -> Point:
    """One of the runs that share a budget. It stops as soon as it is precise."""
    requests = min(first.requests * budget // max(sharers, WORST), limits.REQUESTS)
    return replace(first, requests=requests, precision=goal)


def states_to_strike(load: float) -> int:
    return min(max(math.ceil(_LIGHTPATHS / load), _STATES[0]), _STATES[1])
