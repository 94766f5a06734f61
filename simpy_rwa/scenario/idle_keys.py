"""Find the keys of a scenario that have no effect on its results."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from simpy_rwa.planning.methods import DISJOINT_METHODS
from simpy_rwa.policies.catalog import PROTECTIONS
from simpy_rwa.scenario.algorithms import Algorithm
from simpy_rwa.scenario.case import Case
from simpy_rwa.scenario.class_schema import SLOT_GHZ
from simpy_rwa.scenario.clock import in_real_units
from simpy_rwa.scenario.document import Document, Place, looked_up, steps_of
from simpy_rwa.scenario.schema import AlgorithmSpec, Settings

_ONE_WAVELENGTH = "there is only one wavelength"
# A key that is written with its default value is not worth a notice.
_DEFAULTS: dict[str, object] = {
    **{key: field.default for key, field in Settings.model_fields.items()},
    "holding": {"distribution": "exponential"},
    "assignment": "least-loaded",
    "slot_ghz": SLOT_GHZ,
    "cost": "linear",
    "recovery": "none",
}


def idle_keys(case: Case) -> dict[str, str]:
    """The dotted keys that make no difference to a case, written or not, each with the reason."""
    return {
        key: reason
        for found in (_of_network, _of_traffic, _of_classes, _of_failures, _of_algorithms)
        for key, idle, reason in found(case)
        if idle
    }


def _of_network(case: Case) -> Iterator[tuple[str, object, str]]:
    settings, network = case.settings, case.network
    links, spec = network.topology.links, settings.topology
    # Parallel edges that count as fibers are multiplied by `fibers`.
    multiplied = spec.parallel_edges == "fibers" and len(settings.link_fibers) < len(links)
    own = all(link.fibers for link in links) and not multiplied
    yield "fibers", own, "every link has its own number of fibers"
    single = spec.name or (spec.links and not network.lines.any())
    yield "topology.parallel_edges", single, "the network has no parallel edges"
    degrees = np.bincount(network.spans.ravel())
    at_ends = all(degrees[node] == 1 for node in network.converters)
    yield "conversion", at_ends, "no path passes through a node that converts"
    yield "conversion", _converts_nothing(case) and not _weighing_segments(case), _ONE_WAVELENGTH


def _converts_nothing(case: Case) -> bool:
    """True if converters have no wavelength to change to, and no signal to regenerate."""
    return case.network.wavelengths == 1 and not case.network.classes.limited


def _weighing_segments(case: Case) -> list[str]:
    """The algorithms whose choice of route may depend on where converters cut it."""
    several = case.network.fibers.max() > 2  # with fewer, segments sum to the route's metric
    return [
        each.label
        for each in case.algorithms
        if each.rules.user_rules or (several and each.rules.policy == "fwl")
    ]


def _of_traffic(case: Case) -> Iterator[tuple[str, object, str]]:
    traffic = case.settings.traffic
    if not (replay := case.replay):
        alone = not traffic.has_matrix
        unused = not (case.network.weights == traffic.usual_weight).any()
        yield "traffic.default_weight", alone, "no pair has another weight, so all shares are equal"
        yield "traffic.default_weight", unused, "every pair has its own weight"
        yield "traffic.holding.mean", not any(in_real_units(case.settings)), "no time has a unit"
        return
    yield "traffic.holding", True, "a replay has its own holding times"
    spools = case.document.spools.values()
    marked = any(x.key == replay.key and x.uncounted is not None for x in spools)
    yield "warmup", marked, "the replayed file says which requests are counted"
    by_chance = any(x.rules.user_rules or x.rules.assignment == "random" for x in case.algorithms)
    by_chance |= bool(case.failures and case.failures.random)
    yield "seed", not by_chance, "nothing is random in this replay"


def _of_classes(case: Case) -> Iterator[tuple[str, object, str]]:
    traffic = case.settings.traffic
    for key in ("modulations", "slot_ghz"):
        yield key, not traffic.modulated, "no class takes its slots from `gbps` and `modulations`"
    yield "measure", case.measure != case.settings.measure, "all requests have the same size"
    # A class's recovery also exempts it from an algorithm's protection.
    matters = case.failures or any(x.rules.recovery in PROTECTIONS for x in case.algorithms)
    for i, spec in enumerate(traffic.written_classes):
        idle = spec.recovery and not (matters or spec.recovery in PROTECTIONS)
        yield f"traffic.classes.{i}.recovery", idle, "no link ever fails"


def _of_failures(case: Case) -> Iterator[tuple[str, object, str]]:
    yield "outage", not case.failures, "no link ever fails"
    apart = any(
        x.rules.protects or (x.routes and x.routes.method in DISJOINT_METHODS)
        for x in case.algorithms
    )
    yield "disjoint", not apart, "no algorithm has backups, or plans disjoint routes"


def _of_algorithms(case: Case) -> Iterator[tuple[str, object, str]]:
    network, algorithms = case.network, case.algorithms
    usual = any(map(_takes_usual_routes, case.settings.algorithms, algorithms))
    reason = "no algorithm takes its number of routes from here"
    if own := [i for i, each in enumerate(algorithms) if each.routes and each.routes.count]:
        reason += f". To change that of {algorithms[own[0]].label}, set algorithms.{own[0]}"
        reason += ".routes_per_pair"
    yield "routes_per_pair", not usual, reason
    solved = any(each.routes and each.routes.seconds for each in algorithms)
    yield "planning_seconds", not solved, "no algorithm has f1 or f2 routes to plan"
    alone = [each.label for each in algorithms] == [case.settings.baseline]
    yield "baseline", alone, "there is no other algorithm to compare"
    for i, rules in enumerate(each.rules for each in algorithms):
        key = f"algorithms.{i}"
        protects = rules.recovery in PROTECTIONS
        yield f"{key}.recovery", not (case.failures or protects), "no link ever fails"
        overruled = all(each.recovery for each in network.classes.members)
        yield f"{key}.recovery", overruled, "every class has its own recovery"
        no_choice = network.wavelengths == 1 and rules.kind.route_first and not rules.user_rules
        yield f"{key}.assignment", no_choice, _ONE_WAVELENGTH
        same = rules.kind.takes_cost and network.fibers.max() == 1
        yield f"{key}.cost", same, "with one fiber on every link, both costs are the same"


def _takes_usual_routes(spec: AlgorithmSpec, algorithm: Algorithm) -> bool:
    if not (routes := algorithm.routes) or routes.count is None or spec.routes_per_pair:
        return False
    return routes.method in DISJOINT_METHODS or not algorithm.rules.kind.shortest_paths


def without_idle_keys(
    cases: Sequence[Case], used: Collection[str], notices: list[str]
) -> tuple[Case, ...]:
    """Give a notice for each key that is idle in every case, and keep it out of titles.

    A varied key keeps its cases and its column, since programs may rely on them. ``used`` are keys
    that the command reads for itself.
    """
    found = [idle_keys(case) for case in cases]
    idle = [key for key in found[0] if key not in used and all(key in each for each in found)]
    for key in idle:
        varied = {name for name in cases[0].values if f"{name}.".startswith(f"{key}.")}
        for case, reasons in zip(cases, found, strict=True):
            if _is_set(case, key):
                problem = f"this has no effect, since {reasons[key]}."
                problem += " Cases that differ only in it give the same results." * bool(varied)
                notices.append(str(case.document.error(_place(key), problem)))
                break
    if all(map(_converts_nothing, cases)) and "conversion" not in idle:
        for case in [x for x in cases if x.network.converters and _weighing_segments(x)][:1]:
            problem = f"{_ONE_WAVELENGTH}, so nothing is converted. Converters can change only "
            problem += f"the route that {_weighing_segments(case)[0]} chooses."
            notices.append(str(case.document.error(("conversion",), problem)))
    return tuple(replace(case, idle=frozenset(idle)) for case in cases)


def unused_overrides(document: Document, keys: Collection[str], command: str) -> list[str]:
    """A notice for each of ``keys`` that ``--set`` gave, though the command ignores it."""
    places = (place for place in map(_place, keys) if document.origin(place).startswith("--set "))
    problem = f"this has no effect, since {command} does not use it."
    return [str(document.error(x, problem)) for x in places if x in document.overridden]


def _place(key: str) -> Place:
    return tuple(int(step) if step.isdigit() else step for step in steps_of(key))


def _is_set(case: Case, key: str) -> bool:
    """Whether the user asked for something with this key."""
    place, traffic = _place(key), case.settings.traffic
    if looked_up(case.document.data, key) is None:
        return False
    value = looked_up(case.settings.model_dump(include={str(place[0])}, exclude_none=True), key)
    default = _DEFAULTS.get(str(place[-1]))
    if key == "traffic.default_weight":
        default = traffic.model_copy(update={"default_weight": None}).usual_weight
    return value != default or (key == "fibers" and case.document.is_overridden(place))
