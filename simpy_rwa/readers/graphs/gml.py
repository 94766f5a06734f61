"""GML, as the Topology Zoo, yEd, igraph and networkx write it."""

import re
from pathlib import Path

import networkx as nx

from simpy_rwa.errors import located
from simpy_rwa.readers.graphs.records import Records, from_graph

_START = re.compile(r"(?<![^\s\]\"])graph\s*\[", re.IGNORECASE)
# In one pattern, so that a quote in a comment opens no string, and a # in a string no comment.
_STRING_OR_COMMENT = re.compile(r'"[^"]*"|#.*')


def is_gml(text: str) -> bool:
    code = _STRING_OR_COMMENT.sub(" ", text)
    start = _START.search(code)
    return bool(start and re.search(r"\bnode\s*\[", code[start.end() :], re.IGNORECASE))


def read_gml(path: Path, text: str) -> Records:
    # networkx stumbles on some strings of several lines.
    text = _STRING_OR_COMMENT.sub(
        lambda m: "" if m[0][0] == "#" else m[0].replace("\n", " ") + "\n" * m[0].count("\n"), text
    )
    # As a directed multigraph by id, it keeps every record, and lets labels repeat.
    flags = re.compile(r'("[^"]*")|\b(directed|multigraph|key)[ \t]+(\d+)')
    directed = any(found[1:] == ("directed", "1") for found in flags.findall(text))
    opening = {"graph": "graph [ directed 1 multigraph 1 ", "node": "node [", "edge": "edge ["}
    text = re.sub(
        r'(?i)("[^"]*")|\b(graph|node|edge)(\s*)\[',
        lambda m: m[1] or m[3] + opening[m[2].lower()],
        flags.sub(r"\1", text),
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
    records = from_graph(path, "GML", graph)
    records.directed = directed
    return records
