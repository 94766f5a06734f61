"""What goes along the x axis, what tells curves apart, and what gets panels of its own."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from simpy_rwa.errors import InputError, unknown
from simpy_rwa.scenario.case import setting_text, short_name, telling
from simpy_rwa.scenario.values import flow

Place = dict[str, Any]  # of one result: its algorithm, its load, and each varied key's value
CLASS_AXES = ("bit rate", "class number")  # the keys of a chart with dozens of classes
RANK = "load rank"  # in place of the load, where cases share none
_NAMES = ("name", "description")  # keys that name a case
_NOT_OF_A_CASE = ("algorithm", "load", "traffic.loads", "class", "hops", *CLASS_AXES)
_MOST_CURVES = 8
_TITLES = {
    ("name",): "Case",
    ("description",): "Case",
    ("algorithm",): "Algorithm",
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
    unit: str = "Erlangs"  # of loads

    def of(self, place: Place) -> tuple[Any, ...]:
        return tuple(place[key] for key in self.keys)

    @property
    def is_numeric(self) -> bool:
        named = self.keys[0] in _NAMES
        return not named and all(isinstance(value[0], int | float) for value in self.values)

    def position(self, place: Place) -> float:
        return place[self.keys[0]] if self.is_numeric else self.values.index(self.of(place))

    @property
    def title(self) -> str:
        if self.keys == ("load",):
            return f"Offered load ({self.unit})"
        return _TITLES.get(self.keys) or ", ".join(map(short_name, self.keys))

    def tick(self, value: tuple[Any, ...]) -> str:
        return ("×" if "×" in self.title else ", ").join(flow(x) or "not set" for x in value)

    def label(self, place: Place) -> str:
        for key in (*_NAMES, "algorithm", "folder", RANK):
            if key in self.keys:
                return flow(place[key])
        return ", ".join(self._setting(key, flow(place[key]) or "not set") for key in self.keys)

    def _setting(self, key: str, value: str) -> str:
        if key == "conversion" and value in ("none", "full"):
            return "no conversion" if value == "none" else "full conversion"
        return f"{value} {self.unit}" if key == "load" else setting_text(key, value)


@dataclass(frozen=True)
class Arrangement:
    x: Dimension
    curves: list[Dimension]
    panels: list[Dimension]
    fixed: Dimension  # the same for every result


def case_of(place: Place) -> tuple[Any, ...]:
    return tuple(place[key] for key in sorted(place) if key not in _NOT_OF_A_CASE)


def axis_across_loads(places: list[Place], x: str | None) -> str | None:
    """The key to draw along, if its values share no load. By default, only with one load each."""
    if "load" not in places[0] or x in _NOT_OF_A_CASE or x not in (None, *places[0]):
        return None
    loads = {(case_of(place), place["load"]) for place in places}
    if x is None and len(loads) > len(dict(loads)):
        return None
    bare = [{k: v for k, v in p.items() if k not in ("load", "traffic.loads")} for p in places]
    key = x or arrange(bare).x.keys[0]
    along = _dimension(places, [key])
    return None if key in _NOT_OF_A_CASE or _lines_up(places, along) else key


def arrange(places: list[Place], x: str | None = None, unit: str = "Erlangs") -> Arrangement:
    """``x`` is a key. The default is the first varied one that the results can be drawn along."""
    if x is not None and x not in places[0]:
        raise InputError(f"--x: {unknown('key', x, list(places[0]))}")
    keys = _telling(places, x)
    moving = [key for key in keys if _count(places, [key]) > 1]
    dimensions = _together(places, sorted(moving, key=lambda key: key != x))
    dimensions = [replace(each, unit=unit) for each in dimensions]
    x = x or _default_x(places, dimensions)
    along = next((d for d in dimensions if x in d.keys), None) or _dimension(places, [x])
    along = replace(along, unit=unit)
    others = [each for each in dimensions if each != along]
    others.sort(key=lambda d: ("algorithm" not in d.keys, "load" in d.keys, len(d.values)))
    curves: list[Dimension] = []
    for each in others:
        # Curves over other loads, or at another load, are hard to read beside each other.
        apart = "load" in each.keys or not _lines_up(places, each)
        count = _count(places, [key for d in (*curves, each) for key in d.keys])
        fits = count <= _MOST_CURVES and not (apart and curves) and RANK not in each.keys
        if "algorithm" in each.keys or fits:
            curves.append(each)
    still = [key for key in keys if key not in moving and key != x]
    told = telling({key: places[0][key] for key in still})
    fixed = _dimension(places, [key for key in still if key in (*told, "algorithm", "load")])
    panels = [each for each in others if each not in curves]
    return Arrangement(along, curves, panels, replace(fixed, unit=unit))


def _telling(places: list[Place], x: str | None) -> list[str]:
    """The keys, less those that only repeat others. A case's name stands for what it sets."""
    keys = list(places[0])
    spare = [["traffic.loads"]]
    for name in (key for key in _NAMES if key in keys and _count(places, [key]) > 1):
        own = [
            key
            for key in keys
            if key not in (name, "algorithm", "load", RANK)
            and 1 < _count(places, [key]) <= _count(places, [name, key]) == _count(places, [name])
        ]
        spare += [[name]] if x in own else [own]
    for dropped in spare:
        rest = [key for key in keys if key not in dropped or key == x]
        keys = rest if _count(places, rest) == _count(places, keys) else keys
    return keys


def _default_x(places: list[Place], dimensions: list[Dimension]) -> str:
    for key in ("hops", *CLASS_AXES):
        if key in places[0]:
            return key
    loads = _count(places, ["load"]) if "load" in places[0] else 0
    usable = [
        each
        for each in dimensions
        if each.keys[0] not in ("algorithm", "load", "folder", "class", RANK)
        and (loads <= 1 or each.keys != ("seed",))
        and len(each.values) >= min(3, loads)
        and _lines_up(places, each)
    ]
    usable.sort(key=lambda each: (each.keys == ("seed",), not each.is_numeric))
    if not usable and loads == 1 and "class" in places[0]:
        return "class"
    return usable[0].keys[0] if usable else "load" if loads > 1 else "algorithm"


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
            alone = {"load", RANK} & {key, *group}
            if not alone and both == _count(places, group) == _count(places, [key]):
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
