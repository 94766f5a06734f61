"""The keys of a scenario: their types, defaults and meaning."""

import os
import re
from collections.abc import Sized
from typing import Annotated, Any, Literal, Self

import networkx as nx
from pydantic import (
    BeforeValidator,
    Discriminator,
    Field,
    PrivateAttr,
    model_validator,
)
from pydantic.json_schema import SkipJsonSchema
from pydantic_core import PydanticCustomError

from simpy_rwa import limits
from simpy_rwa.errors import nearest, quoted
from simpy_rwa.readers.tables.layouts import TOPOLOGY_LAYOUTS, TRAFFIC_LAYOUTS
from simpy_rwa.scenario.class_schema import (
    DEEPRMSA,
    ClassesSpec,
    ClassSpec,
    Gbps,
    Modulations,
    ModulationSpec,
    RateRange,
    Reach,
    Slots,
    listed_rates,
    parse_classes,
    parse_modulations,
    unless_none,
)
from simpy_rwa.scenario.document import key_of, names_a_file
from simpy_rwa.scenario.failure_schema import FailuresSpec, GroupSpec, parse_failures, parse_risks
from simpy_rwa.scenario.parameters import checked_parameters
from simpy_rwa.scenario.sections import (
    AS_MAPPING,
    AS_NAME,
    Assignment,
    Ends,
    Fibers,
    FileName,
    Line,
    Load,
    Method,
    Policy,
    RouteCount,
    Section,
    Text,
    Weight,
    named_choice,
)
from simpy_rwa.scenario.times import RealTime, Time, in_holding_times, time
from simpy_rwa.scenario.values import (
    SWITCH,
    TEXT,
    choice,
    name_of,
    number,
    shown,
    stepped,
)


class LinkSpec(Section):
    short = "between"
    between: Ends
    """The link's two nodes."""
    fibers: Fibers | None = None
    km: Annotated[float, number(0, limits.KM)] | None = None


class LinkFibers(Section):
    between: Ends
    fibers: Fibers
    line: Line | None = None
    """One of several separate lines between the two nodes, from 1. Default: each of them."""


class TopologySpec(Section):
    short = "name"
    name: Text | None = Field(None, examples=["nsfnet", "torus5x5", "ring8"])
    """nsfnet, torusRxC or ringN."""
    links: list[LinkSpec] | None = None
    """The links, written out."""
    file: FileName | None = None
    """GML, GraphML, JSON, SNDlib, Net2Plan, GNPy, or a list or matrix in text or a workbook."""
    layout: Annotated[str, choice("layout", TOPOLOGY_LAYOUTS)] | None = None
    """How the file's table is laid out, where it could be read in two ways."""
    sheet: Text | None = None
    """The workbook's sheet, by name or by number from 1."""
    topohub: Text | None = Field(None, examples=["sndlib/germany50", "topozoo/Abilene"])
    """A network of the topohub package."""
    graph: SkipJsonSchema[Any] = Field(None, exclude=True)
    components: Annotated[str, choice("setting", ["refuse", "largest"])] | None = None
    """What to do with a disconnected network (default refuse)."""
    parallel_edges: Annotated[str, choice("setting", ["merge", "fibers", "separate"])] | None = None
    """Parallel edges are one link (default), add their fibers to it, or are separate lines."""
    node_names: Annotated[str, choice("setting", ["labels", "ids", "exact"])] | None = None
    """Name nodes by labels (default) or ids. With exact, a table's basel and Basel stay apart."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if isinstance(self.graph, nx.Graph):
            return self._just_one("name", "links", "file", "topohub", "graph")
        if self.graph is not None:
            raise ValueError(f"graph is {shown(self.graph)}, and no networkx graph. Use `file`.")
        return self._just_one("name", "links", "file", "topohub")


def _graph_as_key(value: Any) -> Any:
    if isinstance(value, list):
        raise ValueError("found a list. To list links, write {links: [[1, 2], [2, 3]]}.")
    return {"graph": value} if isinstance(value, nx.Graph) else value


class LoadRange(Section):
    start: Load = Field(alias="from")
    to: Load
    step: Load


_SEVERAL = r"\d(\s*([-–—:;]|\.{2,3}|…|to)\s*|,?\s+|,\d+,)\d"


def _listed_loads(value: Any) -> Any:
    """``auto`` and ``file`` become the empty list."""
    if isinstance(value, dict):
        span = LoadRange.model_validate(value)
        return stepped(span.start, span.to, span.step, "loads")
    for text in value if isinstance(value, list) else [value]:
        if isinstance(text, str) and re.search(_SEVERAL, text.strip()):
            raise ValueError(
                f"{quoted(text)} is not one number. Write a list, [130, 140, 150], "
                "or a range, {from: 130, to: 150, step: 10}."
            )
    if isinstance(value, str) and value.strip()[:1].isalpha():
        choice("way to choose loads", ["auto", "file"]).parse(value)
        return []
    if isinstance(value, Sized) and not len(value):
        raise ValueError("the list is empty. Give at least one load, or write: auto")
    return [value] if isinstance(value, str | int | float) else value


class PairWeight(Section):
    source: Text
    destination: Text
    weight: Weight


class HoldingSpec(Section):
    short = "distribution"
    distribution: Annotated[
        str, choice("distribution", ["exponential", "deterministic", "lognormal", "pareto"])
    ] = "exponential"
    """Each has a mean of one holding time."""
    mean: RealTime | None = Field(default=None, examples=["30 days"])
    """How long a holding time is. With it, other times may have a unit: s, min, h, days, years."""
    cv: Annotated[float, number(0.01, 100)] | None = None
    """For lognormal: standard deviation over mean (default 1)."""
    shape: Annotated[float, number(1.01, 1000)] | None = None
    """For pareto: the exponent of the tail (default 2.5)."""

    @model_validator(mode="after")
    def _own_parameter(self) -> Self:
        for key, owner in (("cv", "lognormal"), ("shape", "pareto")):
            if getattr(self, key) is not None and self.distribution != owner:
                raise ValueError(
                    f"{key} has no meaning for {self.distribution}. Remove it, or use {owner}."
                )
        return self


def _holding(value: Any) -> Any:
    if re.match(r"[\d.]", str(value)):
        raise ValueError(f"{shown(value)} is no distribution. Write {{mean: 30 days}}.")
    return value


class SizesFile(Section):
    short = "file"
    file: FileName
    """A table with a row for each node: its name and its size."""
    sheet: Text | None = None
    """The workbook's sheet, by name or by number from 1."""


def _sizes(value: Any) -> Any:
    if isinstance(value, os.PathLike) or names_a_file(value):
        return value
    if hasattr(value, "items") and (sizes := dict(value.items())):
        if len({TEXT.parse(node) for node in sizes}) < len(sizes):
            raise ValueError("a node is given twice. Keep one size for each.")
        return {TEXT.parse(node): size for node, size in sizes.items()}
    if value is None:
        return None
    found = "no sizes" if value == {} else shown(value)
    raise ValueError(f"found {found}. Write {{Oslo: 700, Bergen: 290}}, or the name of a file.")


Gravity = Annotated[
    Annotated[SizesFile, AS_NAME]
    | Annotated[dict[str, Annotated[float, number(0, limits.NODE_SIZE)]], AS_MAPPING],
    Discriminator(
        lambda x: (AS_MAPPING if isinstance(x, dict) and not names_a_file(x) else AS_NAME).tag
    ),
]
LOAD_UNITS = ("network", "wavelength", "channel", "pair", "node")


class TrafficSpec(Section):
    _in_erlangs: bool = PrivateAttr(default=False)
    loads: Annotated[
        list[Load],
        BeforeValidator(
            _listed_loads,
            json_schema_input_type=list[Load] | Load | LoadRange | Literal["auto", "file"],
        ),
    ] = Field(default_factory=list)
    """In Erlangs. The default, auto, spans blocking of 1e-4 to 5e-2; file is the matrix's sum."""
    per: Annotated[str, choice("unit of load", LOAD_UNITS)] | None = None
    """What `loads` are given for: the whole network (default), or each wavelength, and so on."""
    default_weight: Weight | None = None
    """The weight of pairs that are given none: 1, or 0 with `file` or `demands`."""
    file: FileName | None = None
    """Weights from a matrix, rows of source, destination and weight, SNDlib or Net2Plan."""
    layout: Annotated[str, choice("layout", TRAFFIC_LAYOUTS)] | None = None
    """How the file's table is laid out, where it could be read in two ways."""
    sheet: Text | None = None
    """The workbook's sheet, by name or by number from 1."""
    row: Annotated[int, number(1, limits.CELLS, whole=True)] | None = None
    """Which matrix to take, counted from 1, from a file that has a flattened one on each line."""
    order: Annotated[str, choice("order", ["names", "file"])] | None = None
    """What a matrix without names follows: the nodes' names (default), or the topology's file."""
    demands: Annotated[str, choice("source of demands", ["topology"])] | None = None
    """Use the demands in the topology's file as weights."""
    gravity: Annotated[Gravity | None, BeforeValidator(_sizes)] = None
    """Each node's size, or a file of node and size. A pair's weight is size × size."""
    weights: list[PairWeight] = Field(default=[])
    """A pair's share of the load is its weight over the sum of all weights."""
    gbps: Annotated[
        list[Gbps] | None,
        BeforeValidator(listed_rates, json_schema_input_type=list[Gbps] | Gbps | RateRange | None),
    ] = None
    """Bit rates: a class for each, in equal shares."""
    classes: Annotated[ClassesSpec | None, BeforeValidator(parse_classes)] = None
    """Classes of requests, each with its share, its size and its recovery."""
    holding: Annotated[HoldingSpec, BeforeValidator(_holding)] = HoldingSpec()
    """The distribution of holding times."""
    replay: FileName | None = None
    """Requests from a CSV of time, source, destination and holding, or from a trace."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.gbps and self.classes:
            raise ValueError(
                "`gbps` and `classes` both give the classes. Remove one, or set it to null."
            )
        if self.gravity and (self.file or self.demands):
            raise ValueError(
                f"`gravity` and `{'file' if self.file else 'demands'}` both give the weights. "
                "Remove one. A file of sizes is named like this: `gravity: sizes.csv`."
            )
        return self._just_one("file", "demands") if self.file or self.demands else self

    @model_validator(mode="wrap")
    @classmethod
    def _noting_erlangs(cls, data: Any, validate: Any) -> Any:
        traffic = validate(data)
        for key, value in data.items() if isinstance(data, dict) else ():
            if key_of(key) == "loads" and isinstance(value, str):
                traffic._in_erlangs = name_of(value) == "file"
        return traffic

    @property
    def in_erlangs(self) -> bool:
        """True with `loads: file`: the weights are Erlangs, and their sum is the one load."""
        return self._in_erlangs

    @property
    def load_unit(self) -> str:
        return self.per or "network"

    @property
    def has_matrix(self) -> bool:
        """True if pairs are given weights of their own."""
        return bool(self.weights or self.file or self.demands or self.gravity)

    @property
    def written_classes(self) -> list[ClassSpec]:
        """Those that are listed under `classes`."""
        return self.classes if isinstance(self.classes, list) else []

    @property
    def modulated(self) -> bool:
        """True if the slots of some class follow from `modulations`."""
        return bool(self.gbps) or any(each.modulated for each in self.written_classes)

    @property
    def usual_weight(self) -> float:
        brought = self.file or self.demands or self.gravity
        return (0.0 if brought else 1.0) if self.default_weight is None else self.default_weight


class RoutesSpec(Section):
    short = "method"
    method: Method | None = None
    file: FileName | None = None
    """A route file, as `simpy-rwa routes` writes."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        return self._just_one("method", "file")


class AlgorithmSpec(Section):
    short = "policy"
    policy: Policy
    routes: RoutesSpec | None = None
    """The routes that each pair may use (default sp)."""
    routes_per_pair: RouteCount | None = None
    assignment: Assignment | None = None
    """How the wavelength is chosen on the route (default least-loaded)."""
    cost: Annotated[str, named_choice("cost")] | None = None
    """For spread: the cost of a link (default linear)."""
    recovery: Annotated[str, named_choice("recovery")] | None = None
    """What is done for a lightpath whose link fails (default none)."""
    parameters: Annotated[dict[str, Any], BeforeValidator(checked_parameters)] | None = None
    """Keyword arguments for a policy or an assignment of your own."""
    label: Text | None = None
    """Its name in tables and plots."""


def _converters(value: Any) -> Any:
    if isinstance(value, str) and (near := nearest(value, ["none", "full"])):
        return choice("conversion", [near]).parse(value)
    if not isinstance(value, list | tuple):
        raise ValueError(f"found {shown(value)}. Use none, full, or nodes in [brackets].")
    return [TEXT.parse(node) for node in value]


PRECISION = number(0.0001, 0.99, percent=True)
MEASURES = ("requests", "bandwidth", "unavailability")


class Settings(Section):
    """A simpy-rwa scenario."""

    description: Text | None = None
    topology: Annotated[TopologySpec, BeforeValidator(_graph_as_key)]
    slots: Slots | None = None
    """Another name for `wavelengths`, for a flexible grid."""
    wavelengths: Slots
    """W: the wavelengths on each fiber."""
    guard: Annotated[int, number(0, limits.WAVELENGTHS, whole=True)] | None = None
    """Slots added to each lightpath (default 0)."""
    reach: Annotated[
        Reach | None,
        BeforeValidator(unless_none, json_schema_input_type=Reach | Literal["none"] | None),
    ] = None
    """The most km that any lightpath can go between converters."""
    slot_ghz: Annotated[float, number(0.001, 10_000)] | None = None
    """The width of a slot (default 12.5)."""
    modulations: Annotated[
        Modulations | None,
        BeforeValidator(
            parse_modulations,
            json_schema_input_type=list[ModulationSpec]
            | ModulationSpec
            | Literal["deeprmsa", "none"]
            | None,
        ),
    ] = None
    """What turns a bit rate into slots."""
    fibers: Fibers = 1
    """F: the fibers on each link that names no number of its own."""
    link_fibers: list[LinkFibers] = Field(default=[])
    """Links that have another number of fibers."""
    lightpaths: Annotated[str, choice("kind of lightpath", ["unidirectional", "bidirectional"])] = (
        "unidirectional"
    )
    """Whether each direction of a link has its own fibers, or both share them."""
    conversion: Annotated[Literal["none", "full"] | list[Text], BeforeValidator(_converters)] = (
        "none"
    )
    """The nodes that can change a lightpath's wavelength."""
    traffic: TrafficSpec = Field(default_factory=TrafficSpec)
    failures: Annotated[FailuresSpec | None, BeforeValidator(parse_failures)] = None
    """Random ones of links and nodes, or a list of scripted ones."""
    risks: Annotated[
        list[GroupSpec] | None,
        BeforeValidator(
            parse_risks, json_schema_input_type=list[GroupSpec] | GroupSpec | Literal["none"] | None
        ),
    ] = None
    """Shared-risk groups: links that fail together. A backup avoids those of its working route."""
    disjoint: Annotated[str, choice("setting", ["links", "nodes"])] = "links"
    """With nodes, a backup also avoids the inner nodes of its working route."""
    outage: Annotated[str, choice("setting", ["drop", "wait"])] = "drop"
    """Whether a lightpath that a failure leaves with no way is dropped, or waits for the repair."""
    routes_per_pair: RouteCount | None = None
    """Default 2, or 4 on a torus."""
    planning_seconds: Annotated[float, number(0.1, 1_000_000)] = 60
    """The most time that planning f1 or f2 may take."""
    algorithms: list[AlgorithmSpec] = Field(min_length=1)
    baseline: Text | None = None
    """The label of an algorithm to compare the others with, on the same requests."""
    measure: Annotated[str, choice("measure", MEASURES)] = "requests"
    """What is ranked, searched for and drawn first: blocked requests or bandwidth, or time down."""
    requests: Annotated[int, number(1, limits.REQUESTS, whole=True)] = 100_000
    """Counted at each point, after the warm-up. With `precision`, the most that are."""
    precision: Annotated[float, PRECISION] | None = None
    """Stop a point once its 95% interval is within this share of the estimate."""
    warmup: Annotated[Time, time(0, limits.WARMUP)] = 10.0
    """In holding times, or with a unit."""
    seed: Annotated[int, number(0, 2**64, whole=True)] = 1
    engine: Annotated[str, choice("engine", ["simpy", "compiled"])] = "simpy"
    """Both give the same results; compiled is far faster."""
    variance_reduction: Annotated[bool, SWITCH] = False
    """Sharpen `blocking` and its interval with control variates; the counts stay the same."""
    vary: dict[str, Any] | list[dict[str, Any]] | None = None
    """Run it for every combination of values of some dotted keys, or for a list of cases."""

    @classmethod
    def _completed(cls, data: dict[str, Any]) -> dict[str, Any]:
        if "slots" not in data:
            return data
        if data.get("wavelengths") is not None:
            raise PydanticCustomError("both_names", "two names for one key")
        return data | {"wavelengths": data["slots"]}

    def in_holding_times(self, value: Time) -> float:
        """One of its times as a number. That of a replay is on the file's clock."""
        return in_holding_times(value, self.traffic.holding.mean)

    @property
    def warmup_time(self) -> float:
        """The warm-up, in holding times."""
        return self.in_holding_times(self.warmup)

    @property
    def band_key(self) -> str:
        """What the user calls W."""
        return "slots" if self.slots else "wavelengths"

    @property
    def modulation_table(self) -> list[ModulationSpec]:
        if isinstance(self.modulations, str):
            return [ModulationSpec.model_validate(each) for each in DEEPRMSA]
        return self.modulations or []
