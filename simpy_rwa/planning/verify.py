"""Checks that every plan passes before it is used, whatever produced it."""

import math
from collections.abc import Sequence
from itertools import pairwise

from simpy_rwa.errors import RwaError, counted, quoted
from simpy_rwa.network.network import Network
from simpy_rwa.planning.disjoint import is_full_set
from simpy_rwa.planning.plan import TOLERANCE, Plan, Route, by_hops, measured

_ROUNDING = 1e-8


def verify_plan(network: Network, plan: Plan, count: int, disjoint: bool = True) -> None:
    """Raise RwaError unless ``plan`` gives each pair its routes and states their loads truly."""
    if len(plan.routes) != len(network.pairs):
        raise _invalid(f"it has {counted(len(plan.routes), 'pair')}, not {len(network.pairs)}")
    for pair, routes in zip(network.pairs.tolist(), plan.routes, strict=True):
        fault = _set_fault(network, pair, routes, count)
        if not fault and disjoint:
            fault = _disjoint_fault(network, pair, routes, count)
        if fault:
            raise _invalid(f"for {network.label(pair)}, {fault}")
    actual = measured(network, plan.routes)
    _check_load("maximum", plan.max_load, actual.max_load, plan.lower_bound, plan.optimal)
    _check_load("total", plan.total_load, actual.total_load, plan.total_bound, plan.optimal)


def route_fault(network: Network, pair: Sequence[int], route: Route) -> str | None:
    """Why ``route`` is no simple path along links between the ends of ``pair``, if it is none."""

    def name(node: int) -> str:
        return quoted(network.nodes[node] if 0 <= node < len(network.nodes) else node)

    if len(route) < 2 or route[0] != pair[0] or route[-1] != pair[1]:
        return f"does not lead from {name(pair[0])} to {name(pair[1])}"
    if len(set(route)) < len(route):
        return f"visits {name(next(n for i, n in enumerate(route) if n in route[:i]))} twice"
    links = network.link_between
    for step in pairwise(route):
        if step not in links:
            return f"steps from {name(step[0])} to {name(step[1])}, which no link joins"
    return None


def _set_fault(network: Network, pair: list[int], routes: Sequence[Route], most: int) -> str | None:
    if not 1 <= len(routes) <= most:
        return f"it has {counted(len(routes), 'route')} in place of {most}"
    if len(set(routes)) < len(routes):
        return "a route is listed twice"
    for route in routes:
        if fault := route_fault(network, pair, route):
            return f"a route {fault}"
    return None


def _disjoint_fault(
    network: Network, pair: list[int], routes: tuple[Route, ...], count: int
) -> str | None:
    links = [(a, b) if a < b else (b, a) for route in routes for a, b in pairwise(route)]
    if len(set(links)) < len(links):
        return "two routes share a link"
    if routes != by_hops(routes):
        return "the routes are not listed by hops"
    if not is_full_set(network, pair[0], pair[1], len(routes), count):
        return f"it has {counted(len(routes), 'route')} though more exist"
    return None


def _check_load(kind: str, stated: float, load: float, bound: float | None, proved: bool) -> None:
    if not math.isclose(stated, load, rel_tol=_ROUNDING):
        raise _invalid(f"its {kind} load is {load}, not the stated {stated}")
    if bound is not None and not bound <= load * (1 + _ROUNDING):
        raise _invalid(f"its {kind} load of {load} is below its bound of {bound}")
    if proved and (bound is None or bound < load * (1 - TOLERANCE - _ROUNDING)):
        raise _invalid(f"it is called optimal, but its {kind} load of {load} has the bound {bound}")


def _invalid(fault: str) -> RwaError:
    return RwaError(
        f"The route plan failed its check: {fault}. "
        "This is a fault in simpy-rwa; please report it with your scenario."
    )
