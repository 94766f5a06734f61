"""The policies and assignments by name. Nothing is compiled, or even imported, until it is used."""

import json
import math
import pkgutil
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from simpy_rwa import limits
from simpy_rwa.policies.rule_parameters import Takes, taken_by, taken_in

# Requests take one wavelength each; or each class has one width; or widths depend on the km.
GRIDS = FIXED, WIDTHS, REACH = "fixed", "widths", "reach"


@dataclass(frozen=True)
class PolicyKind:
    """What the rest of the product needs to know of a policy. Functions are ``module:name``."""

    kernel: str
    routes: str | None = "sp"  # its default route set; None if it searches the whole graph
    shortest_paths: int | None = None  # its own default number of ksp routes
    route_first: bool = True  # leaves the wavelength to an assignment
    converts: bool = True  # is defined when nodes convert wavelengths
    set_up: str | None = None  # set_up(state, network, rules, load) makes its tables
    assignment: str = "least-loaded"  # its default
    grids: tuple[str, ...] = GRIDS  # those on which it is defined
    names_routes: bool = False  # its name implies its default routes, so labels leave them out
    takes_cost: bool = False  # has a choice of link cost
    largest: float = math.inf  # the most nodes × links that its set-up can take
    on_slots: "PolicyKind | None" = None  # takes its place on a flexible grid


@dataclass(frozen=True)
class AssignmentKind:
    """The same for a wavelength assignment."""

    kernel: str
    converts: bool = True
    set_up: str | None = None
    grids: tuple[str, ...] = GRIDS
    on_slots: "AssignmentKind | None" = None


# A policy that weighs routes and wavelengths together, with tables of its own.
_joint = partial(PolicyKind, route_first=False, converts=False, grids=(FIXED,))
_first_fit = partial(
    PolicyKind,
    routes="ksp-km",
    shortest_paths=5,
    route_first=False,
    assignment="first-fit",
    names_routes=True,
)
_on_slots = partial(PolicyKind, routes="ksp-slots", route_first=False, largest=limits.WATCHED_SIZE)


def _capacity_loss(name: str) -> AssignmentKind:
    on_slots = AssignmentKind(f"room.max_sum:{name}", False, "room.max_sum:set_up")
    return AssignmentKind(f"max_sum:{name}", False, "max_sum:set_up", on_slots=on_slots)


POLICIES = {
    "mcr": PolicyKind("route_first:mcr"),
    "lsnlr": PolicyKind("route_first:lsnlr"),
    "fwl": PolicyKind("route_first:fwl"),
    "llr": PolicyKind("route_first:llr", route_first=False),
    "spread": _joint(
        "spread:spread", None, set_up="spread:set_up", takes_cost=True, grids=(FIXED, WIDTHS)
    ),
    "alternate": PolicyKind("route_first:alternate"),
    "fplc": PolicyKind("route_first:fplc"),
    "ksp-ff": _first_fit("route_first:alternate"),
    "ff-ksp": _first_fit("route_first:ff_ksp"),
    "priced": _joint("priced:priced", "ksp", 16, set_up="link_prices:set_up"),
    "max-sum": _joint(
        "max_sum:max_sum_policy",
        "ksp",
        16,
        set_up="max_sum:set_up",
        on_slots=_on_slots(
            "room.max_sum:max_sum_policy",
            shortest_paths=16,
            converts=False,
            set_up="room.max_sum:set_up",
        ),
    ),
    "least-loss": _joint(
        "least_loss:least_loss",
        None,
        set_up="expected_flows:set_up",
        largest=limits.LEAST_LOSS_SIZE,
        on_slots=_on_slots(
            "room.least_loss:least_loss", shortest_paths=64, set_up="room.least_loss:set_up"
        ),
    ),
}

ASSIGNMENTS = {
    "least-loaded": AssignmentKind("assignments:least_loaded"),
    "min-sum": AssignmentKind("assignments:min_sum"),
    "first-fit": AssignmentKind("assignments:first_fit"),
    "last-fit": AssignmentKind("assignments:last_fit"),
    "best-fit": AssignmentKind("assignments:best_fit"),
    "random": AssignmentKind("assignments:random_fit"),
    "most-used": AssignmentKind("assignments:most_used"),
    "least-used": AssignmentKind("assignments:least_used"),
    "min-product": AssignmentKind("assignments:min_product"),
    "max-sum": _capacity_loss("max_sum"),
    "rcl": _capacity_loss("rcl"),
}

# What each takes, for people who do not know its name.
POLICY_WORDS = {
    "mcr": "the route with the most free capacity",
    "lsnlr": "the route that has many free wavelengths, with little load on them",
    "fwl": "the route that best combines free capacity with low load",
    "llr": "the route and wavelength that are free on the most fibers",
    "spread": "the shortest path on any wavelength, counting busy links as longer",
    "alternate": "the first route that has room",
    "fplc": "the route with the most free wavelengths",
    "ksp-ff": "the first route that has room, and its lowest free wavelength",
    "ff-ksp": "the lowest wavelength that is free on any route",
    "priced": "the route and wavelength that use up the least of what is scarce",
    "max-sum": "the route and wavelength that leave other pairs the most room",
    "least-loss": "the route and wavelength that should block the fewest later requests",
}
PROTECTIONS = ("dedicated", "shared")
RECOVERIES = ("none", "restore", *PROTECTIONS)


@dataclass(frozen=True)
class OwnPolicy:
    """A user's rule, in a form that can travel to a worker that has none of their files."""

    name: str  # as the scenario gives it
    function: str
    file: str = ""
    source: str = ""
    directory: str = ""  # to run it in, where a results folder holds the data that it reads
    given: Any = field(default=None, hash=False)  # a function from Python, in its own process
    pickled: bytes = b""  # the same, on its way to a worker

    def takes(self) -> Takes:
        """Its parameters, as far as they can be told without running it."""
        return taken_in(self.source, self.function) if self.file else taken_by(self.given)


@dataclass(frozen=True)
class Rules:
    """How requests are decided: an algorithm, less its routes."""

    policy: str
    assignment: str = "least-loaded"
    cost: str = "linear"
    own: OwnPolicy | None = None
    recovery: str = "none"
    own_assignment: OwnPolicy | None = None
    parameters: str = "{}"  # for the user's rules, as JSON so that it compares and hashes
    class_recoveries: tuple[str, ...] = ()  # of each class, if any has its own
    slotted: bool = False  # the requests have widths, or a reach

    @property
    def own_by_role(self) -> dict[str, OwnPolicy]:
        both = {"policy": self.own, "assignment": self.own_assignment}
        return {role: own for role, own in both.items() if own}

    @property
    def user_rules(self) -> list[OwnPolicy]:
        return list(self.own_by_role.values())

    def arguments(self) -> dict[str, Any]:
        return dict(json.loads(self.parameters))

    @property
    def kind(self) -> PolicyKind:
        kind = PolicyKind("") if self.own else POLICIES[self.policy]
        return kind.on_slots if self.slotted and kind.on_slots else kind

    @property
    def assignment_kind(self) -> AssignmentKind:
        """First-fit stands in for a user's assignment until that is loaded."""
        kind = ASSIGNMENTS["first-fit" if self.own_assignment else self.assignment]
        return kind.on_slots if self.slotted and kind.on_slots else kind

    @property
    def recoveries(self) -> set[str]:
        """Those that some request gets."""
        return set(self.class_recoveries or [self.recovery])

    @property
    def protects(self) -> bool:
        return not self.recoveries.isdisjoint(PROTECTIONS)

    def recovery_of_each(self, classes: int) -> tuple[str, ...]:
        return self.class_recoveries or (self.recovery,) * classes

    def without_own_policy(self) -> "Rules":
        """With ``alternate`` in its place. An assignment keeps the parameters that it takes."""
        if not self.own:
            return self
        takes = self.own_assignment.takes() if self.own_assignment else Takes()
        kept = json.dumps(takes.among(self.arguments()))
        return replace(self, policy="alternate", own=None, parameters=kept)

    def policy_kernel(self) -> Any:
        return _function(self.kind.kernel)

    def assignment_kernel(self) -> Any:
        return _function(self.assignment_kind.kernel)

    def set_ups(self) -> list[Any]:
        """The functions that make the tables which the policy and the assignment need."""
        return [_function(x.set_up) for x in (self.kind, self.assignment_kind) if x.set_up]


def _function(name: str) -> Any:
    return pkgutil.resolve_name(f"{__package__}.{name}")
