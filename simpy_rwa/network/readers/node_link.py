"""GML, node-link JSON, Flex Net Sim's JSON, and networkx graphs."""

import re
from pathlib import Path
from typing import Any

import networkx as nx

from simpy_rwa.errors import located, quoted
from simpy_rwa.json_text import parse_json
from simpy_rwa.network.readers.records import Records

GML_START = re.compile(r"^\s*graph\s*\[", re.MULTILINE | re.IGNORECASE)


def from_graph(source: Path | str, graph: Any) -> Records:
    records = Records(source, graph.is_directed())
    for node, attributes in graph.nodes(data=True):
        records.add_node(f"node {quoted(node)}", node, attributes)
    for a, b, attributes in graph.edges(data=True):
        records.add_link(f"edge {quoted(a)} to {quoted(b)}", a, b, attributes)
    return records


def read_gml(path: Path, text: str) -> Records:
    # As a directed multigraph by id, networkx keeps every record, and lets labels repeat.
    flags = re.compile(r'("[^"]*")|\b(directed|multigraph|key)[ \t]+(\d+)')
    directed = any(found[1:] == ("directed", "1") for found in flags.findall(text))
    text = GML_START.sub(
        lambda m: m[0].lower() + " directed 1 multigraph 1 ", flags.sub(r"\1", text), 1
    )
    # It stumbles on some strings of several lines.
    text = re.sub(
        r'(?m)^[ \t]*#.*|"[^"]*"', lambda m: m[0].replace("\n", " ") + "\n" * m[0].count("\n"), text
    )
    # It also reads 1e3 as the number 1 and a key.
    text = re.sub(
        r'("[^"]*")|(?<=\s)([-+]?\d+)(?=[eE][-+]?\d)', lambda m: m[1] or m[2] + ".0", text
    )
    try:
        graph = nx.parse_gml(text, label=None)
    except (
        nx.NetworkXError,
        RecursionError,
        ValueError,
        TypeError,
        AttributeError,
        IndexError,
    ) as error:
        line = re.search(r"at \((\d+), \d+\)", str(error))
        why = "nested too deep" if isinstance(error, RecursionError) else str(error)[:200]
        raise located(
            path, line and int(line[1]), f"not valid GML ({why}). Correct it, or export it again."
        ) from None
    records = from_graph(path, graph)
    records.directed = directed
    return records


def read_json(path: Path, text: str) -> Records:
    records = Records(path)
    top = _object(records, "top level", parse_json(path, text))
    records.directed = top.get("directed") is True
    for place, node in _items(records, top, "nodes"):
        node = _object(records, place, node) if isinstance(node, dict) else {"id": node}
        records.add_node(place, node.get("id", node.get("name")), node)
    for place, link in _items(records, top, "links" if "links" in top else "edges"):
        link = _object(records, place, link)
        records.directed |= "src" in link  # Flex Net Sim
        ends = link.get("source", link.get("src")), link.get("target", link.get("dst"))
        records.add_link(place, *ends, link)
    demands = top["graph"].get("demands") if isinstance(top.get("graph"), dict) else None
    for a, row in demands.items() if isinstance(demands, dict) else ():
        for b, value in row.items() if isinstance(row, dict) else ():
            records.add_demand(f"graph.demands.{a}", a, b, value)
    return records


def _object(records: Records, place: str, value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise records.error(
            place, f"expected an object, found {quoted(value)}. Use node-link JSON."
        )
    return {key.lower(): item for key, item in value.items()}


def _items(records: Records, top: dict[str, Any], key: str) -> list[tuple[str, Any]]:
    if not isinstance(top.get(key), list):
        raise records.error(
            "top level", f"no list of {key}. Node-link JSON has `nodes`, and `links` or `edges`."
        )
    return [(f"{key}[{i}]", item) for i, item in enumerate(top[key])]
