"""What results say of classes: each point's figures by class, and a record's note of them."""

from typing import Any

import numpy as np

from simpy_rwa.scenario.case import Scenario
from simpy_rwa.simulation.findings import ByClass, Survival
from simpy_rwa.simulation.point import Outcome


def has_classes(scenario: Scenario) -> bool:
    """Whether its results have the columns, files and figures about classes."""
    return any(case.network.classes.stated for case in scenario.cases)


def sizes_differ(scenario: Scenario) -> bool:
    """Whether, in some case, blocking of bandwidth is not the same as blocking of requests."""
    return any(np.ptp(case.network.classes.bandwidths) for case in scenario.cases)


def by_class(outcome: Outcome) -> ByClass:
    """A point's figures by class. In a case without classes, all requests are of one."""
    survival = outcome.survival or Survival()
    return outcome.by_class or ByClass(
        bandwidth=outcome.estimate,
        blocking=(outcome.estimate,),
        requests=(outcome.bins.requests,),
        blocked=(outcome.blocked,),
        hit=(survival.hit,),
        dropped=(survival.dropped,),
        dropping=(survival.dropping,),
    )


def class_record(scenario: Scenario) -> dict[str, Any]:
    """What figures need to know of the classes. A bit rate that differs by case is left out."""
    rates: dict[str, set[float | None]] = {}
    for case in scenario.cases:
        for each in case.network.classes.members:
            rates.setdefault(each.name, set()).add(each.gbps)
    return {
        "flexible": any(case.network.classes.flexible for case in scenario.cases),
        "sizes_differ": sizes_differ(scenario),
        "gbps": {name: gbps for name, (gbps, *others) in rates.items() if gbps and not others},
    }
