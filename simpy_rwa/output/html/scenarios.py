"""Scenarios as the report shows them: one in full, and what differs between several."""

from collections.abc import Iterator
from typing import Any

import yaml

from simpy_rwa.scenario.values import flow, literal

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


def written(record: dict[str, Any]) -> dict[str, Any]:
    """A record's scenario as it was written, overrides included."""
    return dict(record.get("written") or record["scenario"])


def scenario_text(record: dict[str, Any]) -> tuple[str, bool]:
    """The scenario as YAML, and whether that is all of it."""
    style: Any = {"sort_keys": False, "allow_unicode": True, "width": 88}
    lines: list[str] = []
    whole = True
    for key, value in written(record).items():
        flowing = None if isinstance(value, dict | list) else False
        shown = _head(value)
        own = yaml.dump({key: shown}, Dumper=_Plain, default_flow_style=flowing, **style)
        own_lines = own.splitlines()
        if shown != value or len(own_lines) > _MOST_LINES:
            own_lines, whole = [*own_lines[:10], "  # ... the results folder has all"], False
        lines += own_lines
    return "\n".join(lines), whole


def _head(value: Any) -> Any:
    """The value with only the start of each long list, since YAML is slow to write."""
    if isinstance(value, dict):
        return {key: _head(x) for key, x in list(value.items())[: 5 * _MOST_LINES]}
    return [_head(x) for x in value[:_MOST_LINES]] if isinstance(value, list) else value


def differences(records: list[dict[str, Any]]) -> list[tuple[str, list[str]]]:
    """Each key in which the scenarios differ, with each one's value. Input files count too."""
    filled_in = [dict(_flat(each["scenario"])) for each in records]
    as_written = [
        dict(_written(written(x), full)) for x, full in zip(records, filled_in, strict=True)
    ]
    copies = [_contents(each) for each in records]
    found = []
    for key in dict.fromkeys(key for each in as_written for key in each):
        # A default that one scenario spells out is no difference, and nor is the copy of a file.
        meant = [(own | full).get(key) for own, full in zip(as_written, filled_in, strict=True)]
        values = [own.get(key, x) for own, x in zip(as_written, meant, strict=True)]
        contents = {own.get(flow(x), flow(x)) for own, x in zip(copies, meant, strict=True)}
        if len(contents) > 1 and len({flow(_as_numbers(x)) for x in values}) > 1:
            found.append((key, ["not set" if x is None else _cut(flow(x)) for x in values]))
    for name in copies[0]:
        kinds = list(dict.fromkeys(each.get(name) for each in copies))
        if len(kinds) > 1 and None not in kinds:
            found.append((name, [f"version {kinds.index(x[name]) + 1}" for x in copies]))
    if len(found) > _MOST_KEYS:
        found[_MOST_KEYS:] = [(f"{len(found) - _MOST_KEYS:,} more keys", [""] * len(records))]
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


def _contents(record: dict[str, Any]) -> dict[str, str]:
    """The place of each input's copy, which is named after its content."""
    inputs = record.get("inputs", {})
    return {name: x for name, x in inputs.items() if not name.startswith(("plan:", "directory:"))}


def _flat(settings: dict[str, Any], above: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in settings.items():
        if isinstance(value, dict) and value:
            yield from _flat(value, f"{above}{key}.")
        elif key == "link_fibers" and isinstance(value, list):
            for x in value:
                line = f" line {x['line']}" if x.get("line") else ""
                yield f"fibers of {'–'.join(map(flow, x['between']))}{line}", x["fibers"]
        elif (above, key) != ("", "description"):
            yield f"{above}{key}", value


def _cut(text: str) -> str:
    return text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]}…"
