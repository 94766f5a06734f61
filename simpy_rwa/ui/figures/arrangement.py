"""What goes along the x axis, what tells curves apart, and what gets panels of its own."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from simpy_rwa.errors import InputError, unknown
from simpy_rwa.scenario.case import short_name
from simpy_rwa.scenario.values import flow

Place = dict[str, Any]  # of one result: its algorithm, its load, and each varied key's value
CLASS_AXES = ("bit rate", "class number")  # the keys of a chart with dozens of classes
_MOST_CURVES = 8
_TITLES = {
    ("load",): "Offered load (Erlangs)",
    ("hops",): "Fewest hops between source and destination",
    ("wavelengths",): "Wavelengths on a fiber, W",
    ("slots",): "Slots on a fiber, W",
    ("bit rate",): "Bit rate (Gb/s)",
    ("class number",): "Class, by its place in the scenario",
    ("fibers",): "Fibers on a link, F",
    ("wavelengths", "fibers"): "Wavelengths × fibers, W × F",
    ("fibers", "wavelengths"): "Fibers × wavelengths, F × W",
    ("slots", "fibers"): "Slots × fibers, W × F",
    ("fibers", "slots"): "Fibers × slots, F × W",
}


@dataclass(frozen=True)
class Dimension:
    """Keys that move together."""

    keys: tuple[str, ...]
    values: tuple[tuple[Any, ...], ...]

    def of(self, place: Place) -> tuple[Any, ...]:
        return tuple(place[key] for key in self.keys)

    @property
    def is_numeric(self) -> bool:
        return all(isinstance(value[0], int | float) for value in self.values)

    def position(self, place: Place) -> float:
        return place[self.keys[0]] if self.is_numeric else self.values.index(self.of(place))

    @property
    def title(self) -> str:
        return _TITLES.get(self.keys) or ", ".join(map(short_name, self.keys))

    def tick(self, value: tuple[Any, ...]) -> str:
        return ("×" if "×" in self.title else ", ").join(flow(x) or "not set" for x in value)

    def label(self, place: Place) -> str:
        for key in ("description", "algorithm", "folder"):
            if key in self.keys:
                return flow(place[key])
        return ", ".join(_setting(key, flow(place[key]) or "not set") for key in self.keys)


def _setting(key: str, value: str) -> str:
    if key == "conversion" and value in ("none", "full"):
        return "no conversion" if value == "none" else "full conversion"
    return f"{value} Erlangs" if key == "load" else f"{short_name(key)}={value}"


@dataclass(frozen=True)
class Arrangement:
    x: Dimension
    curves: list[Dimension]
    panels: list[Dimension]
    fixed: Dimension  # the same for every result


def arrange(places: list[Place], x: str | None = None) -> Arrangement:
    """``x`` is a key. The default is the first varied one that the results can be drawn along."""
    keys = list(places[0])
    if x is not None and x not in keys:
        raise InputError(f"--x: {unknown('key', x, keys)}")
    if x != "traffic.loads" and "traffic.loads" in keys:
        rest = [key for key in keys if key != "traffic.loads"]
        keys = rest if _count(places, rest) == len(places) else keys
    moving = [key for key in keys if _count(places, [key]) > 1]
    dimensions = _together(places, sorted(moving, key=lambda key: key != x))
    if x is None:
        x = _default_x(places, dimensions)
    elif x in moving and not _lines_up(places, next(d for d in dimensions if x in d.keys)):
        raise InputError(
            f"--x: the cases share no load, so blocking cannot be drawn against {x}. "
            "Give them the same loads, or compare them with `simpy-rwa capacity`."
        )
    along = next((d for d in dimensions if x in d.keys), None) or _dimension(places, [x])
    others = [each for each in dimensions if each != along]
    others.sort(key=lambda d: ("algorithm" not in d.keys, "load" in d.keys, len(d.values)))
    curves: list[Dimension] = []
    for each in others:
        # Curves over other loads, or at another load, are hard to read beside each other.
        apart = "load" in each.keys or (x == "load" and not _lines_up(places, each))
        count = _count(places, [key for d in (*curves, each) for key in d.keys])
        if "algorithm" in each.keys or (count <= _MOST_CURVES and not (apart and curves)):
            curves.append(each)
    fixed = _dimension(places, [key for key in keys if key not in moving and key != x])
    return Arrangement(along, curves, [each for each in others if each not in curves], fixed)


def _default_x(places: list[Place], dimensions: list[Dimension]) -> str:
    for key in ("hops", *CLASS_AXES):
        if key in places[0]:
            return key
    loads = _count(places, ["load"]) if "load" in places[0] else 0
    usable = [
        each
        for each in dimensions
        if each.keys[0] not in ("algorithm", "load", "folder", "class")
        and (loads <= 1 or each.keys != ("seed",))
        and len(each.values) >= min(3, loads)
        and _lines_up(places, each)
    ]
    usable.sort(key=lambda each: (each.keys == ("seed",), not each.is_numeric))
    if not usable and loads == 1 and "class" in places[0]:
        return "class"
    return usable[0].keys[0] if usable else "load" if loads else "algorithm"


def _lines_up(places: list[Place], dimension: Dimension) -> bool:
    """Whether its values meet at the same loads."""
    if "load" not in places[0] or "load" in dimension.keys:
        return True
    cells = _count(places, [*dimension.keys, "load"])
    return cells >= _count(places, ["load"]) * math.sqrt(len(dimension.values))


def _together(places: list[Place], keys: list[str]) -> list[Dimension]:
    groups: list[list[str]] = []
    for key in keys:
        for group in groups:
            both = _count(places, [*group, key])
            if "load" not in (key, *group) and both == _count(places, group) == _count(
                places, [key]
            ):
                group.append(key)
                break
        else:
            groups.append([key])
    return [_dimension(places, group) for group in groups]


def _dimension(places: list[Place], keys: Iterable[str]) -> Dimension:
    keys = tuple(keys)
    return Dimension(keys, tuple(dict.fromkeys(tuple(x[key] for key in keys) for x in places)))


def _count(places: list[Place], keys: Iterable[str]) -> int:
    return len(_dimension(places, keys).values)
