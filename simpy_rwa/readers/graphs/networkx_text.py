"""Read networkx's text formats: lists whose attributes are Python dicts, graph6 and sparse6."""

import ast
import re
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

import networkx as nx

from simpy_rwa.errors import counted, located, quoted
from simpy_rwa.readers.graphs.records import Records, from_graph
from simpy_rwa.readers.tables.delimited import TUPLE

GRAPH6_START = re.compile(r"\s*>>(graph|sparse)6<<")
_WITH_DICT = re.compile(r"([^{]*?[^{\s,;])([\s,;]+)(\{(?:['\"\d].*)?\})")
_DEGREE = re.compile(r"(.*[^\s,;])[\s,;]+(\d{1,9})")


def has_dicts(text: str) -> bool:
    lines = [line for _, line in _lines(text)[:100]] if "}" in text else []
    multiline = lines and _DEGREE.fullmatch(lines[0])
    return any(map(_WITH_DICT.fullmatch, lines if multiline else lines[:1]))


def read_with_dicts(path: Path, text: str) -> Records:
    lines = _lines(text)
    return _edge_list(path, lines) if "{" in lines[0][1] else _multiline(path, lines)


def read_graph6(path: Path, text: str) -> Records:
    code = text.strip().encode()
    parse = nx.from_graph6_bytes if code.startswith(b">>graph") else nx.from_sparse6_bytes
    # Two tildes start a count of nodes that would not fit in memory.
    if not re.search(rb"<<:?~~|\s", code):
        with suppress(nx.NetworkXError, ValueError, IndexError):
            return from_graph(path, "graph6", parse(code))
    raise located(path, 1, "not one small graph in graph6 or sparse6. Export it as GraphML.")


def _lines(text: str) -> list[tuple[int, str]]:
    lines = enumerate(map(str.strip, text.split("\n")), 1)
    return [(number, line) for number, line in lines if line and not line.startswith("#")]


def _edge_list(path: Path, lines: list[tuple[int, str]]) -> Records:
    records = Records(path, "a networkx edge list")
    for number, line in lines:
        names, delimiter, attributes = _parts(records, number, line)
        parting = re.escape(delimiter.strip(" ")[:1]) or r"\s"
        ends = re.findall(rf"\s*({TUPLE}(?![^{parting}])|[^{parting}]+)", names)
        if len(ends) != 2:
            raise records.error(
                number,
                f"{quoted(names)} is not two nodes. If names have spaces, write the list with "
                "delimiter=','.",
            )
        records.mention(number, *ends)
        records.add_link(number, ends[0], ends[1], attributes)
    return records


def _multiline(path: Path, lines: list[tuple[int, str]]) -> Records:
    records = Records(path, "a networkx multiline adjacency list")
    links, at = [], 0
    while at < len(lines):
        number, line = lines[at]
        if not (head := _DEGREE.fullmatch(line)):
            raise records.error(
                number, f"{quoted(line)} is not a node and its number of neighbours. Correct it."
            )
        degree = int(head[2])
        neighbours, at = lines[at + 1 : at + 1 + degree], at + 1 + degree
        if len(neighbours) < degree:
            raise records.error(
                number, f"announces {counted(degree, 'neighbour')}. Is the file cut short?"
            )
        records.mention(number, head[1])
        links += [(n, head[1], *_parts(records, n, text)) for n, text in neighbours]
    for number, a, b, _, attributes in links:
        records.add_link(number, a, b, attributes)
    return records


def _parts(records: Records, number: int, line: str) -> tuple[str, str, dict[Any, Any]]:
    """What comes before a line's dict, the delimiter, and the dict."""
    errors = SyntaxError, ValueError, TypeError, RecursionError, MemoryError
    if found := _WITH_DICT.fullmatch(line):
        # NumPy's scalars are written as np.float64(2.5).
        literal = re.sub(r"\bnp\.\w+\(([^()]*)\)", r"\1", found[3])
        literal = re.sub(r"(?<=: )-?(inf|nan)(?=[,}])", r"'\g<0>'", literal)
        with suppress(*errors), warnings.catch_warnings(action="ignore"):
            if isinstance(attributes := ast.literal_eval(literal), dict):
                return found[1], found[2], attributes
    raise records.error(
        number,
        f"{quoted(line)} does not end in a dict of plain values, like {{'km': 5}}. Correct it.",
    )
