"""Requests that no number of fibers can carry, since they have no route, or none for a backup."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.errors import InputError, counted, listed
from simpy_rwa.network.network import Network
from simpy_rwa.network.risks import Risks
from simpy_rwa.network.widths import usable_widths
from simpy_rwa.planning.reach import longest_segments
from simpy_rwa.planning.route_table import RouteTable
from simpy_rwa.policies.catalog import PROTECTIONS
from simpy_rwa.questions.dimension.goal import Down, Goal
from simpy_rwa.questions.dimension.readings import counted_pairs
from simpy_rwa.questions.stranding import more_routes, on_every
from simpy_rwa.scenario.algorithms import Algorithm
from simpy_rwa.scenario.case import Case

Mask = NDArray[np.bool_]
# Why a request is stranded. It gets the first reason that applies.
_SERVED, _NO_ROUTE, _TOO_FAR, _NO_SECOND_PATH, _NO_BACKUP = range(5)
_PROTECTED = "a protected request is blocked unless it gets a backup, and there are no two disjoint"
_CAUSES = {
    _NO_ROUTE: "no planned route is left, though a path is",
    _TOO_FAR: "there is no planned route in reach",
    _NO_SECOND_PATH: f"{_PROTECTED} paths",
    _NO_BACKUP: f"{_PROTECTED} planned routes in reach",
}


class _Stranded(NamedTuple):
    excess: float  # as a share of the limit that they come nearest to
    share: float  # of the requests
    pairs: NDArray[np.int64]


def check_stranded(
    case: Case, algorithm: Algorithm, routes: RouteTable, goal: Goal, downs: Sequence[Down]
) -> Iterator[str]:
    """Refuse a goal that such requests put out of reach. If they are too few, yield a notice."""
    network = case.weighed
    reasons, label = _reasons(network, algorithm, routes, downs), Risks(network).label
    # No other routes would give a second path, so that is told first if it is enough to refuse.
    for wanted in ([_NO_SECOND_PATH], [*_CAUSES]):
        each = {x: _stranded(network, goal, x, np.isin(reasons[x], wanted)) for x in downs}
        if hopeless := [down for down in downs if each[down].excess >= 1 - 1e-9]:
            break
    if not (harmful := hopeless or [down for down in downs if each[down].share]):
        return
    down = None if None in hopeless else max(harmful, key=lambda x: each[x].excess)
    found = reasons[down][:, each[down].pairs]
    reason = int(np.bincount(found[np.isin(found, wanted)]).argmax())
    pairs = each[down].pairs[(found == reason).any(axis=0)]
    names = listed(map(network.label, network.pairs[pairs]), 2)
    problem = (
        f"{'in the intact network' if down is None else f'with {label(down)} down'}, "
        f"{100 * each[down].share:.3g}% of the requests are blocked with any number of fibers. "
        f"For {counted(len(pairs), 'pair')} ({names}), {_CAUSES[reason]}."
    )
    if down is not None and (others := [label(x) for x in harmful if x not in (None, down)]):
        problem += f" Requests are also left with no way by {listed(others, 3)}."
    if hopeless:
        remedy = _remedy(case, algorithm, reason)
        raise InputError(f"{algorithm.label} cannot meet the target: {problem} {remedy}.")
    yield f"{algorithm.label}: {problem} That counts towards the target."


def _stranded(network: Network, goal: Goal, down: Down, lost: Mask) -> _Stranded:
    """``lost`` is by class and pair."""
    pairs = counted_pairs(network, down)
    shares = network.classes.shares @ lost[:, pairs]
    whole = float(np.average(shares, weights=network.weights[pairs]))
    excess = max(whole / goal.blocking, shares.max() / (goal.pair_blocking or np.inf))
    return _Stranded(excess, whole, pairs[shares > 0])


def _remedy(case: Case, algorithm: Algorithm, reason: int) -> str:
    if reason == _NO_SECOND_PATH or not algorithm.routes:
        return "Add links, or use `recovery: restore`"
    if reason == _TOO_FAR:
        return f"Try `{case.more_routes(algorithm, 'ksp-slots')}`, or else a longer reach"
    return more_routes(case, algorithm)


def _reasons(
    network: Network, algorithm: Algorithm, routes: RouteTable, downs: Sequence[Down]
) -> dict[Down, NDArray[np.int8]]:
    """Under each risk, by class and pair."""
    classes = network.classes
    protected = np.isin(algorithm.rules.recovery_of_each(len(classes)), PROTECTIONS)
    reasons = np.zeros((len(downs), len(classes), len(network.pairs)), dtype=np.int8)
    row = {down: i for i, down in enumerate(downs)}

    def mark(reason: int, kind: int, pair: int, ways: Iterable[set[int]]) -> None:
        common = on_every(ways)
        for i in row.values() if common is None else (row[x] for x in common if x in row):
            reasons[i, kind, pair] = reason

    if len(routes):
        along, fits = Risks(network).along, _in_reach(network, routes)
        ends = np.cumsum(routes.flat().counts)
        for pair in np.flatnonzero(network.weights).tolist():
            every = [along(path) for path in routes[pair]]
            for kind, usable in enumerate(fits[:, ends[pair] - len(every) : ends[pair]].tolist()):
                near = [way for way, fit in zip(every, usable, strict=True) if fit]
                if protected[kind]:
                    apart = (a | b for a, b in combinations(near, 2) if a.isdisjoint(b))
                    mark(_NO_BACKUP, kind, pair, apart)
                mark(_TOO_FAR, kind, pair, near)
                mark(_NO_ROUTE, kind, pair, every)
    for down, found in zip(downs, reasons, strict=True) if protected.any() else ():
        found[np.outer(protected, _has_a_bridge(network, down))] = _NO_SECOND_PATH
    reasons[:, classes.shares == 0] = _SERVED
    return dict(zip(downs, reasons, strict=True))


def _in_reach(network: Network, routes: RouteTable) -> Mask:
    """By class and route."""
    ranges = network.classes.range_of(longest_segments(network, routes.flat()))
    return np.asarray(usable_widths(network)[:, ranges] > 0)


def _has_a_bridge(network: Network, down: Down) -> Mask:
    """For each pair: whether some one link is on all the paths that are left."""
    import networkx as nx

    failed = () if down is None else Risks(network).spans_of(down)
    graph = nx.MultiGraph(np.delete(network.spans, list(failed), axis=0).tolist())
    graph.remove_edges_from(list(nx.bridges(graph)))
    part = np.arange(len(network.nodes))
    for nodes in nx.connected_components(graph):
        part[list(nodes)] = min(nodes)
    return np.asarray(part[network.pairs[:, 0]] != part[network.pairs[:, 1]])
