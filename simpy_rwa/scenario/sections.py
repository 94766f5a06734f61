"""What all parts of the schema share: a section of keys, and the common kinds of value."""

import re
from typing import Annotated, Any, ClassVar, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    PlainSerializer,
    Tag,
    model_validator,
)
from pydantic_core import PydanticCustomError

from simpy_rwa import limits
from simpy_rwa.errors import quoted
from simpy_rwa.planning.methods import METHODS
from simpy_rwa.policies.catalog import ASSIGNMENTS, POLICIES, RECOVERIES
from simpy_rwa.scenario.document import OTHER_NAME, key_of
from simpy_rwa.scenario.values import (
    FILE_NAME,
    TEXT,
    Parsed,
    choice,
    name_of,
    number,
    shown,
)

Text = Annotated[str, TEXT]
FileName = Annotated[str, FILE_NAME]
Fibers = Annotated[int, number(1, limits.FIBERS, whole=True)]
Line = Annotated[int, number(1, limits.LINES, whole=True)]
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


def _two_nodes(value: Any) -> Any:
    if not isinstance(value, list | tuple) or len(value) != 2:
        found = f"a list of {len(value)}" if isinstance(value, list) else shown(value)
        raise ValueError(f"expected two nodes, found {found}. Write [1, 2] or {{between: [1, 2]}}.")
    return value


Ends = Annotated[tuple[Text, Text], BeforeValidator(_two_nodes)]


def named_choice(key: str) -> Parsed:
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


Method = Annotated[str, named_choice("routes")]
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
        return named_choice(key).parse(value)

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


# pydantic puts these into the place of an error, where the user wrote nothing.
UNION_TAGS = ("<mapping>", "<list>", "<name>")
AS_MAPPING, AS_LIST, AS_NAME = map(Tag, UNION_TAGS)
BY_SHAPE = Discriminator(
    lambda x: UNION_TAGS[2 if isinstance(x, str) else isinstance(x, list | tuple)]
)
