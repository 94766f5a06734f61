"""A scenario: checked settings, with the network and algorithms that they describe."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from simpy_rwa import limits
from simpy_rwa.errors import InputError, counted, unknown
from simpy_rwa.files import read_text
from simpy_rwa.network.cuts import CutBound, cut_bound
from simpy_rwa.network.network import Network
from simpy_rwa.planning.plan import Plan
from simpy_rwa.simulation.holding import Holding
from simpy_rwa.simulation.point import Point
from simpy_rwa.study.algorithms import Algorithm, build_algorithms, routes_per_pair
from simpy_rwa.study.document import Document
from simpy_rwa.study.mistakes import validate
from simpy_rwa.study.networks import build_network
from simpy_rwa.study.punctuation import slip
from simpy_rwa.study.schema import Settings
from simpy_rwa.study.shipped import find_scenario
from simpy_rwa.study.values import number

_LONG_WARMUP = 50  # holding times
_USUAL_LOAD = 1000  # stands in for loads that are yet to be found


@dataclass(frozen=True, repr=False)
class Scenario:
    name: str
    settings: Settings
    network: Network
    algorithms: tuple[Algorithm, ...]
    notices: tuple[str, ...]  # what the user should know about how it was read
    document: Document

    def __repr__(self) -> str:
        return f"<Scenario {self.name}: {self.summary()}>"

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

    def point(self, algorithm: Algorithm, plan: Plan | None, load: float) -> Point:
        settings = self.settings
        return Point(
            network=self.network,
            routes=plan.routes if plan else (),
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


def read_document(
    name: str | Path, settings: Iterable[str] = ()
) -> tuple[str, Document, list[str]]:
    """A scenario file with ``--set`` applied: the arguments of ``resolve``."""
    path = find_scenario(name)
    notices: list[str] = []
    text = read_text(path, notices, limits.SCENARIO_BYTES)
    try:
        document = Document.parse(path, text)
    except InputError as error:
        raise slip(path, text) or error from None
    for setting in settings:
        document.apply(setting)
    return path.stem, document, notices


def resolve(name: str, document: Document, notices: list[str]) -> Scenario:
    """Check a document and read the files that it names. No code of the user's is run."""
    try:
        settings = validate(document)
    except InputError as error:
        raise (document.source and slip(*document.source)) or error from None
    _check_sweep(settings, document, notices)
    network = build_network(settings, document, notices)
    algorithms = build_algorithms(settings, network, document, notices)
    labels = [algorithm.label for algorithm in algorithms]
    if settings.baseline not in (None, *labels):
        problem = unknown("algorithm", settings.baseline, labels)
        notices.append(f"{document.error(('baseline',), problem)} No comparison is made.")
    return Scenario(name, settings, network, algorithms, tuple(dict.fromkeys(notices)), document)


def _check_sweep(settings: Settings, document: Document, notices: list[str]) -> None:
    loads, place = settings.traffic.loads, ("traffic", "loads")
    points = len(loads) * len(settings.algorithms)
    if points > limits.POINTS:
        raise document.error(
            place, f"{points:,} points is past the limit of {limits.POINTS:,}. Use fewer loads."
        )
    seen = set()
    for i, load in enumerate(loads):
        if load in seen:
            raise document.error((*place, i), f"load {load:g} is listed twice. Keep one.")
        seen.add(load)
    if settings.warmup * max(loads, default=0) > limits.WARMUP_REQUESTS:
        raise document.error(
            ("warmup",),
            f"{settings.warmup:g} holding times at load {max(loads):g} is more than "
            f"{limits.WARMUP_REQUESTS:,} requests. Use a shorter warm-up; 10 is usually enough.",
        )
    spent = settings.warmup * max(loads, default=_USUAL_LOAD)
    if settings.warmup > _LONG_WARMUP and spent > 3 * settings.requests:
        problem = "this is in holding times, not requests, and 10 is usually enough. "
        if loads:
            problem += f"It takes {spent:,.0f} requests at load {max(loads):g},"
        else:
            problem += f"It takes {settings.warmup:g} requests for each Erlang,"
        problem += f" before {settings.requests:,} are counted."
        notices.append(str(document.error(("warmup",), problem)))
