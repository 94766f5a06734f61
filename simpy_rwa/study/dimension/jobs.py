"""The jobs that dimensioning sends to workers."""

from dataclasses import replace
from typing import Any

import numpy as np

from simpy_rwa.network.cuts import tight_cuts
from simpy_rwa.network.network import Network
from simpy_rwa.network.widths import likeness
from simpy_rwa.packed import Packed
from simpy_rwa.planning.fiber_bound import FiberBound, fiber_bound
from simpy_rwa.simulation.point import Outcome, Point
from simpy_rwa.study.jobs import Report, plan, simulate


def analyse_fibers(
    network: Network, load: float, blocking: float, prices: Any, least: Any, *, report: Report
) -> tuple[FiberBound | None, list[int]]:
    """The bound, and a first guess: fibers for the expected traffic, with little to spare."""
    from simpy_rwa.policies.expected_flows import flows

    bound = fiber_bound(network, load, blocking, prices, np.array(least))
    like = likeness(network)
    roomy = like.network.with_fibers([bound.equal if bound else 1] * len(least))
    erlangs = network.by_span(flows(roomy, load * like.scale)[0])
    return bound, np.rint((erlangs + 0.5 * np.sqrt(erlangs)) / roomy.wavelengths).tolist()


def try_fibers(point: Point, planning: Any, *, report: Report) -> Outcome:
    """Simulate a design, with the routes and the cuts that its own fibers call for."""
    network = point.network
    if planning:
        point = replace(point, routes=plan(network, *planning, report=lambda _: None).routes)
    cuts = Packed.of(tight_cuts(likeness(network).network))
    return simulate(replace(point, cuts=cuts), None, report=report)
