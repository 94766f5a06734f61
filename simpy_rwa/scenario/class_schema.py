"""The keys for classes of requests: their bit rates, modes and modulations."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    model_validator,
)

from simpy_rwa import limits
from simpy_rwa.scenario.document import key_of
from simpy_rwa.scenario.sections import (
    AS_LIST,
    AS_MAPPING,
    AS_NAME,
    BY_SHAPE,
    FileName,
    Section,
    Text,
    Weight,
    named_choice,
)
from simpy_rwa.scenario.values import (
    choice,
    name_of,
    number,
    shown,
    stepped,
)

Slots = Annotated[int, number(1, limits.WAVELENGTHS, whole=True)]
Reach = Annotated[float, number(0.001, limits.KM)]
Gbps = Annotated[float, number(0.001, limits.GBPS)]
SLOT_GHZ = 12.5


def unless_none(value: Any) -> Any:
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


DEEPRMSA = [
    {"name": "16QAM", "bits": 4, "reach": 625},
    {"name": "8QAM", "bits": 3, "reach": 1250},
    {"name": "QPSK", "bits": 2, "reach": 2500},
    {"name": "BPSK", "bits": 1},
]


def parse_modulations(value: Any) -> Any:
    if isinstance(value, dict):
        return [value]
    if isinstance(value, list | tuple):
        return _filled(value)
    if unless_none(value) is None:
        return None
    return choice("table of modulations", ["deeprmsa"]).parse(value)


Modulations = Annotated[
    Annotated[list[ModulationSpec], AS_LIST] | Annotated[Literal["deeprmsa"], AS_NAME], BY_SHAPE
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
    recovery: Annotated[str, named_choice("recovery")] | None = None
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


def parse_classes(value: Any) -> Any:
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
    Annotated[ClassFile, AS_MAPPING] | Annotated[list[ClassSpec], AS_LIST], BY_SHAPE
]


class RateRange(Section):
    start: Gbps = Field(alias="from")
    to: Gbps
    step: Gbps


def listed_rates(value: Any) -> Any:
    if isinstance(value, dict):
        span = RateRange.model_validate(value)
        return stepped(span.start, span.to, span.step, "bit rates")
    return [value] if isinstance(value, str | int | float) else _filled(value)
