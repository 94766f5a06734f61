"""Tell the user which pairs have no route, or no backup, within the reach of a class."""

import functools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.errors import counted, listed
from simpy_rwa.network.network import Network
from simpy_rwa.planning.backups import Pairs, has_one_path, two_paths_within, without_backup
from simpy_rwa.planning.disjoint import lone_routes
from simpy_rwa.planning.methods import DISJOINT_METHODS
from simpy_rwa.planning.reach import Paths, is_within, longest_segments, with_regenerators
from simpy_rwa.planning.route_ranges import route_ranges
from simpy_rwa.planning.route_table import RouteTable
from simpy_rwa.policies.catalog import PROTECTIONS, Rules
from simpy_rwa.scenario.algorithms import RouteSet
from simpy_rwa.scenario.case import Case
from simpy_rwa.scenario.classes import called
from simpy_rwa.scenario.protection import lone_route_notices

# Some policies ignore the scenario's `routes_per_pair`, so advice names the algorithm's.
OTHER_ROUTES = "`routes: ksp-slots` and a larger `routes_per_pair`, both in the algorithm"
OTHER_BACKUPS = OTHER_ROUTES.replace("ksp-slots", "ksp-km")


def takes_converters(rules: Rules) -> bool:
    return rules.kind.converts and rules.assignment_kind.converts and not rules.protects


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
                yield from pairs_with_lone_routes(each.routes, each.routes.plan.routes, each.rules)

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
            still = (lost & Paths(with_regenerators(network)).hopeless(reach)).sum()
            if still == lost.sum():
                remedy = "a longer reach, since each path has a single link that is too long"
            elif still:
                remedy = (
                    f"a longer reach. Regenerators, listed under `conversion`, could serve only "
                    f"{lost.sum() - still:,} of these pairs, since some single links are too long"
                )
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
            remedy = f"Use {OTHER_ROUTES}, or a route file."
        served = f"Other routes would serve {'at least ' * bool(found < hopeful.sum())}{found:,}"
        yield (
            f"under {routes.title}, {_of_pairs(network, lost)} have no route within {words}, so "
            f"those requests are blocked. {served if found else 'Other routes might serve some'} "
            f"of these pairs. {remedy}"
        )


def pairs_without_backups(routes: RouteSet, table: RouteTable, rules: Rules) -> Iterator[str]:
    """The notices on pairs that have a route in reach, and no backup because of that reach."""
    network = routes.network
    for reach, words in _reaches(network, protected_classes(network, rules)).items():
        lost, served, hopeless = _short_of_backups(routes, table, reach)
        if not lost.any():
            continue
        remedy = "No other routes would serve them. They need"
        if (lost & ~hopeless).any():
            least = "at least " * bool((lost & ~served & ~hopeless).any())
            some = f"would serve {least}{served.sum():,}" if served.any() else "might serve some"
            remedy = f"Other routes {some} of these pairs: try {OTHER_BACKUPS}. Or else use"
        yield (
            f"under {routes.title}, {_of_pairs(network, lost)} have a route but no backup within "
            f"{words}, so protection blocks those requests. {remedy} a longer reach, or "
            "`recovery: restore`."
        )


def pairs_with_lone_routes(routes: RouteSet, table: RouteTable, rules: Rules) -> Iterator[str]:
    """The notices on pairs whose routes share risks, though the reach is not at fault."""
    network = routes.network
    # sp has the disjoint routes that there are, and so have f1 and f2 if only links count.
    settled = routes.method in DISJOINT_METHODS and not network.shares_risks
    if rules.protects and not settled:
        told = _explained_by_reach(routes, table, rules)
        yield from lone_route_notices(routes.method, network, table, rules, told)


def _explained_by_reach(routes: RouteSet, table: RouteTable, rules: Rules) -> Pairs:
    """The pairs of which these notices say why no protected request is carried."""
    network = routes.network
    members = compress(network.classes.members, protected_classes(network, rules))
    reach = max((mode.reach for x in members if x.share for mode in x.modes), default=math.inf)
    if reach == math.inf:
        return np.zeros(len(table), bool)
    unrouted = network.classes.reaches[route_ranges(network, table)] > reach
    return np.asarray(unrouted | _short_of_backups(routes, table, reach)[0])


def protected_classes(network: Network, rules: Rules) -> list[bool]:
    return [x in PROTECTIONS for x in rules.recovery_of_each(len(network.classes))]


def _short_of_backups(
    routes: RouteSet, table: RouteTable, reach: float
) -> tuple[Pairs, Pairs, Pairs]:
    """The pairs that a reach leaves no backup; those that others serve; those that none do."""
    network = routes.network
    within = is_within(network.classes, longest_segments(network, table.flat()), reach)
    lost = without_backup(network, table, within) & (network.weights > 0) & ~has_one_path(network)
    served, hopeless = two_paths_within(network, reach, lost)
    if routes.method != "ksp-slots":  # which leaves out the routes that are too long
        lost &= (lone_routes(network, table) < 1) | hopeless
    return lost, served & lost, hopeless
