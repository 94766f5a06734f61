"""The work that is sent to workers. Each imports what it needs there, and not in the parent."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from simpy_rwa.network.cuts import tight_cuts
from simpy_rwa.network.network import Network
from simpy_rwa.packed import Packed
from simpy_rwa.planning.fiber_bound import FiberBound, fiber_bound
from simpy_rwa.planning.plan import Plan
from simpy_rwa.policies.user.inputs import Inputs, one_version
from simpy_rwa.simulation.load_search import Capacity, Search
from simpy_rwa.simulation.point import Outcome, Point

Report = Callable[[Any], None]


def plan(network: Network, method: str, count: int, seconds: float, *, report: Report) -> Plan:
    from simpy_rwa.planning.methods import plan_routes

    return plan_routes(network, method, count, seconds, report)


def compile_kernels(points: list[Point], *, report: Report) -> None:
    """Get a worker ready for some points, so that the time to simulate them can be told."""
    from simpy_rwa.simulation.run import warm_up

    for done, point in enumerate(points):
        report(done / len(points))
        warm_up(point)


def simulate(point: Point, trace: Path | None, *, report: Report) -> Outcome:
    from simpy_rwa.simulation import run

    run.warm_up(point)
    return run.simulate(point, trace, report)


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


def analyse_fibers(
    network: Network, load: float, blocking: float, prices: Any, least: Any, *, report: Report
) -> tuple[FiberBound | None, list[int]]:
    """The bound, and a first guess: fibers for the expected traffic, with little to spare."""
    from simpy_rwa.policies.expected_flows import flows

    bound = fiber_bound(network, load, blocking, prices, np.array(least))
    roomy = network.with_fibers([bound.equal if bound else 1] * len(least))
    erlangs = network.by_span(flows(roomy, load)[0])
    return bound, np.rint((erlangs + 0.5 * np.sqrt(erlangs)) / network.wavelengths).tolist()


def try_fibers(point: Point, planning: Any, *, report: Report) -> Outcome:
    """Simulate a design, with the routes and the cuts that its own fibers call for."""
    network = point.network
    if planning:
        point = replace(point, routes=plan(network, *planning, report=lambda _: None).routes)
    cuts = Packed.of(tight_cuts(network))
    return simulate(replace(point, cuts=cuts), None, report=report)
