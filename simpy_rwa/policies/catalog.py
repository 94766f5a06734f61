"""The policies and assignments by name. Nothing is compiled, or even imported, until it is used."""

import json
import pkgutil
from dataclasses import dataclass, field, replace
from typing import Any

from simpy_rwa.policies.user.parameters import Takes, taken_by, taken_in


@dataclass(frozen=True)
class PolicyKind:
    kernel: str  # module:function within this package
    routes: str | None = "sp"  # its default route set; None if it searches the whole graph
    shortest_paths: int | None = None  # its own default number of ksp routes
    route_first: bool = True  # leaves the wavelength to an assignment
    converts: bool = True  # is defined when nodes convert wavelengths


POLICIES = {
    "mcr": PolicyKind("route_first:mcr"),
    "lsnlr": PolicyKind("route_first:lsnlr"),
    "fwl": PolicyKind("route_first:fwl"),
    "llr": PolicyKind("route_first:llr", route_first=False),
    "spread": PolicyKind("spread:spread", routes=None, route_first=False, converts=False),
    "alternate": PolicyKind("route_first:alternate"),
    "fplc": PolicyKind("route_first:fplc"),
    "priced": PolicyKind("priced:priced", "ksp", 16, route_first=False, converts=False),
    "max-sum": PolicyKind("max_sum:max_sum_policy", "ksp", 16, route_first=False, converts=False),
    "least-loss": PolicyKind("least_loss:least_loss", None, route_first=False, converts=False),
}

ASSIGNMENTS = {
    "least-loaded": "assignments:least_loaded",
    "min-sum": "assignments:min_sum",
    "first-fit": "assignments:first_fit",
    "last-fit": "assignments:last_fit",
    "random": "assignments:random_fit",
    "most-used": "assignments:most_used",
    "least-used": "assignments:least_used",
    "min-product": "assignments:min_product",
    "max-sum": "max_sum:max_sum",
    "rcl": "max_sum:rcl",
}

RECOVERIES = ("none", "restore", "dedicated", "shared")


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
        return PolicyKind("") if self.own else POLICIES[self.policy]

    @property
    def watches(self) -> bool:
        """Whether it counts what it takes from the other pairs' routes."""
        return self.policy == "max-sum" or self.assignment in ("max-sum", "rcl")

    @property
    def protects(self) -> bool:
        return self.recovery in ("dedicated", "shared")

    def without_own_policy(self) -> "Rules":
        """With ``alternate`` in its place. An assignment keeps the parameters that it takes."""
        if not self.own:
            return self
        takes = self.own_assignment.takes() if self.own_assignment else Takes()
        kept = json.dumps(takes.among(self.arguments()))
        return replace(self, policy="alternate", own=None, parameters=kept)

    def policy_kernel(self) -> Any:
        return pkgutil.resolve_name(f"{__package__}.{self.kind.kernel}")

    def assignment_kernel(self) -> Any:
        name = "first-fit" if self.own_assignment else self.assignment  # until that is loaded
        return pkgutil.resolve_name(f"{__package__}.{ASSIGNMENTS[name]}")
