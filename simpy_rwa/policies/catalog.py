"""The policies and assignments by name. Nothing is compiled, or even imported, until it is used."""

import pkgutil
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class PolicyKind:
    kernel: str  # module:function within this package
    routes: str | None = "sp"  # its default route set; None if it searches the whole graph
    shortest_paths: int | None = None  # its own default number of ksp routes
    route_first: bool = True  # leaves the wavelength to an assignment
    converts: bool = True  # is defined when nodes convert wavelengths
    priced: bool = False  # needs the price tables


POLICIES = {
    "mcr": PolicyKind("route_first:mcr"),
    "lsnlr": PolicyKind("route_first:lsnlr"),
    "fwl": PolicyKind("route_first:fwl"),
    "llr": PolicyKind("route_first:llr", route_first=False),
    "spread": PolicyKind("spread:{cost}", routes=None, route_first=False, converts=False),
    "alternate": PolicyKind("route_first:alternate"),
    "fplc": PolicyKind("route_first:fplc"),
    "priced": PolicyKind(
        "priced:priced", "ksp", 16, route_first=False, converts=False, priced=True
    ),
}

ASSIGNMENTS = {
    "least-loaded": "least_loaded",
    "min-sum": "min_sum",
    "first-fit": "first_fit",
    "last-fit": "last_fit",
    "random": "random_fit",
    "most-used": "most_used",
    "least-used": "least_used",
    "min-product": "min_product",
}


@dataclass(frozen=True)
class OwnPolicy:
    """A user's function, in a form that can travel to a worker that has none of their files."""

    name: str  # as the scenario gives it
    function: str
    file: str = ""
    source: str = ""
    directory: str = ""  # to run it in, where a results folder holds the data that it reads
    given: Any = field(default=None, hash=False)  # a function from Python, in its own process
    pickled: bytes = b""  # the same, on its way to a worker


@dataclass(frozen=True)
class Rules:
    """How requests are decided: an algorithm, less its routes."""

    policy: str
    assignment: str = "least-loaded"
    cost: str = "linear"
    own: OwnPolicy | None = None

    @property
    def kind(self) -> PolicyKind:
        return PolicyKind("") if self.own else POLICIES[self.policy]

    def policy_kernel(self) -> Any:
        return pkgutil.resolve_name(f"{__package__}.{self.kind.kernel.format(cost=self.cost)}")

    def assignment_kernel(self) -> Any:
        return pkgutil.resolve_name(f"{__package__}.assignments:{ASSIGNMENTS[self.assignment]}")
