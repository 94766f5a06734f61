"""The keys of a scenario: their types, defaults and meaning."""

import re
from collections.abc import Sized
from typing import Annotated, Any, ClassVar, Literal, Self

import networkx as nx
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    PlainSerializer,
    Tag,
    model_validator,
)
from pydantic.json_schema import SkipJsonSchema
from pydantic_core import PydanticCustomError

from simpy_rwa import limits
from simpy_rwa.errors import nearest, quoted
from simpy_rwa.planning.methods import METHODS
from simpy_rwa.policies.catalog import ASSIGNMENTS, POLICIES, RECOVERIES
from simpy_rwa.readers.tables.layouts import TOPOLOGY_LAYOUTS, TRAFFIC_LAYOUTS
from simpy_rwa.scenario.document import OTHER_NAME, key_of
from simpy_rwa.scenario.parameters import checked_parameters
from simpy_rwa.scenario.values import (
    FILE_NAME,
    SWITCH,
    TEXT,
    Parsed,
    choice,
    name_of,
    number,
    shown,
    stepped,
)

Text = Annotated[str, TEXT]
FileName = Annotated[str, FILE_NAME]
Fibers = Annotated[int, number(1, limits.FIBERS, whole=True)]
RouteCount = Annotated[int, number(1, limits.ROUTES_PER_PAIR, whole=True)]
Load = Annotated[float, number(limits.LEAST_LOAD, limits.MOST_LOAD)]
Weight = Annotated[float, number(0, limits.WEIGHT)]
COSTS = ("linear", "inverse")
# The names that each key of an algorithm takes, and what they are called.
_NAMES = {
    "policy": ("policy", POLICIES),
    "routes": ("route set", METHODS),
    "assignment": ("assignment", ASSIGNMENTS),
    "cost": ("cost", COSTS),
    "recovery": ("recovery", RECOVERIES),
}


def _named(key: str) -> Parsed:
    """The choice for one key of an algorithm. It tells a name for another where that belongs."""
    own = choice(*_NAMES[key])

    def parse(value: Any) -> Any:
        try:
            return own.parse(value)
        except ValueError:
            words = [name_of(word) for word in str(value).replace(",", " ").split()]
            homes = {k: word for word in words for k, (_, xs) in _NAMES.items() if word in xs}
            if not words or len(homes) < len(words):
                raise
        costed = next(name for name, kind in POLICIES.items() if kind.takes_cost)
        usual = costed if "cost" in homes else "alternate" if "assignment" in homes else "fwl"
        entry = ", ".join(f"{k}: {word}" for k, word in ({"policy": usual} | homes).items())
        k, word = next((k, word) for k, word in homes.items() if k != key)
        raise ValueError(f"{quoted(word)} belongs under `{k}`, not `{key}`. Write {{{entry}}}.")

    return Parsed(parse, {"enum": list(_NAMES[key][1])})


Method = Annotated[str, _named("routes")]
OWN_POLICY = r"(.+\.py):(\w+)"


FROM_PYTHON = "the Python function "  # what a results folder records of one


def _named_or_own(key: str, example: str) -> Parsed:
    def parse(value: Any) -> Any:
        if isinstance(value, str) and value.startswith(FROM_PYTHON):
            raise ValueError(
                f"the folder does not hold {value}. Save it in a file, and name that with --set."
            )
        if callable(value) or (isinstance(value, str) and re.fullmatch(OWN_POLICY, value)):
            return value
        if isinstance(value, str) and re.search(r"\.py|:", value):
            raise ValueError(f"{quoted(value)} names no function. Write it like {example}")
        return _named(key).parse(value)

    own = {"type": "string", "pattern": f"^{OWN_POLICY}$"}
    return Parsed(parse, {"anyOf": [{"enum": list(_NAMES[key][1])}, own]})


def policy_name(policy: Any) -> str:
    return policy if isinstance(policy, str) else getattr(policy, "__name__", "own")


_BY_NAME = PlainSerializer(policy_name)
Policy = Annotated[Any, _named_or_own("policy", "my_rule.py:choose"), _BY_NAME]
Assignment = Annotated[Any, _named_or_own("assignment", "my_rule.py:assign"), _BY_NAME]


_NULL = {"type": "null"}
_ANNOTATIONS = ("default", "description", "title")


def keys_of(section: type[BaseModel]) -> list[str]:
    return [field.alias or name for name, field in section.model_fields.items()]


class Section(BaseModel):
    """A mapping of known keys. One with a ``short`` key may be written as that value alone."""

    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)
    short: ClassVar[str | None] = None

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        keys = keys_of(cls)
        if not isinstance(data, dict):
            if cls.short is None or data is None:
                raise ValueError(f"expected keys, found {shown(data)}. Use: {', '.join(keys)}.")
            return {cls.short: data}
        data = {key_of(key): value for key, value in data.items()}
        if (stranger := next((key for key in data if key not in keys), None)) is not None:
            raise PydanticCustomError("key", "unknown key", {"key": stranger, "keys": keys})
        optional = {name for name, field in cls.model_fields.items() if not field.is_required()}
        return cls._completed({k: x for k, x in data.items() if x is not None or k not in optional})

    @classmethod
    def _completed(cls, data: dict[str, Any]) -> dict[str, Any]:
        """The keys as they were written, with any that follow from them."""
        return data

    @classmethod
    def __get_pydantic_json_schema__(cls, core: Any, handler: Any) -> Any:
        reference = handler(core)
        schema = handler.resolve_ref_schema(reference)
        for key, field in schema.get("properties", {}).items():
            if key not in schema.get("required", ()) and _NULL not in field.get("anyOf", ()):
                about = {name: field.pop(name) for name in _ANNOTATIONS if name in field}
                schema["properties"][key] = {"anyOf": [field, _NULL], **about}
        if "vary" in schema.get("properties", ()) and "required" in schema:  # it may supply them
            needs: dict[str, Any] = {"required": schema.pop("required")}
            needs["required"].remove("wavelengths")
            needs["oneOf"] = [{"required": [name]} for name in OTHER_NAME]
            schema["if"], schema["else"] = {"required": ["vary"]}, needs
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
    """``auto`` becomes the empty list."""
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


Slots = Annotated[int, number(1, limits.WAVELENGTHS, whole=True)]
Reach = Annotated[float, number(0.001, limits.KM)]
Gbps = Annotated[float, number(0.001, limits.GBPS)]
SLOT_GHZ = 12.5
# pydantic puts these into the place of an error, where the user wrote nothing.
UNION_TAGS = ("<mapping>", "<list>", "<name>")
_MAPPING, _LIST, _NAME = map(Tag, UNION_TAGS)
_BY_SHAPE = Discriminator(
    lambda x: UNION_TAGS[2 if isinstance(x, str) else isinstance(x, list | tuple)]
)


def _unless_none(value: Any) -> Any:
    return None if isinstance(value, str) and name_of(value) == "none" else value


def _filled(value: Any) -> Any:
    if isinstance(value, list | tuple) and not value:
        raise ValueError("the list is empty. Give at least one, or remove this key.")
    return value


class ModulationSpec(Section):
    name: Text | None = None
    bits: Annotated[float, number(0.01, 100)]
    """Gb/s for each GHz."""
    reach: Reach | None = None
    """In km. Default: any distance."""


_DEEPRMSA = [
    {"name": "16QAM", "bits": 4, "reach": 625},
    {"name": "8QAM", "bits": 3, "reach": 1250},
    {"name": "QPSK", "bits": 2, "reach": 2500},
    {"name": "BPSK", "bits": 1},
]


def _modulations(value: Any) -> Any:
    if isinstance(value, dict):
        return [value]
    if isinstance(value, list | tuple):
        return _filled(value)
    if _unless_none(value) is None:
        return None
    return choice("table of modulations", ["deeprmsa"]).parse(value)


Modulations = Annotated[
    Annotated[list[ModulationSpec], _LIST] | Annotated[Literal["deeprmsa"], _NAME], _BY_SHAPE
]


class ModeSpec(Section):
    slots: Slots
    """Without the guard."""
    reach: Reach | None = None
    """In km. Default: any distance."""


class ClassSpec(Section):
    name: Text | None = None
    """Default: its `gbps`, or else its `slots`."""
    share: Weight = 1
    """Its share of the requests is this over the sum of all shares."""
    gbps: Gbps | None = None
    """Its bit rate. Without `slots` or `modes`, its slots follow from `modulations`."""
    slots: Slots | None = None
    """Its slots at any distance, without the guard (default 1)."""
    modes: Annotated[list[ModeSpec] | None, BeforeValidator(_filled)] = None
    """Its slots for each reach. A route takes the narrowest that reaches."""
    recovery: Annotated[str, _named("recovery")] | None = None
    """In place of the algorithm's."""

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if self.slots and self.modes:
            raise ValueError("`slots` and `modes` both give its size. Keep one.")
        if not (self.name or self.gbps or self.slots):
            raise ValueError("a class without `gbps` or `slots` needs a `name`. Add it.")
        return self

    @property
    def modulated(self) -> bool:
        """True if its slots follow from `modulations`."""
        return bool(self.gbps and not (self.slots or self.modes))


class ClassFile(Section):
    file: FileName
    """A bit-rate file of Flex Net Sim: a class for each rate, in equal shares."""
    band: Text | None = None
    """The band to take, from a file that has several."""


def _classes(value: Any) -> Any:
    keys = list(map(key_of, value)) if isinstance(value, dict) else []
    if any(key.isdigit() for key in keys):
        raise ValueError("only classes that are written as a list can be set by their number.")
    if not isinstance(value, list | tuple) and "file" not in keys:
        raise ValueError(
            f"found {shown(value)}. Write a list, [{{name: wide, slots: 4}}], "
            "or {file: flex-rate.json}."
        )
    return _filled(value)


ClassesSpec = Annotated[
    Annotated[ClassFile, _MAPPING] | Annotated[list[ClassSpec], _LIST], _BY_SHAPE
]


class RateRange(Section):
    start: Gbps = Field(alias="from")
    to: Gbps
    step: Gbps


def _listed_rates(value: Any) -> Any:
    if isinstance(value, dict):
        span = RateRange.model_validate(value)
        return stepped(span.start, span.to, span.step, "bit rates")
    return [value] if isinstance(value, str | int | float) else _filled(value)


class TrafficSpec(Section):
    loads: Annotated[
        list[Load],
        BeforeValidator(
            _listed_loads, json_schema_input_type=list[Load] | Load | LoadRange | Literal["auto"]
        ),
    ] = Field(default_factory=list)
    """The network's total loads, in Erlangs. The default, auto, spans blocking of 1e-4 to 5e-2."""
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
    weights: list[PairWeight] = []
    """A pair's share of the load is its weight over the sum of all weights."""
    gbps: Annotated[
        list[Gbps] | None,
        BeforeValidator(_listed_rates, json_schema_input_type=list[Gbps] | Gbps | RateRange | None),
    ] = None
    """Bit rates: a class for each, in equal shares."""
    classes: Annotated[ClassesSpec | None, BeforeValidator(_classes)] = None
    """Classes of requests, each with its share, its size and its recovery."""
    holding: HoldingSpec = HoldingSpec()
    """The distribution of holding times."""
    replay: FileName | None = None
    """Requests from a CSV of time, source, destination and holding, or from a trace."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.gbps and self.classes:
            raise ValueError(
                "`gbps` and `classes` both give the classes. Remove one, or set it to null."
            )
        return self._just_one("file", "demands") if self.file or self.demands else self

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
    assignment: Assignment | None = None
    """How the wavelength is chosen on the route (default least-loaded)."""
    cost: Annotated[str, _named("cost")] | None = None
    """For spread: the cost of a link (default linear)."""
    recovery: Annotated[str, _named("recovery")] | None = None
    """What is done for a lightpath whose link fails (default none)."""
    parameters: Annotated[dict[str, Any], BeforeValidator(checked_parameters)] | None = None
    """Keyword arguments for a policy or an assignment of your own."""
    label: Text | None = None
    """Its name in tables and plots."""


class RandomFailures(Section):
    mttf: Annotated[float, number(limits.LEAST_MEAN_TIME, limits.TIME)]
    """The mean time for which each link is up, in holding times."""
    mttr: Annotated[float, number(limits.LEAST_MEAN_TIME, limits.TIME)]
    """The mean time for which it is then down."""


class OutageSpec(Section):
    between: Ends
    at: Annotated[float, number(0, limits.TIME)]
    """In holding times from the start of the run, warm-up included."""
    until: Annotated[float, number(0, limits.TIME)] | None = None
    """Default: for ever."""


def _failures(value: Any) -> Any:
    if value is None or value == [] or (isinstance(value, str) and name_of(value) == "none"):
        return None
    if not isinstance(value, dict | list | tuple):
        raise ValueError(
            f"found {shown(value)}. Write {{mttf: 1000, mttr: 2}}, "
            "or [{between: [8, 9], at: 50, until: 70}]."
        )
    return [value] if isinstance(value, dict) and "between" in map(key_of, value) else value


FailuresSpec = Annotated[
    Annotated[RandomFailures, _MAPPING] | Annotated[list[OutageSpec], _LIST], _BY_SHAPE
]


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
    slots: Slots | None = None
    """Another name for `wavelengths`, for a flexible grid."""
    wavelengths: Slots
    """W: the wavelengths on each fiber."""
    guard: Annotated[int, number(0, limits.WAVELENGTHS, whole=True)] | None = None
    """Slots added to each lightpath (default 0)."""
    reach: Annotated[
        Reach | None,
        BeforeValidator(_unless_none, json_schema_input_type=Reach | Literal["none"] | None),
    ] = None
    """The most km that any lightpath can go between converters."""
    slot_ghz: Annotated[float, number(0.001, 10_000)] | None = None
    """The width of a slot (default 12.5)."""
    modulations: Annotated[
        Modulations | None,
        BeforeValidator(
            _modulations,
            json_schema_input_type=list[ModulationSpec]
            | ModulationSpec
            | Literal["deeprmsa", "none"]
            | None,
        ),
    ] = None
    """What turns a bit rate into slots."""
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
    traffic: TrafficSpec = Field(default_factory=TrafficSpec)
    failures: Annotated[FailuresSpec | None, BeforeValidator(_failures)] = None
    """Of links: random, or a list of scripted ones."""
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

    @property
    def band_key(self) -> str:
        """What the user calls W."""
        return "slots" if self.slots else "wavelengths"

    @property
    def modulation_table(self) -> list[ModulationSpec]:
        if isinstance(self.modulations, str):
            return [ModulationSpec.model_validate(each) for each in _DEEPRMSA]
        return self.modulations or []
