"""What each varied key comes to in a case, as tables and legends show it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from simpy_rwa.scenario.case import Case, Value, case_label
from simpy_rwa.scenario.class_schema import SLOT_GHZ
from simpy_rwa.scenario.document import among_parameters, looked_up
from simpy_rwa.scenario.labels import short_labels
from simpy_rwa.scenario.parameters import parameter_text
from simpy_rwa.scenario.values import Labelled, flow
from simpy_rwa.scenario.vary import NAME

_LONGEST_VALUE = 80  # characters
_UNSET: dict[str, Value] = {
    **dict.fromkeys(
        ("failures", "risks", "reach", "modulations", "traffic.gbps", "traffic.classes"), "none"
    ),
    "guard": 0,
    "traffic.per": "network",
    "traffic.gravity": "none",
    "slot_ghz": SLOT_GHZ,
}


def varied_values(case: Case, name: str, names: dict[str, dict[str, str]]) -> dict[str, Value]:
    """``names`` has, for each varied key, the short names that its long values got so far."""
    values: dict[str, Value] = {}
    resolved = case.resolved() if names else {}
    for key, long in names.items():
        if key == NAME:
            values[key] = name
            continue
        value = _UNSET.get(key) if (found := looked_up(resolved, key)) is None else found
        if key == "traffic.gbps" and isinstance(value, list):
            value = _rates(value)
        if key == "failures" and isinstance(value, dict) and [*value] == ["nodes"]:
            value = f"{{nodes: {flow(value)}}}"  # or it would read as the times of links
        if not isinstance(value, int | float) or isinstance(value, bool):
            value = parameter_text(value) if among_parameters([key]) else flow(value)
            if len(value) > _LONGEST_VALUE:
                value = long.setdefault(value, _short_name(found, long))
        values[key] = value
    return values


def with_labels(cases: Sequence[Case], named: Sequence[str]) -> list[Case]:
    """The cases, with a label on each value that would read badly. A name stands for ``named``."""
    written: dict[str, dict[str, Any]] = {}  # by key, and then by the value's text
    for case in cases:
        texts = {key: x for key, x in case.values.items() if isinstance(x, str) and key != NAME}
        new = {key: x for key, x in texts.items() if x not in written.get(key, ())}
        resolved = case.resolved() if new else {}
        for key, text in new.items():
            found = looked_up(resolved, key)
            coded = isinstance(found, dict | list) and text.startswith(("[", "{", "number "))
            written.setdefault(key, {})[text] = found if coded else text
    labels = {key: short_labels(values) for key, values in written.items()}
    return [replace(case, values=_labelled(case.values, labels, named)) for case in cases]


def _labelled(
    values: Mapping[str, Value], labels: Mapping[str, Mapping[str, str]], named: Sequence[str]
) -> dict[str, Value]:
    result = dict(values)
    for key, text in values.items():
        if isinstance(text, str) and key in labels and text and labels[key][text] != text:
            result[key] = Labelled.of(text, labels[key][text])
    if NAME in values:
        name, own = str(values[NAME]), {key: result[key] for key in named if key in result}
        result[NAME] = Labelled.of(name, name or case_label(own) or "as written", own)
    return result


def _rates(rates: list[Any]) -> Any:
    """One bit rate as a number, and many at equal steps as a range."""
    if len(rates) > 4 and all(isinstance(x, float) for x in rates):
        steps = {round(rates[i + 1] - rates[i], 9) for i in range(len(rates) - 1)}
        if len(steps) == 1:
            return f"{flow(rates[0])} to {flow(rates[-1])} by {flow(steps.pop())}"
    return rates[0] if len(rates) == 1 else rates


def _short_name(value: Any, taken: dict[str, str]) -> str:
    """A list of named things goes by their names if no other value does. The rest get numbers."""
    if isinstance(value, list) and all(isinstance(x, dict) and "name" in x for x in value):
        names = flow([each["name"] for each in value])
        if len(names) <= _LONGEST_VALUE and names not in taken.values():
            return names
    return f"number {len(taken) + 1}"
