"""What a topology file says, as it says it: repeated, one-way and unnamed parts included."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from simpy_rwa import limits
from simpy_rwa.errors import InputError, quoted, unknown
from simpy_rwa.network.topology import clean_name

LENGTH_KEYS = ("km", "length_km", "distance_km", "lengthinkm", "length", "distance", "dist")
FIBER_KEYS = ("fibers", "fibres", "num_fibers")


@dataclass(frozen=True)
class NodeRecord:
    label: str
    position: tuple[float, float] | None
    geographic: bool  # the position is longitude and latitude


@dataclass(frozen=True)
class LinkRecord:
    a: str
    b: str
    km: float | None
    fibers: int | None


@dataclass
class Records:
    """A ``place`` is a line number, or words such as ``edge 3`` where lines are not known."""

    source: Path | str
    directed: bool = False  # each direction of a link has its own record
    nodes: dict[str, NodeRecord] = field(default_factory=dict)  # by identifier
    links: list[LinkRecord] = field(default_factory=list)
    demands: dict[tuple[str, str], float] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)  # for the notice

    def error(self, place: int | str, message: str) -> InputError:
        where = f":{place}" if isinstance(place, int) else f": {place}"
        return InputError(f"{self.source}{where}: {message}")

    def add_node(self, place: int | str, identifier: object, attributes: Mapping[Any, Any]) -> None:
        """Attributes go by the names that are usual across formats, in any letter case."""
        name, known = self._identifier(place, identifier), _lowered(attributes)
        if name in self.nodes:
            raise self.error(place, f"node {quoted(name)} is defined twice. Keep one.")
        self._limit(place, len(self.nodes), 10 * limits.NODES, "nodes")
        label = _first(known, ("label", "name"))
        globe = _position(_first(known, ("longitude", "lon")), _first(known, ("latitude", "lat")))
        pos = known.get("pos")
        flat = pos if isinstance(pos, list | tuple) and len(pos) == 2 else map(known.get, "xy")
        text = "" if label is None else clean_name(label)
        self.nodes[name] = NodeRecord(text, globe or _position(*flat), globe is not None)

    def add_link(
        self, place: int | str, a: object, b: object, attributes: Mapping[Any, Any]
    ) -> None:
        self._limit(place, len(self.links), 10 * limits.LINKS, "links")
        known = _lowered(attributes)
        km = self._amount(place, "length", _first(known, LENGTH_KEYS), limits.KM)
        fibers = self._amount(place, "fibers", _first(known, FIBER_KEYS), limits.FIBERS)
        if fibers is not None and (fibers < 1 or fibers % 1):
            raise self.error(place, f"a link has {fibers:g} fibers. Use a whole number from 1 up.")
        ends = self._known(place, a), self._known(place, b)
        self.links.append(LinkRecord(*ends, km, None if fibers is None else int(fibers)))

    def add_demand(self, place: int | str, a: object, b: object, value: object) -> None:
        pair = self._known(place, a), self._known(place, b)
        amount = self._amount(place, "demand", value, limits.WEIGHT) or 0.0
        self.demands[pair] = self.demands.get(pair, 0.0) + amount

    def _identifier(self, place: int | str, value: object) -> str:
        if value is None or isinstance(value, dict | list) or not clean_name(value):
            raise self.error(place, "a node's identifier is missing. Give a name or a number.")
        return clean_name(value)

    def _known(self, place: int | str, value: object) -> str:
        name = self._identifier(place, value)
        if name not in self.nodes:
            hint = (
                unknown("node", name, self.nodes)
                if self.nodes
                else "no nodes are listed. List them."
            )
            raise self.error(place, hint)
        return name

    def _amount(self, place: int | str, what: str, value: Any, most: float) -> float | None:
        if value is None:
            return None
        if not 0 <= _real(value) <= most:
            raise self.error(place, f"{what} is {quoted(value)}. Use a number from 0 to {most:,}.")
        return _real(value)

    def _limit(self, place: int | str, count: int, most: int, noun: str) -> None:
        if count >= most:
            raise self.error(place, f"more than {most:,} records of {noun}. Use a smaller network.")


def _lowered(attributes: Mapping[Any, Any]) -> dict[str, Any]:
    return {str(key).lower(): value for key, value in attributes.items()}


def _first(attributes: Mapping[str, Any], keys: tuple[str, ...]) -> Any:
    present = (attributes[key] for key in keys if attributes.get(key) is not None)
    return next((value for value in present if str(value).strip()), None)


def _real(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _position(*xy: Any) -> tuple[float, float] | None:
    x, y = map(_real, xy)
    return (x, y) if math.isfinite(x + y) else None
