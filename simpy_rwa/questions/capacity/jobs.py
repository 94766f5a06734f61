"""The search for one capacity, as a job for a worker."""

from dataclasses import replace

from simpy_rwa.policies.user.inputs import Inputs, one_version
from simpy_rwa.questions.capacity.search import Capacity, Search
from simpy_rwa.questions.jobs import Report, simulate
from simpy_rwa.simulation.point import Outcome, Point


def search(
    point: Point, blocking: float, start: float, slope: float, precise: bool, *, report: Report
) -> Capacity:
    inputs: Inputs = {}

    def probe(point: Point, progress: Report) -> Outcome:
        outcome = simulate(point, None, report=progress)
        one_version(inputs, outcome.inputs)
        return outcome

    searching = Search(point, blocking, start, slope, probe, report)
    return replace(searching.precisely() if precise else searching.roughly(), inputs=inputs)
