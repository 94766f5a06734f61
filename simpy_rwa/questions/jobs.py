"""The work that is sent to workers. Each imports what it needs there, and not in the parent."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from simpy_rwa.network.network import Network
from simpy_rwa.planning.plan import Plan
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
