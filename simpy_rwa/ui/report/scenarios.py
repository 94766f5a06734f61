"""Scenarios as the report shows them: one in full, and what differs between several."""

from collections.abc import Iterator
from typing import Any

import yaml

from simpy_rwa.scenario.values import flow, literal
from simpy_rwa.ui.report.answers import Answer

_MOST_LINES, _LONGEST_VALUE, _MOST_KEYS = 120, 200, 40


class _Plain(yaml.SafeDumper):
    """A scenario's numbers are read from text, so they need no quotes to stay as they were."""

    def ignore_aliases(self, data: Any) -> bool:
        return True


def _text(dumper: _Plain, text: str) -> yaml.ScalarNode:
    tag = dumper.resolve(yaml.ScalarNode, text, (True, False))
    bare = tag.endswith((":int", ":float")) or text in ("true", "false")
    return dumper.represent_scalar(tag if bare else "tag:yaml.org,2002:str", text)


_Plain.add_representer(str, _text)


def scenario_text(answer: Answer) -> tuple[str, bool]:
    """The scenario as YAML, and whether that is all of it."""
    style: Any = {"sort_keys": False, "allow_unicode": True, "width": 88}
    lines: list[str] = []
    whole = True
    for key, value in answer.scenario.items():
        flowing = None if isinstance(value, dict | list) else False
        shown = _head(value)
        own = yaml.dump({key: shown}, Dumper=_Plain, default_flow_style=flowing, **style)
        own_lines = own.splitlines()
        if shown != value or len(own_lines) > _MOST_LINES:
            own_lines, whole = [*own_lines[:10], f"  # ... {answer.outputs.record} has all"], False
        lines += own_lines
    return "\n".join(lines), whole


def _head(value: Any) -> Any:
    """The value with only the start of each long list, since YAML is slow to write."""
    if isinstance(value, dict):
        return {key: _head(x) for key, x in list(value.items())[: 5 * _MOST_LINES]}
    return [_head(x) for x in value[:_MOST_LINES]] if isinstance(value, list) else value


def differences(answers: list[Answer]) -> list[tuple[str, list[str]]]:
    """Each key in which the scenarios differ, with each one's value. Input files count too."""
    filled_in = [dict(_flat(each.record["scenario"])) for each in answers]
    written = [dict(_written(x.scenario, full)) for x, full in zip(answers, filled_in, strict=True)]
    copies = [_contents(each) for each in answers]
    found = []
    for key in dict.fromkeys(key for each in written for key in each):
        # A default that one scenario spells out is no difference, and nor is the copy of a file.
        meant = [(own | full).get(key) for own, full in zip(written, filled_in, strict=True)]
        values = [own.get(key, x) for own, x in zip(written, meant, strict=True)]
        contents = {own.get(flow(x), flow(x)) for own, x in zip(copies, meant, strict=True)}
        if len(contents) > 1 and len({flow(_as_numbers(x)) for x in values}) > 1:
            by_link = _fibers_by_link(answers) if key == "link_fibers" else []
            found += by_link or [(key, ["not set" if x is None else _cut(flow(x)) for x in values])]
    for name in copies[0]:
        kinds = list(dict.fromkeys(each.get(name) for each in copies))
        if len(kinds) > 1 and None not in kinds:
            found.append((name, [f"version {kinds.index(x[name]) + 1}" for x in copies]))
    if len(found) > _MOST_KEYS:
        found[_MOST_KEYS:] = [(f"{len(found) - _MOST_KEYS:,} more keys", [""] * len(answers))]
    return found


def _written(scenario: dict[str, Any], filled_in: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """What a scenario sets. A short form, such as ``gravity: a.csv``, gives its long form."""
    for key, value in _flat(scenario):
        parts = [(name, x) for name, x in filled_in.items() if name.startswith(f"{key}.")]
        yield from parts or [(key, value)]


def _as_numbers(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_as_numbers, value))
    return literal(value) if isinstance(value, str) else value


def _fibers_by_link(answers: list[Answer]) -> list[tuple[str, list[str]]]:
    """The links whose fibers differ. Empty unless every record lists the same links, in full."""
    networks = [each.notes.get("network", {}) for each in answers]
    fibers = [{name: count for name, _, count in x.get("links", ())} for x in networks]
    if any(x.get("more") or x.get("case") for x in networks) or any(
        x.keys() != fibers[0].keys() for x in fibers
    ):
        return []
    rows = ((f"fibers of {name}", [str(x[name]) for x in fibers]) for name in fibers[0])
    return [(name, counts) for name, counts in rows if len(set(counts)) > 1]


def _contents(answer: Answer) -> dict[str, str]:
    """The place of each input's copy, which is named after its content."""
    inputs = answer.record.get("inputs", {})
    return {name: x for name, x in inputs.items() if not name.startswith(("plan:", "directory:"))}


def _flat(settings: dict[str, Any], above: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in settings.items():
        if isinstance(value, dict) and value:
            yield from _flat(value, f"{above}{key}.")
        elif (above, key) != ("", "description"):
            yield f"{above}{key}", value


def _cut(text: str) -> str:
    return text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]}…"
