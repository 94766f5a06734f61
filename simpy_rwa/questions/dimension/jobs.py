"""The jobs that dimensioning sends to workers."""

from dataclasses import replace
from typing import Any

import numpy as np

from simpy_rwa.network.cuts import tight_cuts
from simpy_rwa.network.widths import likeness
from simpy_rwa.packed import Packed
from simpy_rwa.planning.fiber_bound import FiberBound, fiber_bound
from simpy_rwa.planning.route_table import RouteTable
from simpy_rwa.questions.dimension.search import FiberProblem, first_guess
from simpy_rwa.questions.jobs import Report, plan, simulate
from simpy_rwa.simulation.point import Outcome, Point

_planned: dict[object, RouteTable] = {}  # the latest few, since a design is tried under many risks
_PLANS_KEPT = 16


def analyse_fibers(
    problem: FiberProblem,
    survived: list[int],
    recoveries: tuple[str, ...],
    pair_blocking: float,
    *,
    report: Report,
) -> tuple[FiberBound | None, list[int]]:
    """The bound, and a first guess from the expected traffic of the intact network."""
    from simpy_rwa.policies.expected_flows import flows

    network, load, least = problem.network, problem.load, np.array(problem.least)
    bound = fiber_bound(
        network, load, problem.blocking, problem.prices, least, survived, recoveries, pair_blocking
    )
    like = likeness(network)
    roomy = like.network.with_fibers([bound.equal if bound else 1] * len(least))
    return bound, first_guess(network, flows(roomy, load * like.scale)[0])


def try_fibers(point: Point, planning: Any, *, report: Report) -> Outcome:
    """Simulate a design, with the routes and the cuts that its own fibers call for."""
    network = point.network
    if planning:
        if (routes := _planned.get(key := (network.graph_key, planning))) is None:
            if len(_planned) >= _PLANS_KEPT:
                _planned.clear()
            routes = _planned[key] = plan(network, *planning, report=lambda _: None).routes
        point = replace(point, routes=routes)
    if not point.failures:
        point = replace(point, cuts=Packed.of(tight_cuts(likeness(network).network)))
    return simulate(point, None, report=report)
