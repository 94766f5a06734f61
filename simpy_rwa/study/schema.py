"""The keys of a scenario: their types, defaults and meaning."""

import math
import re
from collections.abc import Sized
from typing import Annotated, Any, ClassVar, Literal, Self

import networkx as nx
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    ValidationError,
    model_validator,
)
from pydantic.json_schema import SkipJsonSchema
from pydantic_core import PydanticCustomError

from simpy_rwa import limits
from simpy_rwa.errors import nearest, quoted, unknown
from simpy_rwa.network.readers.layouts import TOPOLOGY_LAYOUTS, TRAFFIC_LAYOUTS
from simpy_rwa.planning.methods import METHODS
from simpy_rwa.policies.catalog import ASSIGNMENTS, POLICIES
from simpy_rwa.study.document import Document, key_of
from simpy_rwa.study.values import FILE_NAME, TEXT, Parsed, choice, number, shown

Text = Annotated[str, TEXT]
FileName = Annotated[str, FILE_NAME]
Fibers = Annotated[int, number(1, limits.FIBERS, whole=True)]
RouteCount = Annotated[int, number(1, limits.ROUTES_PER_PAIR, whole=True)]
Load = Annotated[float, number(limits.LEAST_LOAD, limits.MOST_LOAD)]
Weight = Annotated[float, number(0, limits.WEIGHT)]
Method = Annotated[str, choice("route set", METHODS)]
OWN_POLICY = r"(.+\.py):(\w+)"


def _policy(value: Any) -> Any:
    if callable(value) or (isinstance(value, str) and re.fullmatch(OWN_POLICY, value)):
        return value
    if isinstance(value, str) and re.search(r"\.py|:", value):
        raise ValueError(f"{quoted(value)} names no function. Write it like my_rule.py:choose")
    return choice("policy", POLICIES).parse(value)


def policy_name(policy: Any) -> str:
    return policy if isinstance(policy, str) else getattr(policy, "__name__", "own")


_POLICY_SCHEMA = {
    "anyOf": [{"enum": list(POLICIES)}, {"type": "string", "pattern": f"^{OWN_POLICY}$"}]
}
Policy = Annotated[Any, Parsed(_policy, _POLICY_SCHEMA), PlainSerializer(policy_name)]


class Section(BaseModel):
    """A mapping of known keys. One with a ``short`` key may be written as that value alone."""

    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)
    short: ClassVar[str | None] = None

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        keys = [field.alias or name for name, field in cls.model_fields.items()]
        if not isinstance(data, dict):
            if cls.short is None or data is None:
                raise ValueError(f"expected keys, found {shown(data)}. Use: {', '.join(keys)}.")
            return {cls.short: data}
        data = {key_of(key): value for key, value in data.items()}
        for key, value in data.items():
            if key not in keys:
                problem = unknown("key", key, keys)
                if key.isdigit() and value is None:
                    problem = f"stray {quoted(key)}. Write numbers with a point, and no comma."
                raise PydanticCustomError("key", "{problem}", {"problem": problem, "key": key})
        return data

    @classmethod
    def __get_pydantic_json_schema__(cls, core: Any, handler: Any) -> Any:
        reference = handler(core)
        schema = handler.resolve_ref_schema(reference)
        if cls.short and "properties" in schema:
            mapping = dict(schema)
            schema.clear()
            schema["anyOf"] = [mapping["properties"][cls.short], mapping]
        return reference

    def _just_one(self, *keys: str) -> Self:
        if sum(getattr(self, key) is not None for key in keys) != 1:
            raise ValueError(f"give exactly one of: {', '.join(keys)}.")
        return self


def _two_nodes(value: Any) -> Any:
    if not isinstance(value, list | tuple) or len(value) != 2:
        found = f"a list of {len(value)}" if isinstance(value, list) else shown(value)
        raise ValueError(f"expected two nodes, found {found}. Write [1, 2] or {{between: [1, 2]}}.")
    return value


Ends = Annotated[tuple[Text, Text], BeforeValidator(_two_nodes)]


class LinkSpec(Section):
    short = "between"
    between: Ends
    """The link's two nodes."""
    fibers: Fibers | None = None
    km: Annotated[float, number(0, limits.KM)] | None = None


class LinkFibers(Section):
    between: Ends
    fibers: Fibers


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
    parallel_edges: Annotated[str, choice("setting", ["merge", "fibers"])] | None = None
    """Whether a file's parallel edges are one link, or each bring their fibers (default merge)."""
    node_names: Annotated[str, choice("setting", ["labels", "ids"])] | None = None
    """Which of the two that a file gives are the nodes' names (default labels)."""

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

    def loads(self) -> list[float]:
        count = math.floor((self.to - self.start) / self.step + 1e-9) + 1
        if not 1 <= count <= limits.POINTS:
            raise ValueError(
                f"from {self.start:g} to {self.to:g} by {self.step:g} makes "
                f"{max(count, 0):,} loads. Choose them to make from 1 to {limits.POINTS:,}."
            )
        return [round(self.start + i * self.step, 9) for i in range(count)]


def _listed_loads(value: Any) -> Any:
    """``auto`` becomes the empty list."""
    if isinstance(value, dict):
        return LoadRange.model_validate(value).loads()
    if isinstance(value, str) and value.strip()[:1].isalpha():
        choice("way to choose loads", ["auto"]).parse(value)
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
    """Each has mean 1."""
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


class TrafficSpec(Section):
    loads: Annotated[
        list[Load],
        BeforeValidator(
            _listed_loads, json_schema_input_type=list[Load] | Load | LoadRange | Literal["auto"]
        ),
    ]
    """The network's total offered loads, in Erlangs; auto spans blocking of 1e-4 to 5e-2."""
    default_weight: Weight | None = None
    """The weight of pairs that are given none: 1, or 0 with `file` or `demands`."""
    file: FileName | None = None
    """Weights from a matrix, rows of source, destination and weight, SNDlib or Net2Plan."""
    layout: Annotated[str, choice("layout", TRAFFIC_LAYOUTS)] | None = None
    """How the file's table is laid out, where it could be read in two ways."""
    sheet: Text | None = None
    """The workbook's sheet, by name or by number from 1."""
    order: Annotated[str, choice("order", ["names", "file"])] | None = None
    """What a matrix without names follows: the nodes' names (default), or the topology's file."""
    demands: Annotated[str, choice("source of demands", ["topology"])] | None = None
    """Use the demands in the topology's file as weights."""
    weights: list[PairWeight] = []
    """A pair's share of the load is its weight over the sum of all weights."""
    holding: HoldingSpec = HoldingSpec()
    """The distribution of holding times."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        return self._just_one("file", "demands") if self.file or self.demands else self

    @property
    def usual_weight(self) -> float:
        brought = self.file or self.demands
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
    assignment: Annotated[str, choice("assignment", ASSIGNMENTS)] | None = None
    """How the wavelength is chosen on the route (default least-loaded)."""
    cost: Annotated[str, choice("cost", ["linear", "inverse"])] | None = None
    """For spread: the cost of a link (default linear)."""
    label: Text | None = None
    """Its name in tables and plots."""


def _converters(value: Any) -> Any:
    if isinstance(value, str) and (near := nearest(value, ["none", "full"])):
        return choice("conversion", [near]).parse(value)
    if not isinstance(value, list | tuple):
        raise ValueError(f"found {shown(value)}. Use none, full, or nodes in [brackets].")
    return [TEXT.parse(node) for node in value]


class Settings(Section):
    """A simpy-rwa scenario."""

    description: Text | None = None
    topology: Annotated[TopologySpec, BeforeValidator(_graph_as_key)]
    wavelengths: Annotated[int, number(1, limits.WAVELENGTHS, whole=True)]
    """W: the wavelengths on each fiber."""
    fibers: Fibers = 1
    """F: the fibers on each link that names no number of its own."""
    link_fibers: list[LinkFibers] = []
    """Links that have another number of fibers."""
    lightpaths: Annotated[str, choice("kind of lightpath", ["unidirectional", "bidirectional"])] = (
        "unidirectional"
    )
    """Whether each direction of a link has its own fibers, or both share them."""
    conversion: Annotated[Literal["none", "full"] | list[Text], BeforeValidator(_converters)] = (
        "none"
    )
    """The nodes that can change a lightpath's wavelength."""
    traffic: TrafficSpec
    routes_per_pair: RouteCount | None = None
    """Default 2, or 4 on a torus."""
    planning_seconds: Annotated[float, number(0.1, 1_000_000)] = 60
    """The most time that planning f1 or f2 may take."""
    algorithms: list[AlgorithmSpec] = Field(min_length=1)
    baseline: Text | None = None
    """The label of an algorithm to compare the others with, on the same requests."""
    requests: Annotated[int, number(1, limits.REQUESTS, whole=True)] = 100_000
    """Counted at each point, after the warm-up. With `precision`, the most that are."""
    precision: Annotated[float, number(0.0001, 0.99)] | None = None
    """Stop a point once its 95% interval is within this share of the estimate."""
    warmup: Annotated[float, number(0, 1_000_000)] = 10
    """In holding times."""
    seed: Annotated[int, number(0, 2**64, whole=True)] = 1
    engine: Annotated[str, choice("engine", ["simpy", "compiled"])] = "simpy"
    """Both give the same results; compiled is far faster."""


def validate(document: Document) -> Settings:
    """Check a document against the schema, and explain its first mistake."""
    try:
        return Settings.model_validate(document.data)
    except ValidationError as failure:
        error = failure.errors(include_url=False)[0]
    place, context = error["loc"], error.get("ctx", {})
    match error["type"]:
        case "key":
            place, message = (*place, context["key"]), context["problem"]
        case "value_error":
            message = str(context["error"])
        case "missing":
            place, message = place[:-1], f"the key {quoted(place[-1])} is required. Add it."
        case "too_short":
            message = "the list is empty. Give at least one."
        case "list_type":
            message = f"expected a list, found {shown(error['input'])}. Write it in [brackets]."
        case _:
            message = f"{error['msg']}, found {shown(error['input'])}."
    raise document.error(place, message)
