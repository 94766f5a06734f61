"""A checked scenario: its cases, each with its network and algorithms."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from simpy_rwa import limits
from simpy_rwa.errors import InputError, counted
from simpy_rwa.network.cuts import CutBound, cut_bound
from simpy_rwa.network.network import Network
from simpy_rwa.network.topology import Topology, network_name
from simpy_rwa.network.widths import distinct_widths, likeness
from simpy_rwa.packed import Packed
from simpy_rwa.planning.plan import Plan
from simpy_rwa.planning.route_table import RouteTable
from simpy_rwa.scenario.algorithms import Algorithm, RouteSet, routes_per_pair
from simpy_rwa.scenario.document import Document, Place, among_parameters, among_sizes, key_of
from simpy_rwa.scenario.failures import failure_summary
from simpy_rwa.scenario.loads import rounded_load, total_load, units_of
from simpy_rwa.scenario.schema import Settings
from simpy_rwa.scenario.sections import FROM_PYTHON, policy_name
from simpy_rwa.scenario.values import Labelled, flow, number, parsed
from simpy_rwa.scenario.vary import NAME
from simpy_rwa.simulation.failures.plan import Failures
from simpy_rwa.simulation.point import Point, memory_of
from simpy_rwa.simulation.traffic.holding_times import Holding
from simpy_rwa.simulation.traffic.request_file import Replay

Value = str | float  # of a varied key
AUTO_LOADS = 6  # that `loads: auto` chooses


def short_name(key: str) -> str:
    """A varied key as tables and legends call it."""
    return re.sub(r"^(traffic|algorithms\.\d+(\.parameters)?)\.", "", key)


def setting_text(key: str, value: str) -> str:
    """One varied key with its value: ``4 fibers``, or ``seed=2``."""
    if key in ("wavelengths", "slots", "fibers") and value.isdigit():
        return counted(int(value), key.removesuffix("s"))
    return f"{short_name(key)}={value}"


def telling(values: Mapping[str, Value]) -> list[str]:
    """The varied keys that name a case. Its loads are shown anyway."""
    if NAME in values:
        name = values[NAME]
        covered = (NAME, "traffic.loads", *(name.covers if isinstance(name, Labelled) else ()))
        return [NAME, *(key for key in values if key not in covered)]
    if "description" in values:
        return ["description"]
    return [key for key in values if key != "traffic.loads" or len(values) == 1]


def case_label(values: Mapping[str, Value]) -> str:
    """What a case is called: its name or description, or else the values of its varied keys."""
    return ", ".join(
        flow(values[key]) if key in (NAME, "description") else setting_text(key, flow(values[key]))
        for key in telling(values)
    )


Plans = Mapping[str, Plan]  # by the key of their route set


@dataclass(frozen=True, eq=False, repr=False)
class Case:
    """One network, its traffic and its algorithms.

    Its loads are the network's Erlangs, in ``settings`` too, however the scenario stated them.
    """

    settings: Settings
    network: Network
    algorithms: tuple[Algorithm, ...]
    document: Document
    failures: Failures | None = None
    replay: Replay | None = None
    stated_loads: tuple[float, ...] = ()  # as they were written, if that was in numbers
    values: Mapping[str, Value] = field(default_factory=dict)  # of the keys that are varied
    idle: frozenset[str] = frozenset()  # the dotted keys that have no effect in any case

    @property
    def label(self) -> str:
        return case_label(self.values)

    @property
    def points(self) -> int:
        return (len(self.settings.traffic.loads) or AUTO_LOADS) * len(self.algorithms)

    @property
    def per(self) -> str:
        """What its loads were stated for: the network, or a wavelength, channel, pair or node."""
        return self.settings.traffic.load_unit

    def load_per(self, load: float, per: str | None = None) -> float:
        """A load in the network's Erlangs, divided as the scenario states loads, or by ``per``."""
        units = units_of(self.network, per or self.per)
        if (per or self.per) == self.per:
            for stated, total in zip(self.stated_loads, self.settings.traffic.loads, strict=False):
                if total == load:
                    return stated
        return rounded_load(float(load) / units)

    def total_load(self, stated: float) -> float:
        """The network's Erlangs for a load as the scenario states them."""
        return total_load(stated, units_of(self.network, self.per))

    def keeping_load(self, load: float, changed: Collection[str]) -> dict[str, Any]:
        """The overrides that keep a point's Erlangs the same when the ``changed`` keys are set."""
        band = ("wavelengths", "slots")
        scaling = {"wavelength": band, "channel": (*band, "fibers")}.get(self.per, ())
        loads = self.settings.traffic.loads
        if "traffic.loads" in changed:
            return {}
        if any(key in changed for key in scaling):
            return {"traffic.loads": loads or [load], "traffic.per": "network"}
        return {} if loads else {"traffic.loads": [self.load_per(load)]}

    def place_of(self, algorithm: Algorithm) -> int:
        return [each.label for each in self.algorithms].index(algorithm.label)

    def more_routes(self, algorithm: Algorithm, method: str | None = None) -> str:
        """The overrides that give an algorithm more routes, of its own kind or by ``method``.

        They name the algorithm's own keys, since some policies ignore the scenario's.
        """
        key, count = (
            f"algorithms.{self.place_of(algorithm)}",
            algorithm.routes and algorithm.routes.count,
        )
        more = min(max(2 * (count or 0), 8), limits.ROUTES_PER_PAIR)
        routes = f"--set {key}.routes={method} " if method else ""
        return f"{routes}--set {key}.routes_per_pair={more}"

    def named(self, text: str) -> str:
        """Something about this case, told apart from the same about the others."""
        return f"{self.label}: {text}" if self.values else text

    def traits(self) -> dict[str, str]:
        """The network in a few words for each of its traits. Those that it lacks are empty."""
        network, settings, classes = self.network, self.settings, self.network.classes
        least, most = network.fibers.min(), network.fibers.max()
        traits = {
            "nodes": counted(len(network.nodes), "node"),
            "links": counted(len(network.topology.links), "link"),
            "fibers": f"{f'{least} to ' if least < most else ''}{counted(most, 'fiber')} per link",
            "band": f"{counted(network.wavelengths, settings.band_key[:-1])} per fiber",
        }
        optional = {
            "lightpaths": (network.bidirectional, "two-way lightpaths"),
            "classes": (len(classes) > 1, f"{len(classes):,} classes of requests"),
            "guard": (classes.guard, counted(classes.guard, "guard slot")),
            "reach": (settings.reach, f"reach {settings.reach or 0:,g} km"),
            "conversion": (
                network.converters,
                f"converters at {counted(len(network.converters), 'node')}",
            ),
            "replay": (self.replay, "replayed requests"),
            "failures": (True, ", ".join(failure_summary(settings, network, self.failures))),
            "disjoint": (network.node_disjoint, "node-disjoint routes"),
            "outage": (self.waits, "lightpaths with no other way wait for repairs"),
        }
        for key, (applies, text) in optional.items():
            traits[key] = text if applies and key not in self.idle else ""
        return traits

    @cached_property
    def bound(self) -> CutBound:
        return cut_bound(self.network)

    @property
    def holding(self) -> Holding:
        spec = self.settings.traffic.holding
        return Holding(**spec.model_dump(exclude={"mean"}, exclude_none=True))

    @property
    def transient(self) -> bool:
        """True if scripted failures leave it without a steady state, and so without intervals."""
        return bool(self.failures and self.failures.transient)

    @property
    def strikes(self) -> bool:
        """True if its failures can hit a lightpath, as one that is always there cannot."""
        return self.transient or bool(self.failures and self.failures.random)

    @property
    def waits(self) -> bool:
        """True if a lightpath that is hit waits for the repair, whoever makes the failure."""
        return self.settings.outage == "wait"

    @property
    def measure(self) -> str:
        """The scenario's. Where all requests have one size, bandwidth is the same as requests."""
        same = self.settings.measure == "bandwidth" and not np.ptp(self.network.classes.bandwidths)
        return "requests" if same else self.settings.measure

    @cached_property
    def weighed(self) -> Network:
        """The network, with each class's share as its measure counts it."""
        if self.measure != "bandwidth":
            return self.network
        classes = self.network.classes
        members = tuple(replace(x, share=x.share * x.bandwidth) for x in classes.members)
        return replace(self.network, classes=replace(classes, members=members))

    @property
    def memory(self) -> float:
        return memory_of(self.network, self.holding, self.failures, self.replay)

    @property
    def undisturbed(self) -> bool:
        """True if its requests are Poisson and last their time, as loss formulas assume."""
        return not (self.failures or self.replay)

    @property
    def bounded(self) -> bool:
        """Whether the cut bound is given. With several widths it is too loose to be of use."""
        one_width = len(distinct_widths(self.network)) == 1
        return self.undisturbed and one_width and self.measure == "requests"

    def checked_load(self, load: object, name: str = "load") -> float:
        """A load that a caller gave, or else the scenario's first."""
        if load is None and not self.settings.traffic.loads:
            raise InputError(f"{name}: the scenario has `loads: auto`. Give a load in Erlangs.")
        if self.replay and load not in (None, *self.settings.traffic.loads):
            raise InputError(
                f"{name}: a replay has its own load, and is never rescaled. Give none."
            )
        if load is None:
            return self.settings.traffic.loads[0]
        return float(parsed(name, number(limits.LEAST_LOAD, limits.MOST_LOAD), load))

    def point(
        self, algorithm: Algorithm, plans: Plans, load: float, routes: RouteTable | None = None
    ) -> Point:
        """Build a point. Every question does so here, so that none can forget a scenario key.

        ``routes`` takes the place of the algorithm's routes in ``plans``.
        """
        settings = self.settings
        if routes is None:
            routes = plans[algorithm.routes.key].routes if algorithm.routes else RouteTable.of(())
        shadowed = settings.variance_reduction and self.undisturbed
        cuts = cut_bound(likeness(self.network).network).tightest if shadowed else None
        return Point(
            network=self.network,
            routes=routes,
            rules=algorithm.rules,
            load=load,
            requests=settings.requests,
            warmup=settings.warmup_time,
            seed=settings.seed,
            precision=settings.precision,
            holding=self.holding,
            engine=settings.engine,
            cuts=None if cuts is None else Packed.of(cuts),
            failures=self.failures,
            replay=self.replay,
            waits=self.waits,
            measure=self.measure,
        )

    def resolved(self) -> dict[str, Any]:
        """The settings with every default filled in. They are a valid scenario themselves."""
        data = self.settings.model_dump(mode="json", by_alias=True, exclude_none=True)
        if self.settings.slots:
            del data["wavelengths"]
        data["routes_per_pair"] = routes_per_pair(self.settings, self.network)
        data["traffic"]["loads"] = list(self.stated_loads) or "auto"
        if self.settings.traffic.in_erlangs:
            data["traffic"]["loads"] = "file"
        data["traffic"]["default_weight"] = self.settings.traffic.usual_weight
        if self.replay:  # whose load and weights are measured only if they are not given
            data["traffic"] = _plain(self.document.data["traffic"], {})
        if self.settings.topology.graph is not None:
            data["topology"] = {"links": _links(self.network.topology)}
            if self.network.lines.any():
                data["topology"]["parallel_edges"] = "separate"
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
            if self.failures:
                entry["recovery"] = algorithm.rules.recovery
            if algorithm.rules.kind.takes_cost:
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

    def summary(self, without: Collection[str] = ()) -> str:
        """The traits that all its cases have, in a line."""
        first, *others = (case.traits() for case in self.cases)
        common = (key for key, text in first.items() if all(x[key] == text for x in others))
        return ", ".join(first[key] for key in common if first[key] and key not in without)

    @property
    def network_name(self) -> str:
        names = {network_name(case.network.topology.name) for case in self.cases}
        return names.pop() if len(names) == 1 else ""

    @property
    def measure(self) -> str:
        return next((x.measure for x in self.cases if x.measure != "requests"), "requests")

    @property
    def varied(self) -> list[str]:
        return list(self.cases[0].values)

    @cached_property
    def load_units(self) -> list[str]:
        """What loads are stated for in any of its cases, other than the whole network."""
        return list(dict.fromkeys(case.per for case in self.cases if case.per != "network"))

    @cached_property
    def survivable(self) -> bool:
        """Whether its results have the columns about failures and recovery."""
        recoveries = {x for case in self.cases for a in case.algorithms for x in a.rules.recoveries}
        return recoveries != {"none"} or any(case.failures for case in self.cases)

    def only_case(self, doing: str) -> Case:
        if len(self.cases) > 1:
            keys = " ".join(f"--set {key}=..." for key in self.varied if key != NAME)
            raise self.document.error(("vary",), f"{doing} takes one case. Choose it with {keys}")
        return self.cases[0]

    def title(self, ignored: Collection[str] = ()) -> str:
        """Its description, and how the network was changed from outside the file."""
        case, changed = self.cases[0], self.document.is_overridden
        values = {
            "topology": case.network.topology.name,
            case.settings.band_key: case.settings.wavelengths,
            **case.settings.model_dump(include={"fibers", "lightpaths"}),
            "guard": case.network.classes.guard,
            "reach": flow(case.settings.reach) or "none",
        }
        stale = [] if changed(("description",)) else [key for key in values if changed((key,))]
        stale = [key for key in stale if key not in case.idle and key not in ignored]
        title = (None if "description" in self.varied else case.settings.description) or self.name
        changes = ", ".join(f"{key}={values[key]}" for key in stale)
        return f"{title}, but with {changes}" if changes else title

    def written(self) -> dict[str, Any]:
        """The settings as they were given, overrides included, as plain data."""
        given = (case for case in self.cases if case.settings.topology.graph is not None)
        graphs = {id(case.settings.topology.graph): case.network.topology for case in given}
        data: dict[str, Any] = _plain(self.document.data, graphs)
        return data if self.title() == self.name else data | {"description": self.title()}

    def route_sets(self) -> Iterator[RouteSet]:
        return (each.routes for case in self.cases for each in case.algorithms if each.routes)

    def resolved(self) -> dict[str, Any]:
        """The settings with every default filled in. They are a valid scenario themselves."""
        return self.written() if self.varied else self.cases[0].resolved()


def _plain(value: Any, graphs: Mapping[int, Topology], place: Place = ()) -> Any:
    graph = value.get("graph") if isinstance(value, dict) else value
    if id(graph) in graphs:
        return {"links": _links(graphs[id(graph)])}
    if isinstance(value, dict):
        keys = map(str if among_parameters(place) or among_sizes(place) else key_of, value)
        return {
            k: _plain(x, graphs, (*place, k)) for k, x in zip(keys, value.values(), strict=True)
        }
    if value is None or isinstance(value, str | int | float):
        return value
    if callable(value):
        return f"{FROM_PYTHON}{policy_name(value)}"
    if hasattr(value, "tolist"):
        return value.tolist()
    return [_plain(x, graphs, place) for x in value] if isinstance(value, Iterable) else str(value)


def _links(topology: Topology) -> list[dict[str, Any]]:
    return [{"between": [x.a, x.b], "fibers": x.fibers, "km": x.km} for x in topology.links]
