"""Check a scenario against the schema, and explain its first mistake to the user."""

import re
from collections.abc import Iterator
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from simpy_rwa.errors import InputError, nearest, quoted, unknown
from simpy_rwa.scenario.document import Document, Place
from simpy_rwa.scenario.schema import LoadRange, Settings
from simpy_rwa.scenario.sections import UNION_TAGS, keys_of
from simpy_rwa.scenario.values import shown


def _sections(kind: Any, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], list[str]]]:
    """The keys of each mapping in a scenario. In a path, N stands for a place in a list."""
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        yield path, keys_of(kind)
        for name, field in kind.model_fields.items():
            yield from _sections(field.annotation, (*path, name))
    inside = (*path, "N") if getattr(kind, "__origin__", None) is list else path
    for part in get_args(kind):
        yield from _sections(part, inside)


_KEYS = dict([*_sections(Settings, ()), *_sections(LoadRange, ("traffic", "loads"))])
ALL_KEYS = sorted({key for keys in _KEYS.values() for key in keys})
_PER_1000_KM = " That counts the cuts in 1,000 km, so multiply a rate for one km by 1,000."


def validate(document: Document) -> Settings:
    """Check a document against the schema, and explain its first mistake."""
    try:
        return Settings.model_validate(document.data)
    except ValidationError as failure:
        raise _explained(document, failure.errors(include_url=False)[0]) from None


def _explained(document: Document, error: Any) -> InputError:
    place = tuple(step for step in error["loc"] if step not in UNION_TAGS)
    context = error.get("ctx", {})
    match error["type"]:
        case "key":
            message = _unknown_key(document, place, context["key"], context["keys"])
            place = (*place, context["key"])
        case "both_names":
            place, message = ("slots",), "this is another name for `wavelengths`. Keep one."
        case "value_error":
            message = str(context["error"])
        case "missing":
            place, message = place[:-1], f"the key {quoted(place[-1])} is required. Add it."
        case "too_short":
            message = "the list is empty. Give at least one."
        case "list_type":
            message = (
                f"expected a list, found {shown(error['input'])}. "
                "Write it in [brackets], or start each entry with a dash."
            )
        case _:
            message = f"{error['msg']}, found {shown(error['input'])}."
    return document.error(place, message)


def _unknown_key(document: Document, place: Place, key: str, keys: list[str]) -> str:
    if key.isdigit():
        return f"stray {quoted(key)}. Write numbers with a point, and no comma."
    if (tight := re.fullmatch(r"(\w+):(.+)", key)) and tight[1] in keys:
        return f"a space is missing after the colon. Write `{tight[1]}: {tight[2]}`."
    near = nearest(key, keys)
    meant = key if key in ALL_KEYS else None if near else nearest(key, ALL_KEYS, cutoff=0.8)
    if meant is None:
        per_km = near == "cuts_per_1000km_year" and not re.search("1[_,]?000", key)
        return unknown("key", key, keys) + _PER_1000_KM * per_km
    if meant == "reach" and "modes" in keys:
        return (
            "a class gives its reach under `modes`, in place of `slots`: write "
            "`modes: [{slots: 1, reach: 2500}]`. A `reach` at the top level is for every class."
        )
    homes = [path for path, known in _KEYS.items() if meant in known]
    homes = [path for path in homes if len(path) <= max(2, min(map(len, homes)))]
    remedy = "Move it there, indented like the other keys."
    if document.is_overridden((*place, key)):
        remedy = f"Write {'.'.join((*homes[0], meant)).replace('N', '0')}."
    start = "this key belongs" if meant == key else f"unknown key. {quoted(meant)} belongs"
    other = f" Or did you mean {quoted(near)}?" if near else ""
    return f"{start} {' or '.join(map(_where, homes))}. {remedy}{other}"


def _where(path: tuple[str, ...]) -> str:
    if not path:
        return "at the top level"
    name = ".".join(step for step in path if step != "N")
    return f"in an entry of `{name}`" if "N" in path else f"under `{name}`"
