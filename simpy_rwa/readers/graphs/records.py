"""The raw nodes, links and demands of a topology file, which every format's reader returns.

Nothing is cleaned up yet: links may be repeated or one-way, and nodes may have no name.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

from simpy_rwa import limits
from simpy_rwa.errors import InputError, listed, quoted, unknown
from simpy_rwa.network.topology import clean_name
from simpy_rwa.readers.tables import columns


@dataclass(frozen=True)
class NodeRecord:
    label: str
    position: tuple[float, float] | None
    geographic: bool  # the position is said to be longitude and latitude


@dataclass(frozen=True)
class LinkRecord:
    a: str
    b: str
    km: float | None
    fibers: int | None


@dataclass
class Records:
    """The nodes, links and demands that were read from one file.

    A ``place`` is a line number, or words such as ``edge 3`` where lines are not known.
    """

    source: Path | str
    format: str  # as in "read as GML"
    directed: bool = False  # each direction of a link has its own record
    nodes: dict[str, NodeRecord] = field(default_factory=dict)  # by identifier
    links: list[LinkRecord] = field(default_factory=list)
    demands: dict[tuple[str, str], float] = field(default_factory=dict)
    repeated: dict[tuple[str, str], None] = field(default_factory=dict)  # pairs of several demands
    # For the notices: what was read from where, what was not, and what was changed.
    uses: dict[str, None] = field(default_factory=dict)
    attributes: dict[str, bool] = field(default_factory=dict)  # of links, and whether each is used
    remarks: list[str] = field(default_factory=list)

    def error(self, place: int | str, message: str) -> InputError:
        where = f":{place}" if isinstance(place, int) else f": {place}"
        return InputError(f"{self.source}{where}: {message}")

    def add_node(self, place: int | str, identifier: object, attributes: Mapping[Any, Any]) -> None:
        """Attributes go by the names that are usual across formats, in any letter case."""
        name = self._identifier(place, identifier)
        known = {str(key).lower(): value for key, value in attributes.items()}
        if name in self.nodes:
            raise self.error(place, f"node {quoted(name)} is defined twice. Keep one.")
        self._limit(place, len(self.nodes), 10 * limits.NODES, "nodes")
        label = _first(known, ("label", "name"))
        globe = _position(_first(known, ("longitude", "lon")), _first(known, ("latitude", "lat")))
        pos = known.get("pos")
        flat = pos if isinstance(pos, list | tuple) and len(pos) == 2 else map(known.get, "xy")
        text = "" if label is None else clean_name(label)
        self.nodes[name] = NodeRecord(text, globe or _position(*flat), globe is not None)

    def mention(self, place: int | str, *nodes: object) -> None:
        """Add those of some nodes that are new, in a format that has no list of them."""
        for node in nodes:
            if self._identifier(place, node) not in self.nodes:
                self.add_node(place, node, {})

    def add_link(
        self, place: int | str, a: object, b: object, attributes: Mapping[Any, Any]
    ) -> None:
        """A link whose length and fibers are among its attributes, if they are anywhere."""
        given = {str(key): value for key, value in attributes.items() if _is_given(value)}
        length, unit, fibers = _roles(tuple(given))
        for name in given:
            self.attributes.setdefault(quoted(name), False)
        km = None
        if length:
            stated = columns.length_unit(length)
            if not stated and unit and _is_unit(unit, str(given[unit])):
                stated, self.attributes[quoted(unit)] = str(given[unit]), True
            km = self.in_km(place, given[length], stated or "km", quoted(length))
            self.attributes[quoted(length)] = True
        for column, what in ((length, "lengths"), (fibers, "numbers of fibers")):
            if column and columns.is_guess(column):
                remark = f"took {quoted(column)} for the {what}; rename it if it is something else"
                self.remarks += [remark] * (remark not in self.remarks)
        if fibers:
            self.uses[f"fibers from {quoted(fibers)}"] = None
            self.attributes[quoted(fibers)] = True
        self.add_measured_link(place, a, b, km, given[fibers] if fibers else None)

    def add_measured_link(
        self, place: int | str, a: object, b: object, km: float | None, fibers: object = None
    ) -> None:
        self._limit(place, len(self.links), 10 * limits.LINKS, "links")
        count = self._amount(place, "fibers", fibers, limits.FIBERS)
        if count is not None and (count < 1 or count % 1):
            raise self.error(place, f"a link has {count:g} fibers. Use a whole number from 1 up.")
        ends = self._known(place, a), self._known(place, b)
        km = self._amount(place, "length", km, limits.KM)
        self.links.append(LinkRecord(*ends, km, None if count is None else int(count)))

    def in_km(self, place: int | str, length: object, unit: str, origin: str) -> float:
        """A length in some unit, from the column or attribute that ``origin`` names."""
        scale = columns.km_per(unit)
        if scale is None:
            raise self.error(place, f"{quoted(unit)} is no unit of length. Use km, m or miles.")
        converted = "in km" if scale == 1 else f"converted from {unit} to km"
        self.uses[f"lengths from {origin}, {converted}"] = None
        amount = self._amount(place, "length", length, round(limits.KM / scale)) or 0.0
        return amount if scale == 1 else round(amount * scale, 9)

    def add_demand(self, place: int | str, a: object, b: object, value: object) -> None:
        pair = self._known(place, a), self._known(place, b)
        amount = self._amount(place, "demand", value, limits.WEIGHT) or 0.0
        if pair in self.demands:
            self.repeated[pair] = None
        self.demands[pair] = self.demands.get(pair, 0.0) + amount

    def unused(self) -> list[str]:
        """The remark on the columns or attributes that were not used."""
        return not_used(name for name, used in self.attributes.items() if not used)

    def repeated_pairs(self) -> list[tuple[str, str]]:
        """The pairs that have several demands, by their labels."""
        return [(self.nodes[a].label or a, self.nodes[b].label or b) for a, b in self.repeated]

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


def not_used(names: Iterable[str]) -> list[str]:
    """What a notice says of the columns that were passed over."""
    return [f"not used: {text}"] if (text := listed(names, 20)) else []


def from_graph(source: Path | str, format: str, graph: Any) -> Records:
    """The records of a networkx graph."""
    records = Records(source, format, graph.is_directed())
    for node, attributes in graph.nodes(data=True):
        records.add_node(f"node {quoted(node)}", node, attributes)
    for a, b, attributes in graph.edges(data=True):
        records.add_link(f"edge {quoted(a)} to {quoted(b)}", a, b, attributes)
    return records


@lru_cache(maxsize=256)
def _roles(names: tuple[str, ...]) -> tuple[str | None, ...]:
    """The names of the length, its unit and the fibers."""
    # Attributes have no order; backwards, `length` is before `distance`, and that before `dist`.
    ordered = sorted(names, key=str.lower, reverse=True)
    finders = (columns.length_column, columns.unit_column, columns.fibers_column)
    return tuple(None if (i := find(ordered)) is None else ordered[i] for find in finders)


def _is_unit(name: str, value: str) -> bool:
    # One that is just called `unit` may be that of something else.
    return not columns.squashed(name).startswith("unit") or columns.km_per(value) is not None


def _is_given(value: object) -> bool:
    return value is not None and not (isinstance(value, str) and not value.strip())


def _first(attributes: Mapping[str, Any], keys: tuple[str, ...]) -> Any:
    return next(filter(_is_given, map(attributes.get, keys)), None)


def _real(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _position(*xy: Any) -> tuple[float, float] | None:
    x, y = map(_real, xy)
    return (x, y) if math.isfinite(x + y) else None
