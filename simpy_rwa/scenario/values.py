"""Parse a scenario's numbers, names and text, and format values for messages and tables."""

import math
import numbers
import re
from collections.abc import Callable, Iterable
from decimal import Decimal, InvalidOperation
from typing import Any

from pydantic import BeforeValidator, WithJsonSchema
from pydantic.annotated_handlers import GetCoreSchemaHandler

from simpy_rwa import limits
from simpy_rwa.errors import InputError, quoted, unknown
from simpy_rwa.network.topology import clean_name

NUMBER = r"[-+]?([0-9][0-9_]*\.?[0-9_]*|\.[0-9]+)([eE][-+]?[0-9]{1,3})?"


class Parsed:
    """Annotates a field with the function that reads it, and its JSON Schema."""

    def __init__(self, parse: Callable[[Any], Any], schema: dict[str, Any]) -> None:
        self.parse, self.schema = parse, schema

    def __get_pydantic_core_schema__(self, kind: Any, handler: GetCoreSchemaHandler) -> Any:
        return BeforeValidator(self.parse).__get_pydantic_core_schema__(kind, handler)

    def __get_pydantic_json_schema__(self, core: Any, handler: Any) -> Any:
        return WithJsonSchema(self.schema).__get_pydantic_json_schema__(core, handler)


def parsed(name: str, kind: Parsed, value: object) -> Any:
    """A value that was given outside a scenario, as an option or an argument."""
    try:
        return kind.parse(value)
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None


def shown(value: object) -> str:
    """A value of any shape, for a message."""
    shapes = {type(None): "nothing", dict: "a mapping", list: "a list"}
    return shapes.get(type(value)) or quoted(value)


class Labelled(str):
    """A varied key's value as CSV files have it, with the shorter label that people are shown."""

    label: str
    covers: tuple[str, ...]  # for a case's name: the other keys that it stands for

    @classmethod
    def of(cls, text: str, label: str, covers: Iterable[str] = ()) -> "Labelled":
        value = cls(text)
        value.label, value.covers = label, tuple(covers)
        return value


def flow(value: object) -> str:
    """A value on one line, for a table. What holds just a name or a file goes by that."""
    if isinstance(value, Labelled):
        return value.label
    if isinstance(value, dict):
        value = {key: item for key, item in value.items() if flow(item) not in ("", "[]")}
        if "label" in value or len(value) == 1:
            return flow(value.get("label", next(iter(value.values()))))
        return "{" + ", ".join(f"{key}: {flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(flow, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)


def number(least: float, most: float, *, whole: bool = False, percent: bool = False) -> Parsed:
    """With ``percent``, it is a share, and 5% means 0.05."""
    span = " to ".join(f"{x:,}" if x == int(x) else f"{x:g}" for x in (least, most))
    wanted = f"Use a {'whole ' if whole else ''}number from {span}"
    wanted += ", or a percentage such as 5%" if percent else ""

    def parse(value: object) -> float:
        text = str(value).strip()
        if percent and (written := re.fullmatch(r"(\d+\.?\d*|\.\d+) ?%", text)):
            text = f"{written[1]}e-2"
        if not isinstance(value, str | numbers.Number) or not re.fullmatch(NUMBER, text):
            commas = ", with no comma or space in it" if re.match(r"[\d.]+[, ]\d", text) else ""
            raise ValueError(f"expected a number, found {shown(value)}. {wanted}{commas}.")
        if whole and re.fullmatch(r"[0-9]{1,3}\.000", text):
            raise ValueError(f"{quoted(text)} could mean thousands. Write it without the point.")
        try:
            exact = Decimal(text.replace("_", ""))
        except InvalidOperation:
            raise ValueError(f"expected a number, found {shown(value)}. {wanted}.") from None
        if not least <= float(exact) <= most or (whole and exact != exact.to_integral_value()):
            raise ValueError(f"{quoted(str(value).strip())} is not allowed here. {wanted}.")
        return int(exact) if whole else float(exact)

    kind = {"type": "integer" if whole else "number", "minimum": least, "maximum": most}
    # Some YAML parsers take 1e6 and 1_000 for text.
    return Parsed(
        parse,
        {"anyOf": [kind, {"type": "string", "pattern": f"^{NUMBER}{'%?' if percent else ''}$"}]},
    )


def literal(text: str) -> Any:
    """The number, truth value or nothing that some text spells; else the text."""
    if re.fullmatch(NUMBER, text) and len(text) < 400:
        digits = text.replace("_", "")
        return float(digits) if re.search("[.eE]", digits) else int(digits)
    return {"true": True, "false": False, "null": None}.get(text.lower(), text)


def stepped(start: float, end: float, step: float, noun: str) -> list[float]:
    """A range that includes its end."""
    count = math.floor((end - start) / step + 1e-9) + 1 if step else 0
    if not 1 <= count <= limits.POINTS:
        raise ValueError(
            f"from {start:g} to {end:g} by {step:g} makes {max(count, 0):,} {noun}. "
            f"Choose them to make from 1 to {limits.POINTS:,}."
        )
    return [round(start + i * step, 9) for i in range(count)]


def name_of(text: str) -> str:
    """Names match in any letter case, with underscores or spaces for hyphens."""
    return re.sub(r"[_\s]", "-", text.strip().lower())


def choice(kind: str, names: Iterable[str]) -> Parsed:
    """One of some names."""
    names = list(names)

    def parse(value: object) -> str:
        if not isinstance(value, str):
            raise ValueError(
                f"expected a name, found {shown(value)}. Use one of: {', '.join(names)}."
            )
        if (name := name_of(value)) not in names:
            raise ValueError(unknown(kind, value, names))
        return name

    return Parsed(parse, {"enum": names})


def _text(value: object) -> str:
    if value is None or isinstance(value, dict | list | tuple) or not str(value).strip():
        raise ValueError(f"expected text, found {shown(value)}. Write it in quotes.")
    return clean_name(value)


def _file_name(value: object) -> str:
    _text(value)
    return str(value).strip()


def _switch(value: object) -> bool:
    if (word := str(value).strip().lower()) not in ("true", "yes", "on", "false", "no", "off"):
        raise ValueError(f"expected true or false, found {shown(value)}. Write one of the two.")
    return word in ("true", "yes", "on")


SWITCH = Parsed(_switch, {"type": "boolean"})
TEXT = Parsed(_text, {"type": ["string", "number", "boolean"]})
FILE_NAME = Parsed(_file_name, {"type": "string"})
