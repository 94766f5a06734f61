"""A checked scenario: its cases, each with its network and algorithms."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from simpy_rwa import limits
from simpy_rwa.errors import InputError, counted
from simpy_rwa.network.cuts import CutBound, cut_bound
from simpy_rwa.network.network import Network
from simpy_rwa.planning.plan import Plan
from simpy_rwa.scenario.algorithms import Algorithm, RouteSet, routes_per_pair
from simpy_rwa.scenario.document import Document
from simpy_rwa.scenario.schema import Settings
from simpy_rwa.scenario.values import number
from simpy_rwa.simulation.holding import Holding
from simpy_rwa.simulation.point import Point

Plans = Mapping[str, Plan]  # by the key of their route set


@dataclass(frozen=True, eq=False, repr=False)
class Case:
    """One network, its traffic and its algorithms."""

    settings: Settings
    network: Network
    algorithms: tuple[Algorithm, ...]
    document: Document

    def summary(self) -> str:
        """The network in a line."""
        network = self.network
        least, most = network.fibers.min(), network.fibers.max()
        parts = [
            f"{len(network.nodes)} nodes",
            counted(len(network.topology.links), "link"),
            f"W={network.wavelengths}",
            f"F={least}" if least == most else f"F={least}–{most}",
            self.settings.lightpaths,
        ]
        if network.converters:
            parts.append(counted(len(network.converters), "converter"))
        return ", ".join(parts)

    def overrides(self) -> str:
        """How the network was changed from outside its file, which its description cannot know."""
        values = {
            "topology": self.network.topology.name,
            **self.settings.model_dump(include={"wavelengths", "fibers", "lightpaths"}),
        }
        changed = self.document.is_overridden
        stale = [] if changed(("description",)) else [key for key in values if changed((key,))]
        return ", ".join(f"{key}={values[key]}" for key in stale)

    @cached_property
    def bound(self) -> CutBound:
        return cut_bound(self.network)

    @property
    def holding(self) -> Holding:
        return Holding(**self.settings.traffic.holding.model_dump(exclude_none=True))

    def checked_load(self, load: float | None) -> float:
        """A load that a caller gave, or else the scenario's first."""
        if load is None and not self.settings.traffic.loads:
            raise InputError("load: the scenario has `loads: auto`. Give a load in Erlangs.")
        if load is None:
            return self.settings.traffic.loads[0]
        try:
            return float(number(limits.LEAST_LOAD, limits.MOST_LOAD).parse(load))
        except ValueError as error:
            raise InputError(f"load: {error}") from None

    def point(self, algorithm: Algorithm, plans: Plans, load: float) -> Point:
        settings = self.settings
        return Point(
            network=self.network,
            routes=plans[algorithm.routes.key].routes if algorithm.routes else (),
            rules=algorithm.rules,
            load=load,
            requests=settings.requests,
            warmup=settings.warmup,
            seed=settings.seed,
            precision=settings.precision,
            holding=self.holding,
            engine=settings.engine,
        )

    def resolved(self) -> dict[str, Any]:
        """The settings with every default filled in. They are a valid scenario themselves."""
        data = self.settings.model_dump(mode="json", by_alias=True, exclude_none=True)
        data["routes_per_pair"] = routes_per_pair(self.settings, self.network)
        data["traffic"]["loads"] = self.settings.traffic.loads or "auto"
        data["traffic"]["default_weight"] = self.settings.traffic.usual_weight
        if self.settings.topology.graph is not None:
            links = self.network.topology.links
            data["topology"] = {
                "links": [{"between": [x.a, x.b], "fibers": x.fibers, "km": x.km} for x in links]
            }
        if self.settings.topology.name:
            data["topology"] = self.network.topology.name
        for entry, algorithm in zip(data["algorithms"], self.algorithms, strict=True):
            entry["label"] = algorithm.label
            if algorithm.routes and algorithm.routes.count:
                entry |= {
                    "routes": algorithm.routes.method,
                    "routes_per_pair": algorithm.routes.count,
                }
            if algorithm.rules.kind.route_first:
                entry["assignment"] = algorithm.rules.assignment
            if algorithm.rules.policy == "spread":
                entry["cost"] = algorithm.rules.cost
        return data


@dataclass(frozen=True, repr=False)
class Scenario:
    name: str
    cases: tuple[Case, ...]
    notices: tuple[str, ...]  # what the user should know about how it was read
    document: Document

    def __repr__(self) -> str:
        return f"<Scenario {self.name}: {self.summary()}>"

    def summary(self) -> str:
        """The network in a line."""
        return self.cases[0].summary()

    def route_sets(self) -> Iterator[RouteSet]:
        return (each.routes for case in self.cases for each in case.algorithms if each.routes)

    def resolved(self) -> dict[str, Any]:
        """The settings with every default filled in. They are a valid scenario themselves."""
        return self.cases[0].resolved()
