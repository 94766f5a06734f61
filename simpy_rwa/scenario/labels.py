"""Short labels for the values of a varied key that are lists or mappings."""

from collections.abc import Iterator, Mapping
from typing import Any

from simpy_rwa.errors import counted
from simpy_rwa.scenario.values import flow

_ROOM = 32  # characters for the items of a list, past which they are counted
_MOST_DETAILS = 3


def short_labels(values: Mapping[str, Any]) -> dict[str, str]:
    """A different label for each value, under the text that CSV files have for it.

    >>> short_labels({"a": {"mttf": 10, "mttr": 2}, "b": {"mttf": 99, "mttr": 2}})
    {'a': 'mttf 10', 'b': 'mttf 99'}
    """
    mappings = [x for x in values.values() if isinstance(x, dict)]
    alike: dict[str, list[str]] = {}
    for text, value in values.items():
        if isinstance(value, dict) and len(mappings) > 1 and not _title(value):
            own = {k: x for k, x in value.items() if any(y.get(k) != x for y in mappings)}
            value = own if _in_words(own) else value
        alike.setdefault(_in_words(value) or "none", []).append(text)
    labels: dict[str, str] = {}
    for label, texts in alike.items():
        details = _differences([values[text] for text in texts])
        labels |= {x: f"{label} ({y})" if y else label for x, y in zip(texts, details, strict=True)}
    return labels


def _title(value: Mapping[str, Any]) -> str:
    """What a thing is called, if it has a name, a file or two ends."""
    for key in ("label", "name", "file", "topohub", "policy"):
        if isinstance(value.get(key), str):
            return str(value[key])
    if "share" in value and "slots" in value:  # a class without a name
        return counted(value["slots"], "slot")
    if "source" in value and "destination" in value:
        return f"{value['source']} to {value['destination']}"
    return "–".join(map(flow, ends)) if isinstance(ends := value.get("between"), list) else ""


def _in_words(value: Any) -> str:
    if isinstance(value, list):
        return _shortened([_in_words(each) for each in value])
    if not isinstance(value, dict):
        return flow(value)
    if title := _title(value):
        return title
    if isinstance(value.get("links"), list):
        return counted(len(value["links"]), "link")
    if "at" in value:  # a scripted failure
        return f"node {value['node']}" if "node" in value else flow(value.get("risk"))
    texts = ((str(key), text) for key, x in value.items() if (text := _in_words(x)))
    return _shortened([f"node {k} size {x}" if k.isdigit() else f"{k} {x}" for k, x in texts])


def _shortened(items: list[str]) -> str:
    count = len(items)
    while count > 1 and (count > _ROOM or len(", ".join(items[:count])) > _ROOM):
        count -= 1
    return ", ".join(items[:count]) + f" and {len(items) - count:,} more" * (count < len(items))


def _differences(values: list[Any]) -> list[str]:
    """For values with one label: the first details in which they differ, or else their places."""
    leaves = [dict(_leaves(value, ())) for value in values]
    details: list[tuple[str, ...]] = [()] * len(values)
    for path in dict.fromkeys(path for each in leaves for path in each):
        if len(set(details)) == len(values):
            break
        more = [(*x, y.get(path, "")) for x, y in zip(details, leaves, strict=True)]
        details = more if len(set(more)) > len(set(details)) else details
    texts = [", ".join(filter(None, each)) for each in details]
    if len(set(texts)) == len(values) and all(sum(map(bool, x)) <= _MOST_DETAILS for x in details):
        return texts
    return [f"{i} of {len(values)}" for i in range(1, len(values) + 1)]


def _leaves(
    value: Any, path: tuple[Any, ...], name: str = ""
) -> Iterator[tuple[tuple[Any, ...], str]]:
    """Each single value within one, in words, with the path to it."""
    if isinstance(value, list):
        for i, each in enumerate(value):
            title = _title(each) if isinstance(each, dict) and len(value) > 1 else ""
            yield from _leaves(each, (*path, i), title or name)
    elif isinstance(value, dict):
        for key, each in value.items():
            if key in ("between", "name", "source", "destination"):
                yield (*path, key), f"with {_title(value)}"
            else:
                yield from _leaves(each, (*path, key), f"{name} {key}")
    elif value is not None:
        yield path, f"{name} {flow(value)}".strip()
