"""What results say of availability: each class's and each pair's."""

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.scenario.case import Scenario
from simpy_rwa.simulation.point import Outcome
from simpy_rwa.statistics.intervals import Estimate


def has_availability(scenario: Scenario) -> bool:
    """Whether its results have the columns and the figure about availability."""
    return any(case.waits for case in scenario.cases)


def by_pair(outcome: Outcome, pairs: int) -> list[Estimate | None]:
    """Each pair's unavailability. None where it held no lightpath, or the point does not wait."""
    found = outcome.availability
    if not (found and found.pairs and (whole := found.network)):
        return [None] * pairs
    return [
        Estimate(min(down / held, 1), low, high, low == 0, whole.short, steady=whole.steady)
        if held
        else None
        for held, down, low, high in found.pairs.unpack().T.tolist()
    ]


def never_served(outcome: Outcome) -> NDArray[np.bool_]:
    """For each pair: it had requests, and held no lightpath. So it has no unavailability."""
    asked, found = outcome.pairs.unpack()[0] > 0, outcome.availability
    return np.asarray(asked & (found.pairs.unpack()[0] == 0 if found and found.pairs else False))
