"""Expand ``vary`` into cases, with one document for each."""

import math
from collections.abc import Collection, Iterable, Iterator
from itertools import product
from typing import Any

from simpy_rwa import limits
from simpy_rwa.errors import quoted
from simpy_rwa.scenario.document import OTHER_NAME, Document, Place, is_null, steps_of
from simpy_rwa.scenario.values import TEXT, number, shown, stepped

Choice = dict[str, tuple[Any, Place]]  # for some dotted keys: a value, and where it is written
_EXAMPLE = "Write {wavelengths: [8, 16]}, or [{wavelengths: 8, fibers: 2}, {wavelengths: 16}]."
NAME = "name"  # the key that labels a case, and changes nothing in it
_NUMBER = number(0, 2**64)


def choices(document: Document, ignored: Collection[str] = ()) -> list[Choice]:
    """What each case sets: every combination, with the last key changing fastest."""
    axes = _all_axes(document)
    seen: set[str] = set()
    for axis in axes:
        own = {key: place for choice in axis for key, (_, place) in choice.items()}
        for key in seen.intersection(own):
            raise document.error(own[key][:2], f"{key} is varied twice. Keep one.")
        seen.update(own)
        for key in (key for key in own if OTHER_NAME.get(key) in seen):
            problem = f"{key} is another name for {OTHER_NAME[key]}, and both are varied. Use one."
            raise document.error(own[key][:2], problem)
    for axis in axes:
        _check_names(document, axis)
    axes = [_without(axis, ignored) for axis in axes]
    if (count := math.prod(map(len, axes))) > limits.POINTS:
        raise document.error(
            ("vary",), f"{count:,} cases is past the limit of {limits.POINTS:,}. Use fewer values."
        )
    return [{key: x for part in parts for key, x in part.items()} for parts in product(*axes)]


def case_name(choice: Choice) -> str:
    """The name that the user gave a case, or "" for none."""
    name, _ = choice.get(NAME, (None, ()))
    return "" if name is None else str(TEXT.parse(name))


def named_keys(document: Document) -> list[str]:
    """The keys that the cases' names stand for: those that are listed together with them."""
    for axis in _all_axes(document):
        if NAME in (keys := dict.fromkeys(key for choice in axis for key in choice)):
            return [key for key in keys if key != NAME]
    return []


def _check_names(document: Document, axis: list[Choice]) -> None:
    seen: set[str] = set()
    for choice in (each for each in axis if NAME in each):
        place = choice[NAME][1]
        try:
            name = case_name(choice)
        except ValueError as error:
            raise document.error(place, str(error)) from None
        if name and name in seen:
            raise document.error(place, f"two cases are called {quoted(name)}. Rename one.")
        seen.add(name)


def chosen(document: Document, choice: Choice, notices: list[str]) -> Document:
    """The scenario as if it had been written for that case alone."""
    case = document.copy()
    case.data.pop("vary", None)
    # A whole section first, so that it does not wipe out a key within it.
    for key, (value, place) in sorted(choice.items(), key=lambda item: item[0].count(".")):
        if key == NAME:
            continue
        before = case.data.get(key) if key == "traffic" and isinstance(value, dict) else None
        if isinstance(before, dict) and (lost := [name for name in before if name not in value]):
            problem = f"this replaces all of traffic, {lost[0]} too. To keep that, use dotted keys."
            notices.append(str(document.error(place, problem)))
        case.assign(key, None if is_null(key, value) else value, document.origin(place))
    return case


def _all_axes(document: Document) -> list[list[Choice]]:
    if (vary := document.data.get("vary")) is None or isinstance(vary, dict):
        return list(_axes(document, vary or {}, ("vary",)))
    return [_listed(document, vary, ("vary",))]


def _axes(document: Document, grid: dict[Any, Any], place: Place) -> Iterator[list[Choice]]:
    for name, values in grid.items():
        here = (*place, name)
        key = ".".join(steps_of(".".join(map(str, here[1:]))))
        if values is None:
            continue
        if key == "cases":
            yield _listed(document, values, here)
        elif isinstance(values, dict) and set(values) != {"from", "to", "step"}:
            yield from _axes(document, values, here)
        else:
            values = _values(document, values, here)
            yield [{_key(document, key, here): (x, (*here, i))} for i, x in enumerate(values)]


def _values(document: Document, values: Any, place: Place) -> list[Any]:
    if isinstance(values, dict):
        try:
            start, end, step = (_NUMBER.parse(values[name]) for name in ("from", "to", "step"))
            return [int(x) if x == int(x) else x for x in stepped(start, end, step, "values")]
        except ValueError as error:
            raise document.error(place, str(error)) from None
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise document.error(
            place,
            f"expected a list of values, found {shown(values)}. "
            "Write [8, 16, 32], or {from: 8, to: 32, step: 8}.",
        )
    if not (values := list(values)):
        raise document.error(place, "the list is empty. Give at least one value.")
    return values


def _listed(document: Document, cases: Any, place: Place) -> list[Choice]:
    if not isinstance(cases, list | tuple) or not cases:
        found = "an empty list" if cases == [] else shown(cases)
        raise document.error(place, f"expected keys or a list of cases, found {found}. {_EXAMPLE}")
    for i, case in enumerate(cases):
        if not isinstance(case, dict):
            raise document.error((*place, i), f"expected keys, found {shown(case)}. {_EXAMPLE}")
    return [
        {_key(document, key, (*place, i)): (x, (*place, i, key)) for key, x in case.items()}
        for i, case in enumerate(cases)
    ]


def _key(document: Document, name: object, place: Place) -> str:
    if steps_of(name)[0] == "vary":
        raise document.error(place, "vary cannot be varied. List all the cases at one level.")
    return ".".join(steps_of(name))


def _without(axis: list[Choice], keys: Collection[str]) -> list[Choice]:
    """An axis less some keys, and less the cases that only those told apart."""
    if not any(key in keys for choice in axis for key in choice):
        return axis
    left = [{key: x for key, x in choice.items() if key not in keys} for choice in axis]
    unnamed = [{key: x for key, x in choice.items() if key != NAME} for choice in left]
    distinct = {repr(sorted((k, repr(x)) for k, (x, _) in c.items())): c for c in unnamed}
    # Where cases have become one, the name of any of them would mislead.
    return left if len(distinct) == len(axis) and any(unnamed) else list(distinct.values())


def hold_fixed(document: Document, place: Place, notices: list[str]) -> None:
    """A key that is overridden is no longer varied, or the cases would undo the override."""
    if place[0] == "vary" or place == (NAME,):
        return
    fixed, all_axes = ".".join(map(str, place)), _all_axes(document)
    varied = dict.fromkeys(key for axis in all_axes for choice in axis for key in choice)
    for key in varied:
        if fixed.startswith(f"{key}."):
            raise document.error(
                place, f"the scenario varies all of {quoted(key)}. Set `vary.{key}` or `{key}`."
            )
    dropped = [x for x in varied if f"{x}.".startswith(f"{fixed}.") or x == OTHER_NAME.get(fixed)]
    if not dropped:
        return
    notices.append(f"{document.origin(place)}: {' and '.join(dropped)} is no longer varied.")
    grid: dict[str, Any] = {}
    for axis in all_axes:
        cases = [{key: x for key, (x, _) in each.items()} for each in _without(axis, dropped)]
        keys = {key for case in cases for key in case}
        if len(keys) == 1 and all(cases):
            grid[min(keys)] = [case[min(keys)] for case in cases]
        elif keys:
            grid["cases"] = cases
    document.data["vary"] = grid or None
