"""Build a scenario's algorithms. Each has a policy, routes and a label."""

import json
import re
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import PureWindowsPath

from simpy_rwa.cache import digest
from simpy_rwa.errors import counted, quoted
from simpy_rwa.network.classes import Classes
from simpy_rwa.network.network import Network
from simpy_rwa.planning.disjoint import short_pairs
from simpy_rwa.planning.methods import DISJOINT_METHODS, SOLVED_METHODS
from simpy_rwa.planning.plan import Plan
from simpy_rwa.planning.route_file import read_plan
from simpy_rwa.policies.catalog import POLICIES, POLICY_WORDS, Rules
from simpy_rwa.scenario.classes import unmeasured_link
from simpy_rwa.scenario.document import Document, Place
from simpy_rwa.scenario.grids import check_grid
from simpy_rwa.scenario.parameters import parameter_label
from simpy_rwa.scenario.protection import check_protection
from simpy_rwa.scenario.schema import AlgorithmSpec, Settings
from simpy_rwa.scenario.sections import policy_name
from simpy_rwa.scenario.user_rules import check_parameters, in_one_directory, own_rule

_METHODS = {
    "sp": "those of fewest hops",
    "f1": "planned to spare the busiest link",
    "f2": "short, and planned to even out the load",
    "ksp": "those of fewest hops",
    "ksp-km": "the shortest in km",
    "ksp-slots": "those that take the fewest slots",
}
_RECOVERIES = {
    "restore": "After a cut, it moves lightpaths to new routes at once.",
    "dedicated": "Each lightpath gets a backup of its own.",
    "shared": "Each lightpath gets a backup, which it may share.",
}


@dataclass(frozen=True)
class RouteSet:
    """Routes to be planned by a method, or already read from a file."""

    method: str  # or the file's name
    count: int | None
    name: str  # unique within the case, and safe as a file name
    network: Network = field(compare=False)
    seconds: float | None = None  # the time limit, for the methods that have one
    plan: Plan | None = field(default=None, compare=False)

    @cached_property
    def key(self) -> str:
        """The same for any cases that get the same routes."""
        return digest(self.network.graph_key, self.method, self.count, self.seconds)

    @property
    def title(self) -> str:
        """What labels and messages call it."""
        return self.method if self.plan else self.name

    @property
    def words(self) -> str:
        if not self.count:
            return f"the routes in {PureWindowsPath(self.method).name}"
        apart = (
            ", with no link in common" if self.method in DISJOINT_METHODS and self.count > 1 else ""
        )
        return f"{counted(self.count, 'route')} for each pair: {_METHODS[self.method]}{apart}"


@dataclass(frozen=True)
class Algorithm:
    label: str
    rules: Rules
    routes: RouteSet | None

    def words(self, classes: Classes) -> str:
        """What it does, for a reader who does not know its name."""
        rules = self.rules
        choice = (
            f"Your rule {rules.own.function}."
            if rules.own
            else f"Takes {POLICY_WORDS[rules.policy]}."
        )
        if rules.own_assignment or (rules.kind.route_first and rules.assignment != "least-loaded"):
            own = rules.own_assignment
            choice += f" The wavelength is chosen by {own.function if own else rules.assignment}."
        if classes.flexible:
            choice = re.sub(r"\bwavelength(s?)\b", r"block\1 of slots", choice)
        routes = f"It chooses from {self.routes.words}." if self.routes else "It may use any path."
        recovery = _RECOVERIES.get(rules.recovery, "")
        if rules.class_recoveries:
            each = zip(classes.names, rules.class_recoveries, strict=True)
            recovery = " ".join(
                [f"Class {x}: {_RECOVERIES[y]}" for x, y in each if y != "none"][:4]
            )
        return f"{choice} {routes} {recovery}".strip()


def routes_per_pair(settings: Settings, network: Network) -> int:
    """The paper uses four routes a pair on its torus, and otherwise two."""
    torus = settings.topology.name is not None and network.topology.name.startswith("torus")
    return settings.routes_per_pair or (4 if torus else 2)


def method_routes(
    method: str,
    count: int,
    seconds: float,
    network: Network,
    document: Document,
    place: Place,
    notices: list[str],
) -> RouteSet:
    """A route set to plan, if the network allows it."""
    if method == "ksp-km" and (link := unmeasured_link(network)):
        raise document.error(
            place,
            f"ksp-km needs every link's length, and {link} has none. Give lengths, or use ksp.",
        )
    if method in DISJOINT_METHODS and (short := short_pairs(network, count)):
        # Routes that avoid each other's nodes or groups may block a further one.
        most = "at most " * (method == "sp" and network.shares_risks and count > 2)
        notices.append(
            f"{short:,} of {counted(len(network.pairs), 'pair')} have fewer than {count} "
            f"link-disjoint paths, and get {most}as many as exist."
        )
    return RouteSet(method, count, method, network, seconds if method in SOLVED_METHODS else None)


class _RouteSets:
    """Makes each distinct route set once."""

    def __init__(
        self, settings: Settings, network: Network, document: Document, notices: list[str]
    ):
        self._context = (network, document, notices)
        self._usual = routes_per_pair(settings, network)
        self._seconds = settings.planning_seconds
        self._made: dict[tuple[str, int | None], RouteSet] = {}

    def get(self, spec: AlgorithmSpec, rules: Rules, place: Place) -> RouteSet | None:
        network, document, notices = self._context
        if rules.kind.routes is None:
            return None
        if spec.routes and spec.routes.file:
            if spec.routes_per_pair:
                raise document.error(
                    (*place, "routes_per_pair"), "a route file fixes the routes. Remove this key."
                )
            key: tuple[str, int | None] = (spec.routes.file, None)
            if key not in self._made:
                path = document.path((*place, "routes", "file"), spec.routes.file)
                name = f"file{sum(count is None for _, count in self._made) + 1}"
                self._made[key] = RouteSet(
                    *key, name, network, None, read_plan(network, path, notices)
                )
            return self._made[key]
        method = (spec.routes and spec.routes.method) or rules.kind.routes
        if not spec.routes and method == "ksp-km" and (link := unmeasured_link(network)):
            raise document.error(
                place,
                f"{rules.policy} takes the shortest routes by km, and {link} has no length. "
                f"Give lengths, or count hops with {{policy: {rules.policy}, routes: ksp}}.",
            )
        own_count = None if method in DISJOINT_METHODS else rules.kind.shortest_paths
        count = spec.routes_per_pair or own_count or self._usual
        if (method, count) not in self._made:
            made = method_routes(
                method, count, self._seconds, network, document, (*place, "routes"), notices
            )
            name = method if count == self._usual else f"{method}-{count}"
            self._made[method, count] = replace(made, name=name)
        return self._made[method, count]


def build_algorithms(
    settings: Settings, network: Network, document: Document, notices: list[str]
) -> tuple[Algorithm, ...]:
    route_sets = _RouteSets(settings, network, document, notices)
    algorithms = []
    for i, spec in enumerate(settings.algorithms):
        rules = _rules(spec, network, document, ("algorithms", i), notices)
        routes = route_sets.get(spec, rules, ("algorithms", i))
        if rules.protects:
            count = routes.count if routes else None
            check_protection(rules, count, network, document, ("algorithms", i), notices)
        algorithms.append(Algorithm(spec.label or _label(spec, rules, routes), rules, routes))
    seen: Counter[str] = Counter()
    for i, algorithm in enumerate(algorithms):
        seen[algorithm.label] += 1
        if seen[algorithm.label] > 1:
            raise document.error(
                ("algorithms", i),
                f"two algorithms are called {quoted(algorithm.label)}. "
                "Remove one, or give it another `label`.",
            )
    return tuple(algorithms)


def _rules(
    spec: AlgorithmSpec, network: Network, document: Document, place: Place, notices: list[str]
) -> Rules:
    options = spec.model_dump(include={"assignment", "cost", "recovery"}, exclude_none=True)
    if kind := POLICIES.get(policy_name(spec.policy)) if isinstance(spec.policy, str) else None:
        options.setdefault("assignment", kind.assignment)
    members = network.classes.members
    if any(each.recovery for each in members):
        options["class_recoveries"] = tuple(x.recovery or spec.recovery or "none" for x in members)
    rules = Rules(
        policy_name(spec.policy),
        own=own_rule(spec.policy, document, (*place, "policy"), notices),
        own_assignment=own_rule(spec.assignment, document, (*place, "assignment"), notices),
        parameters=json.dumps(spec.parameters or {}),
        slotted=network.classes.slotted,
        **options,
    )
    rules = in_one_directory(rules, document, place, notices)
    check_parameters(rules, document, place)
    kind, whole_graph = rules.kind, "searches all paths"
    pointless = {
        "routes": kind.routes is None and whole_graph,
        "routes_per_pair": kind.routes is None and whole_graph,
        "assignment": not kind.route_first and "chooses route and wavelength together",
        "cost": not kind.takes_cost and "has no choice of link cost (spread has)",
    }
    for key, reason in pointless.items():
        if reason and getattr(spec, key) is not None:
            raise document.error((*place, key), f"{rules.policy} {reason}. Remove this key.")
    if network.converters and not (kind.converts and rules.assignment_kind.converts):
        key = "assignment" if kind.converts else "policy"
        raise document.error(
            (*place, key),
            f"{getattr(spec, key)} is defined only without converters. "
            f"Use `conversion: none`, or another {key}.",
        )
    check_grid(rules, network.classes, document, place)
    size = len(network.nodes) * len(network.topology.links)
    if size > kind.largest:
        raise document.error(
            (*place, "policy"),
            f"nodes × links comes to {size:,}, past {rules.policy}'s limit of "
            f"{kind.largest:,}. Use {'fwl' if rules.slotted else 'spread'}, or a smaller network.",
        )
    return rules


def _label(spec: AlgorithmSpec, rules: Rules, routes: RouteSet | None) -> str:
    where = rules.cost if rules.kind.takes_cost else ""
    if routes:
        usual = (routes.method, routes.count) == (rules.kind.routes, rules.kind.shortest_paths)
        where = "" if usual and rules.kind.names_routes else routes.title
    name = rules.own.function if rules.own else rules.policy
    recovery = "" if rules.recovery == "none" else rules.recovery
    assignment = rules.own_assignment.function if rules.own_assignment else spec.assignment
    parameters = (parameter_label(*item) for item in rules.arguments().items())
    return " ".join(filter(None, (name, where, assignment, recovery, *parameters)))
