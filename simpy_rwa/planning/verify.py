"""Checks that every plan passes before it is used, whatever produced it."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simpy_rwa import limits
from simpy_rwa.errors import RwaError, counted, quoted
from simpy_rwa.network.network import LINE, Network
from simpy_rwa.planning.apart import Apart
from simpy_rwa.planning.disjoint import full_sets, lone_routes, unbroken
from simpy_rwa.planning.plan import TOLERANCE, Plan, by_hops, link_loads
from simpy_rwa.planning.route_table import Flat, Route, starts_of

_ROUNDING = 1e-8


def verify_plan(
    network: Network, plan: Plan, count: int, disjoint: bool = True, apart: bool = False
) -> None:
    """Raise RwaError unless ``plan`` gives each pair its routes and states their loads truly.

    With ``apart``, a pair must have two routes that share no risk, if such routes can be found.
    """
    if len(plan.routes) != len(network.pairs):
        raise _invalid(f"it has {counted(len(plan.routes), 'pair')}, not {len(network.pairs)}")
    routes = plan.routes.flat()
    faults = _faults(network, routes, count, disjoint)
    if disjoint and not faults.any():
        faults = ~full_sets(network, routes.counts, count)
        if apart and network.shares_risks and count > 1:
            backed = lone_routes(network, plan.routes) < 1
            _check_backups(network, backed)
            faults &= ~backed  # routes that share no risk may block a further one
    if len(faulty := np.flatnonzero(faults)):
        pair, own = network.pairs[faulty[0]].tolist(), plan.routes[faulty[0]]
        raise _invalid(f"for {network.label(pair)}, {_in_words(network, pair, own, count)}")
    loads = link_loads(network, routes)
    _check_load("maximum", plan.max_load, float(loads.max()), plan.lower_bound, plan.optimal)
    _check_load("total", plan.total_load, math.fsum(loads), plan.total_bound, plan.optimal)


def route_fault(network: Network, pair: Sequence[int], route: Route) -> str | None:
    """Why ``route`` is no simple path along links between the ends of ``pair``, if it is none."""

    def name(node: int) -> str:
        return quoted(network.nodes[node] if 0 <= node < len(network.nodes) else node)

    nodes = [stop % LINE if stop > 0 else stop for stop in route]
    if len(nodes) < 2 or route[0] != pair[0] or nodes[-1] != pair[1]:
        return f"does not lead from {name(pair[0])} to {name(pair[1])}"
    if len(set(nodes)) < len(nodes):
        return f"visits {name(next(n for i, n in enumerate(nodes) if n in nodes[:i]))} twice"
    for (a, b), stop in zip(pairwise(nodes), route[1:], strict=True):
        if (a, b) not in network.link_between:
            return f"steps from {name(a)} to {name(b)}, which no link joins"
        if (a, stop) not in network.link_onto:
            return f"steps from {name(a)} to {name(b)}, which have no line {stop // LINE + 1}"
    return None


def _faults(network: Network, routes: Flat, count: int, disjoint: bool) -> NDArray[np.bool_]:
    """Which pairs' routes are not as they must be."""
    size, (counts, sizes, stops) = len(network.nodes), routes
    nodes = stops & (LINE - 1)
    owner, starts = np.repeat(np.arange(len(counts), dtype=np.int32), counts), starts_of(sizes)
    faulty = (counts < 1) | (counts > count)
    route_of = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
    faulty[owner[sizes < 2]] = faulty[owner[route_of[(stops < 0) | (nodes >= size)]]] = True
    if faulty.any():
        return faulty
    ends = np.column_stack([stops[starts[:-1]], nodes[starts[1:] - 1]])
    faulty[owner[(ends != network.pairs[owner]).any(axis=1)]] = True
    faulty[owner[_repeats(route_of, nodes, size)]] = True
    hop_owner, links = np.repeat(owner, sizes - 1), routes.links(network)
    faulty[hop_owner[links < 0]] = True
    if disjoint:
        # Both directions of a link count as the same one.
        faulty[_repeats(hop_owner, network.span_of.take(links), len(network.spans))] = True
        # Disjoint routes differ in their second stop.
        order = sizes * np.int32(LINE * limits.LINES) + stops[starts[:-1] + 1]
        faulty[owner[1:][(np.diff(owner) == 0) & (np.diff(order) < 0)]] = True
        return np.asarray(faulty)
    text = stops.tobytes()
    paths = [text[a:b] for a, b in pairwise((nodes.itemsize * starts).tolist())]
    uses = Counter(paths)
    faulty[owner[[uses[path] > 1 for path in paths]]] = True
    return faulty


def _check_backups(network: Network, backed: NDArray[np.bool_]) -> None:
    apart = Apart(network)
    for pair in network.pairs[unbroken(network) & ~backed].tolist():
        if not network.groups or apart.two(*pair):
            raise _invalid(f"for {network.label(pair)}, the routes share a risk, and need not")


def _repeats(groups: NDArray[Any], values: NDArray[Any], most: int) -> NDArray[Any]:
    """The groups in which some value comes twice."""
    narrow = len(groups) and (int(groups[-1]) + 1) * most < 2**31  # which sorts twice as fast
    keys: NDArray[Any] = groups.astype(np.int32 if narrow else np.int64) * most
    keys += values
    keys.sort()
    return np.asarray(keys[1:][keys[1:] == keys[:-1]] // most)


def _in_words(network: Network, pair: list[int], routes: tuple[Route, ...], count: int) -> str:
    if not 1 <= len(routes) <= count:
        return f"it has {counted(len(routes), 'route')} in place of {count}"
    if len(set(routes)) < len(routes):
        return "a route is listed twice"
    for route in routes:
        if fault := route_fault(network, pair, route):
            return f"a route {fault}"
    links = [network.span_of[link] for route in routes for link in network.links_of(route)]
    if len(set(links)) < len(links):
        return "two routes share a link"
    if routes != by_hops(routes):
        return "the routes are not listed by hops"
    return f"it has {counted(len(routes), 'route')} though more exist"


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
