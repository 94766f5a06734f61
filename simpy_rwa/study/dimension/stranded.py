"""Requests that no number of fibers can carry, since they have no route, or none for a backup."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.errors import InputError, counted, listed
from simpy_rwa.network.network import Network
from simpy_rwa.network.risks import Risks
from simpy_rwa.network.widths import usable_widths
from simpy_rwa.planning.reach import longest_segments
from simpy_rwa.planning.route_table import RouteTable
from simpy_rwa.policies.catalog import PROTECTIONS
from simpy_rwa.scenario.algorithms import Algorithm
from simpy_rwa.study.dimension.goal import Down, Goal
from simpy_rwa.study.dimension.readings import counted_pairs

Mask = NDArray[np.bool_]
# Why a request is stranded. It gets the first reason that applies.
_SERVED, _NO_ROUTE, _TOO_FAR, _NO_SECOND_PATH, _NO_BACKUP = range(5)
_MORE_ROUTES = (
    "Raise `routes_per_pair`, choose other routes, or use a policy that searches all paths"
)
_WORDS = {
    _NO_ROUTE: ("none of their planned routes is left, though a path is", _MORE_ROUTES),
    _TOO_FAR: (
        "they have no planned route in reach",
        "Add converters or a longer reach, or try more routes of `ksp-slots`",
    ),
    _NO_SECOND_PATH: (
        "a protected request is blocked unless it gets a backup, and they have no two "
        "disjoint paths",
        "Add links, or use `recovery: restore`",
    ),
    _NO_BACKUP: (
        "a protected request is blocked unless it gets a backup, and they have no two disjoint "
        "planned routes in reach",
        "Raise `routes_per_pair`, or use `recovery: restore`",
    ),
}


def check_stranded(
    network: Network, algorithm: Algorithm, routes: RouteTable, goal: Goal, downs: Sequence[Down]
) -> Iterator[str]:
    """Refuse a goal that such requests put out of reach. If they are too few, yield a notice."""
    reasons, shares = _reasons(network, algorithm, routes, downs), {}
    for down in downs:
        pairs = counted_pairs(network, down)
        lost = network.classes.shares @ (reasons[down][:, pairs] != _SERVED)
        if lost.any():
            whole = float(np.average(lost, weights=network.weights[pairs]))
            excess = max(whole / goal.blocking, lost.max() / (goal.pair_blocking or np.inf))
            shares[down] = excess, whole, pairs[lost > 0]
    if not shares:
        return
    down = max(shares, key=lambda x: (x is None and shares[x][0] >= 1, shares[x][0]))
    (excess, whole, pairs), label = shares[down], Risks(network).label
    found = reasons[down][:, pairs]
    reason = int(np.bincount(found[found != _SERVED]).argmax())
    pairs, (cause, remedy) = pairs[(found == reason).any(axis=0)], _WORDS[reason]
    problem = (
        f"{'in the intact network' if down is None else f'with {label(down)} down'}, "
        f"{100 * whole:.3g}% of the requests are blocked with any number of fibers. For "
        f"{counted(len(pairs), 'pair')}, such as {network.label(network.pairs[pairs[0]])}, {cause}."
    )
    if down is not None and (others := [label(x) for x in shares if x not in (None, down)]):
        problem += f" Some requests also have no way with any of these down: {listed(others, 4)}."
    if excess >= 1 - 1e-9:
        raise InputError(f"{algorithm.label} cannot meet the target: {problem} {remedy}.")
    yield f"{algorithm.label}: {problem} That counts towards the target."


def _reasons(
    network: Network, algorithm: Algorithm, routes: RouteTable, downs: Sequence[Down]
) -> dict[Down, NDArray[np.int8]]:
    """Under each risk, by class and pair."""
    classes = network.classes
    protected = np.isin(algorithm.rules.recovery_of_each(len(classes)), PROTECTIONS)
    reasons = np.zeros((len(downs), len(classes), len(network.pairs)), dtype=np.int8)
    row = {down: i for i, down in enumerate(downs)}

    def mark(reason: int, kind: int, pair: int, ways: Iterable[set[int]]) -> None:
        """A request is stranded by the risks that are on all of its ways."""
        common: set[int] | None = None
        for way in ways:
            if not (common := way if common is None else common & way):
                return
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
