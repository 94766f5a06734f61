"""The ways to choose routes, by name. Each is imported when used, to keep start-up short."""

import time
from collections.abc import Callable, Iterable, Sequence

from simpy_rwa.errors import InputError, unknown
from simpy_rwa.network.network import Network
from simpy_rwa.planning.disjoint import short_pairs
from simpy_rwa.planning.plan import Plan, PlanProgress, measured
from simpy_rwa.planning.route_table import Route
from simpy_rwa.planning.sp import kept_apart, sp_routes
from simpy_rwa.planning.verify import verify_plan

__all__ = ["DISJOINT_METHODS", "METHODS", "SOLVED_METHODS", "plan_routes", "short_pairs"]

SOLVED_METHODS = ("f1", "f2")
DISJOINT_METHODS = ("sp", *SOLVED_METHODS)
METHODS = (*DISJOINT_METHODS, "ksp", "ksp-km", "ksp-slots")


def plan_routes(
    network: Network,
    method: str,
    count: int,
    seconds: float = 60.0,
    report: Callable[[PlanProgress | float], None] = lambda _: None,
) -> Plan:
    """A verified plan with ``count`` routes for each pair, or as many as exist.

    ``f1`` and ``f2`` return their best plan within ``seconds``, and call ``report`` whenever it
    or its bound improves. The methods that go pair by pair report the share that is done.
    """
    deadline = time.monotonic() + seconds
    if method not in METHODS:
        raise InputError(unknown("route method", method, METHODS))
    if method == "sp":
        plan = measured(network, kept_apart(network, sp_routes(network, count)))
    elif method in SOLVED_METHODS:
        from simpy_rwa.planning.solver.formulations import optimise

        plan = optimise(network, method, count, deadline, report)
    elif method == "ksp-slots":
        from simpy_rwa.planning.ksp_slots import ksp_slots_routes

        plan = _pair_by_pair(network, ksp_slots_routes(network, count), report)
    else:
        from simpy_rwa.planning.ksp import ksp_routes

        plan = _pair_by_pair(network, ksp_routes(network, count, method == "ksp-km"), report)
    verify_plan(network, plan, count, disjoint=method in DISJOINT_METHODS, apart=method == "sp")
    return plan


def _pair_by_pair(
    network: Network, found: Iterable[Sequence[Route]], report: Callable[[float], None]
) -> Plan:
    listing, pairs = [], len(network.pairs)
    for done, routes in enumerate(found):
        listing.append(routes)
        if done % (1 + pairs // 200) == 0:
            report(done / pairs)
    return measured(network, listing)
