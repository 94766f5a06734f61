"""Tell the user which pairs have no route, or no backup, within the reach of a class."""

import functools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.errors import counted, listed
from simpy_rwa.network.network import Network
from simpy_rwa.planning.disjoint import lone_routes
from simpy_rwa.planning.reach import Paths, is_within, longest_segments
from simpy_rwa.planning.route_table import RouteTable
from simpy_rwa.policies.catalog import PROTECTIONS, Rules
from simpy_rwa.scenario.algorithms import RouteSet
from simpy_rwa.scenario.case import Case
from simpy_rwa.scenario.classes import called


def in_cases(cases: Sequence[Case], notices_of: Callable[[Case], Iterable[str]]) -> Iterator[str]:
    """Each notice once. One that holds for only some cases names them."""
    labels: dict[str, list[str]] = {}
    for case in cases:
        for text in dict.fromkeys(notices_of(case)):
            labels.setdefault(text, []).append(case.label)
    for text, own in labels.items():
        yield text if len(own) == len(cases) else f"{listed((f'[{x}]' for x in own), 3)}: {text}"


def unplanned_notices(cases: Sequence[Case]) -> Iterator[str]:
    """What is known without planning: of all paths, and of the routes that files give."""
    of_network = functools.cache(lambda network: list(_pairs_without_paths(network)))

    def of_case(case: Case) -> Iterator[str]:
        yield from of_network(case.network)
        for each in case.algorithms:
            if each.routes and each.routes.plan:
                yield from pairs_without_routes(each.routes, each.routes.plan.routes)
                yield from pairs_without_backups(each.routes, each.routes.plan.routes, each.rules)

    return in_cases(cases, of_case)


def _reaches(network: Network, among: Sequence[bool] | None = None) -> dict[float, str]:
    """The limits on the classes that have requests, each with its description."""
    members, names = network.classes.members, dict[float, list[str]]()
    for each in compress(members, among) if among else members:
        if each.share and (reach := max(mode.reach for mode in each.modes)) < math.inf:
            names.setdefault(reach, []).append(each.name)
    return {
        km: f"{km:,g} km, the reach of {'every request' if len(x) == len(members) else called(x)}"
        for km, x in sorted(names.items())
    }


def _of_pairs(network: Network, which: NDArray[np.bool_]) -> str:
    """How many pairs those are, with an example."""
    among = counted(int(np.count_nonzero(network.weights)), "pair")
    return f"{which.sum():,} of {among}, such as {network.label(network.pairs[which.argmax()])},"


def _pairs_without_paths(network: Network) -> Iterator[str]:
    if not (reaches := _reaches(network)):
        return
    paths = Paths(network)
    for reach, words in reaches.items():
        if (lost := paths.hopeless(reach) & (network.weights > 0)).any():
            remedy = "a longer reach, or regenerators: list their nodes under `conversion`"
            if len(network.converters) == len(network.nodes):
                remedy = "a longer reach"
            yield (
                f"{_of_pairs(network, lost)} have no path within {words}. Those requests are "
                f"blocked, and no other routes would serve them. They need {remedy}."
            )


def pairs_without_routes(routes: RouteSet, table: RouteTable) -> Iterator[str]:
    """The notices on pairs whose routes are all too long, though some path may not be."""
    network = routes.network
    if not (reaches := _reaches(network)):
        return
    flat, paths = table.flat(), Paths(network)
    shortest, owners = np.full(len(table), math.inf), np.repeat(np.arange(len(table)), flat.counts)
    np.minimum.at(shortest, owners, longest_segments(network, flat))
    for reach, words in reaches.items():
        lost = ~is_within(network.classes, shortest, reach) & (network.weights > 0)
        if not (hopeful := lost & ~paths.hopeless(reach)).any():
            continue
        found = paths.found(reach, network.pairs[hopeful])
        remedy = "Use `routes: ksp-slots` or `ksp-km`."
        if network.converters:  # a path through them may be far from the shortest
            remedy = "Use `routes: ksp-slots` with a larger `routes_per_pair`, or a route file."
        served = f"Other routes would serve {'at least ' * bool(found < hopeful.sum())}{found:,}"
        yield (
            f"under {routes.title}, {_of_pairs(network, lost)} have no route within {words}, so "
            f"those requests are blocked. {served if found else 'Other routes might serve some'} "
            f"of these pairs. {remedy}"
        )


def pairs_without_backups(routes: RouteSet, table: RouteTable, rules: Rules) -> Iterator[str]:
    """The notices on pairs that have a route in reach, and whose only backups are too long."""
    network = routes.network
    protected = [x in PROTECTIONS for x in rules.recovery_of_each(len(network.classes))]
    if not (reaches := _reaches(network, protected)):
        return
    km = longest_segments(network, table.flat())
    backed = (lone_routes(table) < 1) & (network.weights > 0)
    for reach, words in reaches.items():
        within = iter(is_within(network.classes, km, reach))
        kept = [[route for route in own if next(within)] for own in table]
        if (lost := backed & (lone_routes(kept) == 1) & [bool(own) for own in kept]).any():
            yield (
                f"under {routes.title}, {_of_pairs(network, lost)} have a route but no backup "
                f"within {words}, so protection blocks those requests. Try more `ksp-km` routes, "
                "a longer reach, or `recovery: restore`."
            )
