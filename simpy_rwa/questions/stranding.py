"""Risks that take all of a pair's planned routes, and what would give the pair another."""

import functools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.errors import counted, listed
from simpy_rwa.network.network import Network
from simpy_rwa.network.risks import Risks
from simpy_rwa.planning.methods import DISJOINT_METHODS
from simpy_rwa.planning.route_table import RouteTable
from simpy_rwa.policies.catalog import PROTECTIONS
from simpy_rwa.scenario.algorithms import Algorithm, RouteSet
from simpy_rwa.scenario.case import Case, Plans
from simpy_rwa.scenario.reach import in_cases

Pairs = NDArray[np.int64]
Numbers = frozenset[int] | range  # of risks
_MOST_ROUTES = 50_000  # that a notice looks at, so that it delays no run


def on_every(ways: Iterable[set[int]]) -> set[int] | None:
    """The risks that strand a request: those on all of its ways. None if it has no way."""
    common: set[int] | None = None
    for way in ways:
        if not (common := way if common is None else common & way):
            break
    return common


def more_routes(case: Case, *algorithms: Algorithm) -> str:
    """How to give more routes to algorithms that have the same ones."""
    routes, network = algorithms[0].routes, case.network
    if routes and not routes.count:
        return f"Add routes to {routes.method}"
    # There may be no more disjoint routes, however many are asked for.
    method = "ksp" if routes and routes.method in DISJOINT_METHODS else None
    text = f"Try more routes, with `{' '.join(case.more_routes(x, method) for x in algorithms)}`"
    if network.converters or network.classes.slotted:
        return text
    return f"{text}, or the policy `least-loss`, which searches all paths"


def failing_risks(case: Case) -> frozenset[int]:
    """Those that the scenario's own failures take down."""
    if not (failures := case.failures):
        return frozenset()
    cycles = failures.cycles(len(case.network.spans))
    return frozenset([*(x.risk for x in cycles), *(x.risk for x in failures.script)])


def stranding_notices(
    cases: Sequence[Case], plans: Plans, risks_of: Callable[[Case], Numbers], effect: str
) -> Iterator[str]:
    """A notice for each route set that some risk leaves a pair none of, though a path is left.

    ``effect`` is a sentence that says what this does to the answer.
    """

    @functools.cache
    def of_routes(network: Network, routes: RouteSet, risks: Numbers) -> list[str]:
        return list(_notice(network, routes, plans[routes.key].routes, risks))

    def of_case(case: Case) -> Iterator[str]:
        risks, users = risks_of(case), dict[RouteSet, list[Algorithm]]()
        for each in case.algorithms:
            # Protection never serves such pairs, and has its own notices for them.
            if risks and each.routes and not each.rules.recoveries <= {*PROTECTIONS}:
                users.setdefault(each.routes, []).append(each)
        for routes, algorithms in users.items():
            for text in of_routes(case.network, routes, risks):
                yield f"{text} {effect} {more_routes(case, *algorithms)}."

    return in_cases(cases, of_case)


def _notice(network: Network, routes: RouteSet, table: RouteTable, risks: Numbers) -> Iterator[str]:
    counts, loaded = table.flat().counts, np.flatnonzero(network.weights)
    step = 1 + int(counts[loaded].sum()) // _MOST_ROUTES
    if not (found := _stranded_pairs(network, table, loaded[::step], risks)):
        return
    worst, *others = sorted(found, key=lambda risk: (-network.weights[found[risk]].sum(), risk))
    pairs, label, some = found[worst], Risks(network).label, "at least " * (step > 1)
    names = listed(map(network.label, network.pairs[pairs]), 2)
    text = (
        f"with {label(worst)} down, {routes.title} leaves {some}{counted(len(pairs), 'pair')} "
        f"({names}) with no planned route, though a path is left."
    )
    if others:
        text += f" That also happens with {listed(map(label, others), 2)}."
    yield text


def _stranded_pairs(
    network: Network, table: RouteTable, pairs: Pairs, risks: Numbers
) -> dict[int, Pairs]:
    """By risk: the pairs that lose all their routes to it, and are not cut off."""
    # A node that fails takes the routes through it, whether or not backups must avoid it.
    along, hit = Risks(replace(network, node_disjoint=True)).along, dict[int, list[int]]()
    for pair in pairs.tolist():
        for risk in on_every(map(along, table[pair])) or ():
            if risk in risks:
                hit.setdefault(risk, []).append(pair)
    cut_off = Risks(network).cut_off
    joined = {risk: np.extract(~cut_off(risk)[own], own) for risk, own in hit.items()}
    return {risk: own for risk, own in joined.items() if own.size}
