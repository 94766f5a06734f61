"""Graphs in JSON: node-link (networkx, D3, topohub, Flex Net Sim), adjacency and Cytoscape."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from simpy_rwa.errors import quoted
from simpy_rwa.json_text import parse_json
from simpy_rwa.network.topology import clean_name
from simpy_rwa.readers.graphs.records import Records
from simpy_rwa.readers.tables.columns import end_columns

_Link = tuple[str, Any, Any, dict[str, Any]]  # place, two ends, attributes


class _Number(str):
    """The text of a JSON number. Unlike a string, it is shown without quotes inside a tuple."""

    def __repr__(self) -> str:
        return str(self)


def load_json(path: Path, text: str) -> Any:
    parse_json(path, text)  # for its messages
    return json.loads(text, parse_int=_Number, parse_float=_Number)


def read_node_link(path: Path, document: Any) -> Records:
    records = Records(path, "node-link JSON")
    top = json_object(records, "top level", document)
    records.directed = top.get("directed") is True
    if "nodes" not in top and isinstance(top.get("elements"), dict | list):
        records.format, top = "Cytoscape JSON", _from_cytoscape(records, top["elements"])
    nodes = [
        (place, json_object(records, place, node) if isinstance(node, dict) else {"id": node})
        for place, node in _items(records, top, "nodes")
    ]
    names = [_name(node.get("id", node.get("name"))) for _, node in nodes]
    if "adjacency" in top and "links" not in top and "edges" not in top:
        records.format, links = "adjacency JSON", list(_adjacent(records, top, names))
    else:
        links = list(_listed(records, top))
    by_index = _are_indices([end for link in links for end in link[1:3]], nodes, names)
    if by_index:
        records.uses["the links' ends as places in the list of nodes, from 0"] = None
    for index, ((place, node), name) in enumerate(zip(nodes, names, strict=True)):
        records.add_node(
            place, index if by_index else name, {"name": name, **node} if by_index else node
        )
    for link in links:
        records.add_link(*link)
    demands = top["graph"].get("demands") if isinstance(top.get("graph"), dict) else None
    for a, row in demands.items() if isinstance(demands, dict) else ():
        for b, value in row.items() if isinstance(row, dict) else ():
            records.add_demand(f"graph.demands.{a}", a, b, value)
    return records


def json_object(records: Records, place: str, value: Any) -> dict[str, Any]:
    """An object, with its keys in lower case."""
    if not isinstance(value, dict):
        raise records.error(
            place, f"expected an object, found {quoted(value)}. Use {records.format}."
        )
    return {key.lower(): item for key, item in value.items()}


def _items(records: Records, top: dict[str, Any], key: str) -> list[tuple[str, Any]]:
    if not isinstance(top.get(key), list):
        raise records.error(
            "top level", f"no list of {key}. Node-link JSON has `nodes`, and `links` or `edges`."
        )
    return [(f"{key}[{i}]", item) for i, item in enumerate(top[key])]


def _name(value: Any, depth: int = 0) -> Any:
    """JSON has lists for Python's tuples, and D3 puts a whole node in the place of a link's end."""
    if isinstance(value, dict) and not depth:
        value = value.get("id", value.get("name"))
    if isinstance(value, list) and value and depth < 8:
        return tuple(_name(part, depth + 1) for part in value)
    return value


def _listed(records: Records, top: dict[str, Any]) -> Iterator[_Link]:
    for place, item in _items(records, top, "links" if "links" in top else "edges"):
        link = json_object(records, place, item)
        if "src" in link:
            records.format, records.directed = "Flex Net Sim JSON", True
        keys = tuple(link)
        if not (ends := end_columns(keys)):
            raise records.error(place, "a link's ends are missing. Give `source` and `target`.")
        a, b = link.pop(keys[ends.source]), link.pop(keys[ends.destination])
        yield place, _name(a), _name(b), link


def _adjacent(records: Records, top: dict[str, Any], names: list[Any]) -> Iterator[_Link]:
    rows = _items(records, top, "adjacency")
    if len(rows) != len(names) or not all(isinstance(row, list) for _, row in rows):
        raise records.error("adjacency", "expected a list for each node. Export it again.")
    for name, (place, row) in zip(names, rows, strict=True):
        for item in row:
            link = json_object(records, place, item)
            yield place, name, _name(link.pop("id", None)), link


def _from_cytoscape(records: Records, elements: Any) -> dict[str, Any]:
    """As node-link JSON has them. They may come in two lists, or in one."""
    if isinstance(elements, dict):
        elements = [
            item for key in ("nodes", "edges") for _, item in _items(records, elements, key)
        ]
    groups: dict[str, Any] = {"nodes": [], "edges": []}
    for i, element in enumerate(elements):
        place = f"element {i}"
        data = json_object(records, place, json_object(records, place, element).get("data"))
        groups["edges" if "source" in data and "target" in data else "nodes"].append(data)
    return groups


def _are_indices(
    ends: list[Any], nodes: list[tuple[str, dict[str, Any]]], names: list[Any]
) -> bool:
    """Whether links name their ends by their places in the list of nodes, as D3 lets them."""
    places = set(map(str, range(len(nodes))))
    if not ends or not all(isinstance(end, _Number) and end in places for end in ends):
        return False
    known = {clean_name(name) for name in names}
    if any("id" in node for _, node in nodes):
        return not any(name.isdigit() for name in known)
    if known.issuperset(ends):
        in_place = all(name == str(i) for i, name in enumerate(names))
        return not in_place and not any(isinstance(name, _Number) for name in names)
    return True
