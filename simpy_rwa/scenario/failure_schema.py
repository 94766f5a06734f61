"""The keys of a scenario that say what fails, and when."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from simpy_rwa import limits
from simpy_rwa.scenario.document import key_of
from simpy_rwa.scenario.sections import AS_LIST, AS_MAPPING, BY_SHAPE, Ends, Line, Section, Text
from simpy_rwa.scenario.times import YEAR, Time, time
from simpy_rwa.scenario.values import name_of, number, shown

MeanTime = Annotated[Time, time(limits.LEAST_MEAN_TIME, limits.TIME)]
Moment = Annotated[Time, time(0, limits.TIME)]
Rate = Annotated[float, number(0.000001, 10**9)]
# The keys that give failures by length, each with the km × hours that it counts them in.
RATES = {"cuts_per_1000km_year": 1000 * YEAR, "fit_per_km": 10**9}
_TARGETS = ("between", "node", "risk")


class NodeFailures(Section):
    mttf: MeanTime
    """The mean time for which each node is up."""
    mttr: MeanTime
    """The mean time for which it is then down, with all its links."""


class RandomFailures(Section):
    mttf: MeanTime | None = None
    """The mean time for which each link is up: in holding times, or with a unit."""
    cuts_per_1000km_year: Rate | None = None
    """In place of mttf: links fail in proportion to their length."""
    fit_per_km: Rate | None = None
    """The same in FIT, which is failures in 10⁹ hours."""
    mttr: MeanTime | None = None
    """The mean time for which a link is then down."""
    nodes: NodeFailures | None = None
    """Failures of nodes."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        given = [key for key in ("mttf", *RATES) if getattr(self, key) is not None]
        if len(given) > 1:
            raise ValueError(
                f"`{given[0]}` and `{given[1]}` both say how often links fail. "
                "Remove one, or set it to null."
            )
        if given and self.mttr is None:
            raise ValueError("the key 'mttr' is required. Add it.")
        if not given and (self.mttr is not None or not self.nodes):
            raise ValueError(f"the key 'mttf' is required. Add it, or {' or '.join(RATES)}.")
        return self

    @property
    def rate_key(self) -> str | None:
        """The key that gives failures by length, if one does."""
        return next((key for key in RATES if getattr(self, key)), None)


class OutageSpec(Section):
    between: Ends | None = None
    """The two nodes of the link that fails."""
    line: Line | None = None
    """One of several separate lines between those nodes, from 1. Default: all of them."""
    node: Text | None = None
    """The node that fails, with all its links."""
    risk: Text | None = None
    """The name of the group, under `risks`, that fails."""
    at: Moment
    """From the start of the run, warm-up included: in holding times, or with a unit."""
    until: Moment | None = None
    """Default: for ever."""

    @model_validator(mode="after")
    def _one_target(self) -> Self:
        if self.line and not self.between:
            raise ValueError("`line` goes with `between`. Add that, or remove `line`.")
        return self._just_one(*_TARGETS)


def _is_none(value: Any) -> bool:
    return value is None or value == [] or (isinstance(value, str) and name_of(value) == "none")


def parse_failures(value: Any) -> Any:
    if _is_none(value):
        return None
    if not isinstance(value, dict | list | tuple):
        raise ValueError(
            f"found {shown(value)}. Write {{mttf: 1000, mttr: 2}}, "
            "or [{between: [8, 9], at: 50, until: 70}]."
        )
    # `node: {mttf: ...}` is a slip for `nodes`, and no scripted failure.
    scripted = isinstance(value, dict) and any(
        key_of(key) in _TARGETS and not isinstance(x, dict) for key, x in value.items()
    )
    return [value] if scripted else value


FailuresSpec = Annotated[
    Annotated[RandomFailures, AS_MAPPING] | Annotated[list[OutageSpec], AS_LIST], BY_SHAPE
]


def _listed_links(value: Any) -> Any:
    if not isinstance(value, list | tuple):
        return value
    for link in value:
        if not isinstance(link, list | tuple | dict):
            raise ValueError(f"expected a link, found {shown(link)}. Write [[1, 2], [1, 3]].")
    return value


class GroupLink(Section):
    short = "between"
    between: Ends
    """The link's two nodes."""
    line: Line | None = None
    """One of several separate lines between them, from 1. Default: all of them."""


class GroupSpec(Section):
    name: Text
    links: Annotated[list[GroupLink], Field(min_length=1), BeforeValidator(_listed_links)]
    """The links that fail together, each as its two nodes."""
    mttf: MeanTime | None = None
    """With mttr, the group fails at random: the mean time for which it is up."""
    mttr: MeanTime | None = None
    """The mean time for which it is then down."""

    @model_validator(mode="after")
    def _both_times(self) -> Self:
        if (self.mttf is None) != (self.mttr is None):
            raise ValueError("`mttf` and `mttr` go together. Give both, or neither.")
        return self


def parse_risks(value: Any) -> Any:
    return None if _is_none(value) else [value] if isinstance(value, dict) else value
