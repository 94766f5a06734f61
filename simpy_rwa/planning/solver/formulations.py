"""``f1`` and ``f2``: the paper's two formulations, each a pair of stages."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from simpy_rwa.network.network import Network
from simpy_rwa.planning.flow import Graph, split
from simpy_rwa.planning.plan import Plan, measured
from simpy_rwa.planning.route_table import Listing, Route, RouteTable
from simpy_rwa.planning.solver.gap import minimise
from simpy_rwa.planning.solver.kernels import Integers
from simpy_rwa.planning.solver.problem import Flows, Problem
from simpy_rwa.planning.solver.stages import ROUNDING, MaxLoad, Report, TotalLoad
from simpy_rwa.planning.sp import sp_routes

_FIRST_STAGE_SHARE = 0.65  # of the time, for f1's maximum load
_SECONDS_PER_HOP = 4e-6  # kept back for listing and verifying the routes
_SOLVER_OVERRUN = 0.02  # the share of the time kept back since HiGHS stops late


def optimise(network: Network, method: str, count: int, deadline: float, report: Report) -> Plan:
    """The best plan of ``f1`` or ``f2`` that can be found by ``deadline``."""
    if not network.weights.any():
        return Plan(RouteTable.of(sp_routes(network, count)), 0.0, 0.0, 0.0, 0.0, optimal=True)
    problem = Problem(network, count)
    hops = np.ones(len(problem.link))
    idle_pairs = network.pairs[network.weights == 0]
    shortest = problem.cheapest(problem.length, hops, math.inf)
    idle = problem.cheapest(hops, hops, math.inf, idle_pairs) if len(idle_pairs) else shortest[:0]
    least_total = problem.cost(shortest, 1 / problem.fibers)

    now = time.monotonic()
    seconds = (deadline - now) * (1 - _SOLVER_OVERRUN) - (
        shortest.nnz + idle.nnz
    ) * _SECONDS_PER_HOP
    share = _FIRST_STAGE_SHARE if method == "f1" else 1
    busiest = MaxLoad(problem, shortest, now + seconds * share, report, shortest=method == "f2")
    optimal = minimise(busiest)
    flows, total_bound = busiest.plan, least_total
    if method == "f1":
        total = TotalLoad(problem, flows, now + seconds, report)
        total.raise_bound(least_total)
        optimal &= minimise(total)
        flows, total_bound = total.plan, total.bound

    plan = measured(network, _table(network, flows, idle))
    return replace(
        plan,
        lower_bound=_snapped(busiest.bound * problem.unit, plan.max_load),
        total_bound=_snapped(total_bound * problem.unit, plan.total_load),
        optimal=optimal,
    )


def _snapped(bound: float, value: float) -> float:
    """Remove rounding only: a bound that is truly above its value must fail the verifier."""
    return value if math.isclose(bound, value, rel_tol=100 * ROUNDING) else float(bound)


def _table(network: Network, flows: Flows, idle: Flows) -> Listing:
    graph, busy = Graph.of(network).as_lists(), network.weights > 0
    with_traffic = _routes(graph, network.pairs[busy], flows)
    without = _routes(graph, network.pairs[~busy], idle)
    return tuple(next(with_traffic if has_traffic else without) for has_traffic in busy)


def _routes(graph: Graph, pairs: Integers, flows: Flows) -> Iterator[tuple[Route, ...]]:
    for (source, sink), (start, stop) in zip(pairs.tolist(), pairwise(flows.indptr), strict=True):
        yield split(graph, sorted(flows.indices[start:stop].tolist()), source, sink)
