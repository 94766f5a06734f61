"""A checked scenario: its cases, each with its network and algorithms."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from simpy_rwa import limits
from simpy_rwa.errors import InputError, counted
from simpy_rwa.network.cuts import CutBound, cut_bound
from simpy_rwa.network.network import Network
from simpy_rwa.network.topology import Topology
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
_SYMBOLS = {"wavelengths": "W", "fibers": "F"}


def short_name(key: str) -> str:
    """A varied key as tables and legends call it."""
    return _SYMBOLS.get(key, re.sub(r"^(traffic|algorithms\.\d+(\.parameters)?)\.", "", key))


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
        flow(values[key])
        if key in (NAME, "description")
        else f"{short_name(key)}={flow(values[key])}"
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

    def named(self, text: str) -> str:
        """Something about this case, told apart from the same about the others."""
        return f"{self.label}: {text}" if self.values else text

    def summary(self) -> str:
        """The network in a line."""
        network = self.network
        least, most = network.fibers.min(), network.fibers.max()
        parts = [
            f"{len(network.nodes)} nodes",
            counted(len(network.topology.links), "link"),
            counted(network.wavelengths, "slot")
            if self.settings.slots
            else f"W={network.wavelengths}",
            f"F={least}" if least == most else f"F={least}–{most}",
            self.settings.lightpaths,
        ]
        if len(network.classes) > 1:
            parts.append(f"{len(network.classes):,} classes")
        if network.classes.guard:
            parts.append(f"guard {network.classes.guard}")
        if self.settings.reach:
            parts.append(f"reach {self.settings.reach:,g} km")
        if network.converters and "conversion" not in self.idle:
            parts.append(counted(len(network.converters), "converter"))
        if self.replay:
            parts.append("replayed")
        parts += failure_summary(self.settings, network, self.failures)
        if network.node_disjoint and "disjoint" not in self.idle:
            parts.append("node-disjoint")
        if self.waits and "outage" not in self.idle:
            parts.append("outage=wait")
        return ", ".join(parts)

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
    def memory(self) -> float:
        return memory_of(self.network, self.holding, self.failures, self.replay)

    @property
    def undisturbed(self) -> bool:
        """True if its requests are Poisson and last their time, as loss formulas assume."""
        return not (self.failures or self.replay)

    @property
    def bounded(self) -> bool:
        """Whether the cut bound is given. With several widths it is too loose to be of use."""
        return self.undisturbed and len(distinct_widths(self.network)) == 1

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

    def summary(self) -> str:
        """The network in a line."""
        if not self.varied:
            return self.cases[0].summary()
        first, *others = (case.summary().split(", ") for case in self.cases)
        common = [part for part in first if all(part in parts for parts in others)]
        return ", ".join([*common, counted(len(self.cases), "case")])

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
